"""How kernels are compiled and cached."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts, passing a tuple of arrays costs nothing, and compiling is faster.
_INNER_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_KERNEL_OPTIONS: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, and it releases the GIL."""
    compiled: Any = numba.njit(**_KERNEL_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, AttributeError):  # with no writable folder, compile in every run
        compiled.enable_caching()
        # numba watches only the kernel's own file, and would miss a change in a function that it calls.
        compiled._cache._cache_file._source_stamp = _kernel_sources_digest()
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function into the kernels that call it. It must not allocate or return an array."""
    return cast(Function, register_jitable(**_INNER_OPTIONS)(function))


def answers(question: Callable[..., Any], graph_type: type) -> Callable[[Function], Function]:
    """Make the decorated function what `question` means in kernels when its first argument is a `graph_type`."""

    def register(answer: Function) -> Function:
        @functools.wraps(answer)
        def choose(graph: Any, *_: Any) -> Function | None:
            return answer if getattr(graph, "instance_class", None) is graph_type else None

        overload(question, jit_options=_INNER_OPTIONS, strict=False)(choose)
        return inner(answer)

    return register


@functools.cache
def _kernel_sources_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    compiled = (source for source in sources if b".jit import" in source or b"record_type" in source)
    return hashlib.sha256(b"".join(compiled)).hexdigest()
