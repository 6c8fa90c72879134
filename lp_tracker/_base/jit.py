"""How kernels are compiled and cached."""

import functools
import hashlib
import zlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from lp_tracker._base.compile_notice import announce
from lp_tracker._base.linking import INNER_PIPELINE, KERNEL_PIPELINE
from lp_tracker._base.numba_parts import extending, numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, passing an array costs nothing, and compiling is faster.
INNER_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, **INNER_PIPELINE}
_KERNEL_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **KERNEL_PIPELINE}
_PACKAGE = Path(__file__).parents[1]
_WITHOUT_KERNELS = ("_cli", "_demo", "_detect", "_evaluation", "_formats", "_pages", "_pictures", "plugins")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and must not allocate or return an array."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """A `kernel` that may allocate and return arrays."""
    return _cached(function)


def inner(function: Function) -> Function:
    """Compile a function into the kernels that call it. It must not allocate or return an array."""
    return _called_from_kernels(function, forceinline=False)


def inlined(function: Function) -> Function:
    """An `inner` function of the innermost loops, which is worth a copy of its code at every call."""
    return _called_from_kernels(function, forceinline=True)


def _called_from_kernels(function: Function, **options: Any) -> Function:
    def implementation(*types: Any, **named_types: Any) -> Any:
        # numba's symbols name a record type by a number that differs between processes. Kernels that two processes
        # have cached, say for boxes and for points, could then share a symbol that means two things.
        copy = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
        copy.__qualname__ = f"{function.__qualname__}_{zlib.crc32(f'{types}{named_types}'.encode()):x}"
        return copy

    extending.overload(function, jit_options=INNER_OPTIONS | options, strict=False)(implementation)
    return function


def _cached(function: Function, **options: Any) -> Function:
    compile_lazily = numba.njit(**_KERNEL_OPTIONS, **options)
    compiled: Any = compile_lazily(function)
    try:
        compiled.enable_caching()
        # numba watches only the kernel's own file, and would miss a change in a function or number that it uses.
        index = compiled._cache._cache_file
        del index._source_stamp  # to fail where numba no longer has it
        index._source_stamp = _sources_digest(), cast(Any, numba.config).BOUNDSCHECK  # it would miss that too
    except (RuntimeError, AttributeError):  # there is no writable folder, or a cache could hold stale kernels
        compiled = compile_lazily(function)
        announce(compiled, is_cached=False)
    else:
        announce(compiled, is_cached=True)
    return cast(Function, compiled)


@functools.cache
def _sources_digest() -> str:
    paths = (path for path in _PACKAGE.rglob("*.py") if path.relative_to(_PACKAGE).parts[0] not in _WITHOUT_KERNELS)
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()
