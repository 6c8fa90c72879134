"""Kernels that check every index. .ci/bounds runs these tests."""

import os

import pytest
from numba.core import config
from numba.np import arrayobj

if not (config.BOUNDSCHECK and os.environ.get("NUMBA_CACHE_DIR")):
    pytest.exit("set NUMBA_BOUNDSCHECK=1, and NUMBA_CACHE_DIR to a folder that only these tests use")


def unwrapped(context, builder, kind, index, size):
    """numba would take −1 for the last row. In our kernels it means no row, so it is out of bounds too."""
    return context.cast(builder, index, kind, arrayobj.types.intp)


arrayobj.fix_integer_index = unwrapped
