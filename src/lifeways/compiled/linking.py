"""A compiler for kernels that leaves optimising and machine code to the entry that calls them.

numba would do both for each kernel with all that it calls, again at every level of the call tree.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler, typed_passes

from lifeways.compiled.indexing import FromTheFront


class _LinkOnly(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """A kernel's environment has no address until an entry is compiled. `jit` sets it then."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        # These rewrite whole-array arithmetic, which needs the allocation that kernels lack.
        pipeline.passes = [step for step in pipeline.passes if step[0] is not typed_passes.NopythonRewrites]
        pipeline.add_pass_after(FromTheFront, typed_passes.InlineOverloads)
        pipeline.finalize()
        return [pipeline]


class _Whole(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Told that nothing else calls our kernels, the optimiser may merge them and drop their checks."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_ZN8lifeways"):
                # An internal one would keep its name, by which later code could find it in its altered form.
                function.linkage = Linkage.private
        super()._optimize_final_module()


class EntryCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
