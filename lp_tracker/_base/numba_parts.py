"""The one place where numba is imported, so that an old `coverage` cannot break it.

From 0.61 on, numba imports `coverage` if it can, and then fails with the 7.4.4 that colcon brings on Ubuntu 24.04.
It has a use for it only when NUMBA_JIT_COVERAGE is set.
"""

import contextlib
import os
import platform
import sys
from collections.abc import Iterator

from lp_tracker._base.errors import log

__all__ = ["AttributeTemplate", "codegen", "compiler", "event", "extending", "numba", "targetconfig", "types"]


@contextlib.contextmanager
def _hidden(name: str) -> Iterator[None]:
    module = sys.modules.get(name)
    sys.modules[name] = None  # type: ignore[assignment]  # which makes importing it fail
    try:
        yield
    finally:
        del sys.modules[name]
        if module is not None:
            sys.modules[name] = module


with contextlib.nullcontext() if os.environ.get("NUMBA_JIT_COVERAGE") else _hidden("coverage"):
    import numba
    from numba import extending, types
    from numba.core import codegen, compiler, event, targetconfig
    from numba.core.typing.templates import AttributeTemplate

if platform.machine().lower() in ("aarch64", "arm64") and numba.version_info.short < (0, 59):
    log.warning("numba before 0.59 can abort on Arm; docs/ros-setup.md has the step that installs a later one")
