"""numba's `njit`, with a cache that no job can fail on.

numba's own cache raises an error where no folder is writable. It also numbers its files through a shared
index, so two jobs that compile at once, for other types or processors, can be handed each other's code.
"""

import hashlib
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit(cache=True, **options)`. With nowhere to write, each process compiles."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = numba.njit(**options)(function)
        # numba has no public way to choose a cache's files. Should its internals move, we only lose the cache.
        with suppress(RuntimeError, OSError, AttributeError):
            cache: Any = _Cache(function)
            stem = Path(cache.cache_path, cache._impl.filename_base)
            cache._cache_file = _Files(stem, (numba.__version__, cache._impl.locator.get_source_stamp()))
            dispatcher._cache = cache
        return cast(Function, dispatcher)

    return decorate


class _Cache(caching.FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first load all that it needs to compile, which takes half a second in every job.
        with suppress(AttributeError):
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # The disk may have filled, or the folder gone, since it was chosen.
            super().save_overload(sig, data)


class _Files:
    """A file for each signature and processor, written whole or not at all, and needing no index."""

    def __init__(self, stem: Path, stamp: object) -> None:
        self.stem, self.stamp = stem, stamp

    def load(self, key: object) -> object:
        with suppress(Exception), self._path(key).open("rb") as file:  # Missing or damaged: compile again.
            if pickle.load(file) == self.stamp:
                return pickle.load(file)
        return None

    def save(self, key: object, code: object) -> None:
        draft = Path(f"{self._path(key)}.{uuid.uuid4().hex}")
        try:
            draft.write_bytes(pickle.dumps(self.stamp) + serialize.dumps(code))
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        return Path(f"{self.stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.nbc")
