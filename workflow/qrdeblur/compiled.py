"""Functions that numba compiles when they are first called, with a cache that no job can fail on.

numba numbers a function's cached files through one index, so two jobs that compile it at once, for other types
or processors, can be handed each other's code. Here each such case is a function of its own, with its own index.
"""

import hashlib
import inspect
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import wraps
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from qrdeblur.errors import NOTICE_VARIABLE

Function = TypeVar("Function", bound=Callable[..., Any])

_ONE_AT_A_TIME = threading.Lock()
_unknown_to_numba: list[tuple[Callable[..., Any], Callable[..., Any], dict[str, Any]]] = []


def compiled(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit(cache=True, **options)`. With nowhere to write, each process compiles.

    The function takes arrays, numbers and tuples of them, all by position, and may call others like it.
    numba is slow to load, so it is not imported before the first call.
    """

    def decorate(function: Function) -> Function:
        cases: dict[object, Callable[..., Any]] = {}

        @wraps(function)
        def call(*arguments: Any) -> Any:
            kinds = _kind(arguments)
            if kinds not in cases:
                with _ONE_AT_A_TIME:
                    while _unknown_to_numba:
                        _introduce(*_unknown_to_numba.pop())
                    with _announced():
                        cases[kinds] = _compile(function, arguments, options)
            return cases[kinds](*arguments)

        _unknown_to_numba.append((call, function, options))
        return cast(Function, call)

    return decorate


def _announced() -> AbstractContextManager:
    """Write the notice, once, if numba really compiles and does not only load from its cache."""
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            if notice := os.environ.pop(NOTICE_VARIABLE, None):
                print(notice, file=sys.stderr, flush=True)

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Announcer())


def _kind(value: Any) -> object:
    """All that decides a value's type in numba. `numba.typeof` is too slow to ask at every call."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    return tuple(map(_kind, value)) if isinstance(value, tuple) else type(value)


def _introduce(call: Callable[..., Any], function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Let compiled code use `call`, which stands under the function's name in its module."""
    from numba.extending import overload

    others: Any = {name: value for name, value in options.items() if name != "inline"}
    overload(call, others, strict=False, inline=options.get("inline", "never"))(lambda *_: function)


def _compile(function: Callable[..., Any], arguments: tuple, options: dict[str, Any]) -> Callable[..., Any]:
    import numba

    signature = tuple(map(numba.typeof, arguments))
    # The cache can fail in many ways. A fault in the function itself is raised by the last line.
    with suppress(Exception):
        case = _named_for(function, signature)
        try:
            return numba.njit([signature], cache=True, **options)(case)
        except (pickle.UnpicklingError, EOFError):
            numba.njit(cache=True, **options)(case).recompile()  # This forgets the damaged file.
            return numba.njit([signature], cache=True, **options)(case)
    return numba.njit([signature], **options)(function)


def _named_for(function: Callable[..., Any], signature: tuple) -> Callable[..., Any]:
    """A copy of the function, with a name that tells all that its machine code depends on."""
    import numba
    from llvmlite import binding

    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    source = Path(inspect.getfile(function)).read_bytes()
    digest = hashlib.sha256(source + repr((signature, processor, numba.__version__)).encode())
    copy = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    copy.__qualname__ = f"{function.__qualname__}_{digest.hexdigest()[:20]}"
    return copy
