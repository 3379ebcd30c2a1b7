"""How kernel functions are compiled and cached."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import codegen, compiler, event
from numba.extending import intrinsic

from geoslope.cache_folder import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_CONFIG: Any = numba.config
_PACKAGE = Path(__file__).parent
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    # No reference counting: passing arrays is free, and allocating one is a compile error.
    "_nrt": False,
}


class _WholeLibrary(codegen.JITCodeLibrary):
    """Owns its copies of the functions that it calls, so that LLVM may merge them and drop their unused arguments."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _SourceLibrary(codegen.JITCodeLibrary):
    """Only lends its code to its callers. Numba would also optimise it, and make machine code that nothing runs."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


def _pipeline(kind: type[codegen.JITCodeLibrary]) -> type[compiler.Compiler]:
    class Pipeline(compiler.Compiler):
        def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
            own = kind(target.codegen(), "geoslope")
            own.enable_object_caching()
            # These are private to numba. Without them it compiles in its usual, slower way.
            is_known = all(hasattr(own, name) for name in ("_final_module", "_shared_module"))
            super().__init__(typing, target, library or (own if is_known else None), *rest)

    return Pipeline


_OPTIONS["pipeline_class"] = _pipeline(_WholeLibrary)
_INTERNAL_OPTIONS: dict[str, Any] = _OPTIONS | {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _pipeline(_SourceLibrary),
}


def source_digest(package: Path = _PACKAGE) -> str:
    """A hash of every Python file of the package, the same whatever the system's line ends and path order."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


# Named after the whole source, as numba misses a change to a callee or a constant in another file.
_CACHE_FOLDER = cache_folder(_PACKAGE, f"kernel-{source_digest()}", _CONFIG.CACHE_DIR)
_addresses: dict[object, int] = {}


def _cached(function: Function, **options: Any) -> Function:
    options = _OPTIONS | options
    if _CACHE_FOLDER is None:  # Each process compiles for itself.
        return cast(Function, numba.njit(**options)(function))
    previous, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(_CACHE_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # The function has no source file, as in a frozen program.
        return cast(Function, numba.njit(**options)(function))
    finally:
        _CONFIG.CACHE_DIR = previous


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, or the kernel by its address, on first use, and keep it on disk."""
    return _cached(function)


def addressed(function: Function) -> Function:
    """As `compiled`, for a function that is called only by its address. Python must never call it."""
    return _cached(function, no_cpython_wrapper=True)


def compile_for(function: Callable[..., Any], *arguments: Any) -> None:
    """Compile a function for arguments like these, without calling it."""
    cast(Any, function).compile(tuple(map(numba.typeof, arguments)))


def address_of(function: Callable[..., Any], *arguments: Any, result: Any = 0.0) -> int:
    """Compile a function for arguments and a result like these. Its address is for a `caller` of such a result."""
    if function not in _addresses:
        signature = numba.typeof(result)(*map(numba.typeof, arguments))
        dispatcher = cast(Any, function)
        dispatcher.compile(signature)
        own = dispatcher.overloads[signature.args]
        _addresses[function] = own.library.get_pointer_to_function(own.fndesc.llvm_cfunc_wrapper_name)
    return _addresses[function]


def caller(like: Result) -> Callable[[int, tuple[Any, ...]], Result]:
    """In the kernel: call the function at an address from `address_of` with a tuple of such arguments.

    Numba cannot cache a function that takes a compiled function, and it optimises a callee again inside every
    caller. A call by address has neither fault, so generators, optimisers, envelopes and the parts of the solver
    that few sections need are each compiled once, when first needed, and combine freely.
    """
    result = numba.typeof(like)

    def call(_typing: Any, address: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            kinds = [context.get_value_type(kind) for kind in arguments]
            target = ir.FunctionType(context.get_value_type(result), kinds)
            function = builder.inttoptr(values[0], target.as_pointer())
            return builder.call(function, [builder.extract_value(values[1], n) for n in range(len(arguments))])

        return result(address, arguments), emit

    return cast(Callable[[int, tuple[Any, ...]], Result], intrinsic(call))


call_at = caller(0.0)
call_pair_at = caller((0.0, 0.0))


def internal(function: Function) -> Function:
    """Compile a function that only the kernel calls. It is cached inside its callers."""
    return cast(Function, numba.njit(**_INTERNAL_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `internal`, for a few lines on the hot path."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL_OPTIONS)(function))


class _CompileAnnouncer(event.Listener):
    """Logs once that the wait is the compiler's."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("geoslope.") and not self.announced:
            self.announced = True
            logging.getLogger("geoslope").info(
                "Compiling the solver for this computer. This happens once and takes 10 to 30 seconds."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to say: the work simply goes on."""


event.register("numba:compile", _CompileAnnouncer())
