"""Compiles a kernel with Numba, for inputs long enough to repay loading it."""

import contextlib
import dis
import hashlib
import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from pickle import UnpicklingError
from types import CodeType, FunctionType
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

V = TypeVar("V")
Array: TypeAlias = NDArray[Any]  # in plain Python, a kernel may get a memory view of it

LONG = 300_000  # steps of a short loop


_allowed: ContextVar[bool] = ContextVar("compiling", default=True)


@contextlib.contextmanager
def plain_python() -> Iterator[None]:
    """Inside, nothing is `worth_compiling`. The verifier runs in here."""
    token = _allowed.set(False)
    try:
        yield
    finally:
        _allowed.reset(token)


def worth_compiling(size: int, threshold: int) -> bool:
    return size >= threshold and _allowed.get()


def run_kernel(kernel: Callable[..., V], steps: int, *arguments: Any) -> V:
    """Call a kernel that makes about `steps` passes of a short loop over flat NumPy arrays. Plain
    Python gets them as memory views, which it reads several times faster."""
    fast = worth_compiling(steps, LONG)
    views = (a.data if isinstance(a, np.ndarray) and not fast else a for a in arguments)
    result: V = (compiled(kernel) if fast else kernel)(*views)
    return result


def log(value: Any) -> Any:
    """The natural logarithm, for kernels that also run on high-precision numbers."""
    return math.log(value) if isinstance(value, (float, int)) else value.context.log(value)


@cache
def compiled(
    kernel: Callable[..., Any], *, check_bounds: bool = False, threaded: bool = False
) -> Callable[..., Any]:
    """The kernel and the functions that it calls, as machine code cached on disk.

    They all stay plain Python too. Use `check_bounds` if an index comes from a trace. Other
    threads can run beside a `threaded` one.
    """
    import numba

    assert isinstance(kernel, FunctionType)
    functions = _reachable(kernel, {})
    for function in functions[1:]:
        _register(function, check_bounds)
    # Numba's cache watches the kernel's file alone. The name makes it follow the others.
    digest = hashlib.sha256(bytes([check_bounds + 2 * threaded]))
    for path in sorted({Path(function.__code__.co_filename) for function in functions}):
        digest.update(path.read_bytes() if path.is_file() else b"")
    named = FunctionType(
        kernel.__code__, kernel.__globals__, None, kernel.__defaults__, kernel.__closure__
    )
    named.__qualname__ = f"{kernel.__name__}_{digest.hexdigest()[:12]}"
    jit = partial(numba.njit, boundscheck=check_bounds, nogil=threaded)
    try:
        fast: Callable[..., Any] = jit(cache=True)(named)
    except RuntimeError:  # nowhere to write the cache
        return cast(Callable[..., Any], jit()(named))
    # Numba lets a full disk or a damaged file stop the call, and has no setting for that.
    store = getattr(fast, "_cache", None)
    for name in ("load_overload", "save_overload"):
        if hasattr(store, name):
            setattr(store, name, partial(_if_it_works, getattr(store, name)))
    return fast


def _if_it_works(use_cache: Callable[..., V], *arguments: object) -> V | None:
    try:
        return use_cache(*arguments)
    except (OSError, EOFError, UnpicklingError):
        return None


def _reachable(function: FunctionType, found: dict[FunctionType, None]) -> list[FunctionType]:
    found[function] = None
    codes = [function.__code__]
    steps = {step.opname for step in dis.get_instructions(function)}
    if "LOAD_ASSERTION_ERROR" in steps:
        # pytest rewrites the asserts of a package with a plugin into code that Numba refuses.
        raise TypeError(f"{function.__name__} has an assert")
    if "STORE_SUBSCR" in steps and any(isinstance(each, CodeType) for each in codes[0].co_consts):
        # After inlining one, Numba drops stores that it takes for dead, such as `a.b[i] = c`.
        raise TypeError(f"{function.__name__} has both a comprehension and an item assignment")
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        for called in map(function.__globals__.get, code.co_names):
            if isinstance(called, FunctionType) and called not in found:
                _reachable(called, found)
    return list(found)


@cache
def _register(function: FunctionType, check_bounds: bool) -> None:
    from numba import extending

    if function is log:
        extending.overload(log)(lambda value: lambda value: math.log(value))
    else:
        extending.register_jitable(boundscheck=check_bounds)(function)
