"""Compiling kernels with numba, and caching them safely.

With NUMBA_DISABLE_JIT=1 kernels run as Python, with stack traces and bounds checks.
"""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event, types
from numba.core.runtime import rtsys

from lifeways._caches import is_writable, kernel_cache, user_cache
from lifeways.compiled.linking import EntryCompiler, KernelCompiler

F = TypeVar("F", bound=Callable[..., Any])
COMPILED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
_PACKAGE = Path(__file__).parent.parent
_CANNOT_KEEP = "lifeways: cannot keep compiled code; set LIFEWAYS_CACHE to a writable folder."

if not COMPILED:
    np.seterr(over="ignore")  # the random streams rely on integers wrapping around


def kernel(function: F) -> F:
    """Compile a function that only other kernels call. It cannot allocate arrays, or index from the end.

    Leaving out reference counts and the Python wrapper makes it quicker to compile and to call.
    """
    if not COMPILED:
        return cast(F, wraps(function)(lambda *values: function(*map(_widened_value, values))))
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(error_model="numpy", pipeline_class=KernelCompiler, **options)(function)  # type: ignore[call-overload]
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template(tuple(map(_widened, kinds)), named)
    return cast(F, dispatcher)


def _widened_value(value: Any) -> Any:
    """As in compiled code, so that a small integer cannot overflow."""
    return int(value) if isinstance(value, np.signedinteger | np.bool_) else value


def _widened(kind: Any) -> Any:
    """numba would compile a kernel anew for each constant and integer width that it is called with."""
    kind = types.unliteral(kind)
    is_whole = isinstance(kind, types.IntEnumMember | types.Integer | types.Boolean) and kind != types.uint64
    return types.int64 if is_whole else kind


def entry(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if not COMPILED:
        return function
    dispatcher = numba.njit(nogil=True, error_model="numpy", pipeline_class=EntryCompiler)(function)
    dispatcher._cache = _Cache(function)  # type: ignore[attr-defined]
    return cast(F, dispatcher)


class _ByContent(caching._CacheLocator):
    """Finds compiled code by what the kernels' files hold, wherever and whenever they were installed."""

    def __init__(self, file: Path) -> None:
        self._file, self._py_file = file, str(file)

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_ByContent":
        return cls(Path(py_file))

    def get_cache_path(self) -> str:
        return str(cache_folder(_package_of(self._file)))

    def get_source_stamp(self) -> None:
        return None

    def get_disambiguator(self) -> str:
        return self._file.parent.name


class _Cache(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):  # type: ignore[assignment]
        _locator_classes: ClassVar[list[Any]] = [_ByContent]  # type: ignore[misc]

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, which takes longer than a small run."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            found = self._load_overload(signature, context)
        if found is None:
            context.refresh()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Kernels that print need their environments, as they get them when loaded."""
        for environment in compiled._find_referenced_environments():
            compiled.library.codegen.set_env(environment.env_name, environment)
        try:
            super().save_overload(signature, compiled)
        except OSError:
            print(_CANNOT_KEEP, file=sys.stderr)


def _package_of(file: Path) -> Path:
    """The model or layer that a file belongs to, however deep it lies in it."""
    folder = file.parent
    while folder.parent not in (_PACKAGE, _PACKAGE / "models") and (folder.parent / "__init__.py").exists():
        folder = folder.parent
    return folder


@cache
def cache_folder(package: Path) -> Path:
    """Where a package's compiled kernels live. numba misses edits to callees, so the name hashes them."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for folder in sorted({_PACKAGE / "compiled", _PACKAGE / "lifecourse", package}):
        for source in sorted(folder.rglob("*.py")):
            code = source.read_bytes()
            if b"lifeways.compiled" in code or folder.name == "compiled":
                digest.update(code)
    name = digest.hexdigest()[:16]
    if any((kernel_cache() / name).glob("*.nbi")):  # perhaps read-only, as in a shared installation
        return kernel_cache() / name
    return _writable_root() / name


def _writable_root() -> Path:
    for root in (kernel_cache(), user_cache() / "lifeways"):
        if is_writable(root):
            return root
    print(_CANNOT_KEEP, file=sys.stderr)
    return Path(tempfile.mkdtemp(prefix="lifeways-"))


class _Announcer(event.Listener):
    """Explains the wait, once, when one of our kernels is not in the cache."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__.startswith("lifeways."):
            self.announced = True
            print("lifeways: compiling kernels. This happens once for each version.", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
