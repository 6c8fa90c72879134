"""numba's compiler, made to optimise each kernel once, as a whole.

numba optimises every function, and generates its machine code, together with all that it calls. A function deep in a
kernel would so be compiled again for each of its callers. Here an inner function stays unoptimised LLVM code until a
kernel links it in. That reaches into numba, so versions that have not been tried go without it: they give the same
results, after a longer wait.
"""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

from lp_tracker._base.numba_parts import codegen, compiler, numba, targetconfig

TRIED_VERSIONS = ((0, 55), (0, 68))  # the oldest and the newest
_PASSES_FOR_ARRAYS = ("InlineClosureLikes", "NopythonRewrites")  # for array expressions, which inner functions lack


class _InnerLibrary(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _get_module_for_linking(self) -> Any:
        return self._final_module

    @property
    def codegen(self) -> Any:
        return _WithoutEngine(self._codegen)


class _WithoutEngine:
    """A code generator to which there is no machine code to give an environment."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, *_: Any) -> None:
        pass


class _KernelLibrary(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        self._own = {function.name for function in self.get_defined_functions()}
        called = list(dict.fromkeys(self._linking_libraries))
        for library in called:  # the list grows
            if isinstance(library, _InnerLibrary):
                called += [each for each in dict.fromkeys(library._linking_libraries) if each not in called]
        self._linking_libraries = sorted(called, key=lambda library: not isinstance(library, _InnerLibrary))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._own:
                function.linkage = "internal"  # so that it can go, once it is inlined
        super()._optimize_final_module()


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Compiling makes millions of objects that stay, which the collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _pipeline_with(library_class: type, skipped_passes: tuple[str, ...] = ()) -> dict[str, Any]:
    class Pipeline(compiler.Compiler):
        def compile_extra(self, func: Any) -> Any:
            with _without_garbage_collection():
                return super().compile_extra(func)

        def define_pipelines(self) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
            # numba compiles a callee again for every caller whose flags differ, though these do not bear on it.
            flags = targetconfig.ConfigStack().top()
            flags.release_gil, flags.no_cpython_wrapper, flags.forceinline = False, True, False
            pipelines = super().define_pipelines()
            for pipeline in pipelines:
                pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in skipped_passes]
                pipeline.finalize()
            return pipelines

    is_tried = TRIED_VERSIONS[0] <= tuple(numba.version_info.short) <= TRIED_VERSIONS[1]
    return {"pipeline_class": Pipeline} if is_tried else {}


INNER_PIPELINE, KERNEL_PIPELINE = _pipeline_with(_InnerLibrary, _PASSES_FOR_ARRAYS), _pipeline_with(_KernelLibrary)
