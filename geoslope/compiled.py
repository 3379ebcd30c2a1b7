"""How kernel functions are compiled and cached."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic

from geoslope.cache_folder import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
_PACKAGE = Path(__file__).parent
_PAIR = numba.types.UniTuple(numba.float64, 2)
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    # No reference counting: passing arrays is free, and allocating one is a compile error.
    "_nrt": False,
}
_INTERNAL_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def source_digest(package: Path = _PACKAGE) -> str:
    """A hash of every Python file of the package, the same whatever the system's line ends and path order."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


# Named after the whole source, as numba misses a change to a callee or a constant in another file.
_CACHE_FOLDER = cache_folder(_PACKAGE, f"kernel-{source_digest()}", _CONFIG.CACHE_DIR)


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    if _CACHE_FOLDER is None:  # Each process compiles for itself.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    previous, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(_CACHE_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # The function has no source file, as in a frozen program.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        _CONFIG.CACHE_DIR = previous


def address_of(function: Callable[..., Any], *arguments: Any, pair: bool = False) -> int:
    """Compile a `compiled` function for arguments like these: for `call_at`, or with `pair` for `call_pair_at`."""
    signature = (_PAIR if pair else numba.float64)(*map(numba.typeof, arguments))
    dispatcher = cast(Any, function)
    dispatcher.compile(signature)
    result = dispatcher.overloads[signature.args]
    return result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)


def _caller(result: Any) -> Any:
    """In the kernel: call the function at an address from `address_of` with a tuple of such arguments.

    Numba cannot cache a function that takes a compiled function, and it optimises a callee again inside every
    caller. A call by address has neither fault, so generators, optimisers and strength envelopes are each
    compiled once, when first needed, and combine freely.
    """

    def call(_typing: Any, address: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            kinds = [context.get_value_type(kind) for kind in arguments]
            target = ir.FunctionType(context.get_value_type(result), kinds)
            function = builder.inttoptr(values[0], target.as_pointer())
            return builder.call(function, [builder.extract_value(values[1], n) for n in range(len(arguments))])

        return result(address, arguments), emit

    return intrinsic(call)


call_at = cast(Callable[[int, tuple[Any, ...]], float], _caller(numba.float64))
call_pair_at = cast(Callable[[int, tuple[Any, ...]], tuple[float, float]], _caller(_PAIR))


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
                "Compiling the solver for this computer. This happens once and takes up to half a minute."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to say: the work simply goes on."""


event.register("numba:compile", _CompileAnnouncer())
