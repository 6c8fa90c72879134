"""Optimising each kernel once, as a whole.

numba optimises every function, and generates its machine code, together with all that it calls. A function deep in a
kernel is so compiled again for each of its callers, which was most of the time to compile. Here an inner function stays
unoptimised LLVM code until a kernel links it in. That reaches into numba, so versions that have not been tried go
without it: they give the same results, after a longer wait.
"""

from typing import Any

import numba
from numba.core import codegen, compiler, targetconfig

TRIED_VERSIONS = ((0, 55), (0, 68))  # the oldest and the newest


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


def _pipeline_with(library_class: type) -> dict[str, Any]:
    class Pipeline(compiler.Compiler):
        def define_pipelines(self) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
            # numba compiles a callee again for every caller whose flags differ, though these do not bear on it.
            flags = targetconfig.ConfigStack().top()
            flags.release_gil, flags.no_cpython_wrapper, flags.forceinline = False, True, False
            return super().define_pipelines()

    is_tried = TRIED_VERSIONS[0] <= tuple(numba.version_info.short) <= TRIED_VERSIONS[1]
    return {"pipeline_class": Pipeline} if is_tried else {}


INNER_PIPELINE, KERNEL_PIPELINE = _pipeline_with(_InnerLibrary), _pipeline_with(_KernelLibrary)
