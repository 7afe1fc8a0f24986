"""A bounded cache that threads can share."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from itertools import islice
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from glidecast.runtime.work import Monitor

Value = TypeVar("Value")

# More than a folder of notices may hold.
_MAX_STAMPED = 50_000
_ALL: WeakSet[Cache[Any]] = WeakSet()


class Cache(Generic[Value]):
    """Keeps the values last used. While one thread makes a value, others that want it wait."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._in_the_making: set[Hashable] = set()
        self._changed = threading.Condition()
        _ALL.add(self)

    def get(self, key: Hashable, make: Callable[[], Value], monitor: Monitor | None = None) -> Value:
        with self._changed:
            while key in self._in_the_making:
                self._changed.wait(0.02)
                if monitor:
                    monitor.check()
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            self._in_the_making.add(key)
        try:
            value = make()
            with self._changed:
                self._values[key] = value
                while len(self._values) > self._size:
                    self._values.popitem(last=False)
            return value
        finally:
            with self._changed:
                self._in_the_making.discard(key)
                self._changed.notify_all()

    def clear(self) -> None:
        with self._changed:
            self._values.clear()


def clear_caches() -> None:
    """Forget every cached file, orbit, surface and horizon."""
    for cache in list(_ALL):
        cache.clear()


def file_stamp(name: str | Path) -> Hashable:
    """A key that changes when the file, or a file in the folder, does."""
    path = Path(name)
    try:
        if path.is_dir():
            return tuple(
                file_stamp(child) for child in sorted(islice(path.rglob("*"), _MAX_STAMPED)) if child.is_file()
            )
        status = path.stat()
    except OSError:
        return str(path)
    return str(path), status.st_mtime_ns, status.st_ctime_ns, status.st_size


def digest_of(value: object) -> bytes:
    """Return a digest of the numbers in nested tuples and arrays, to key a result by exactly what it depends on."""
    digest, waiting = hashlib.sha256(), [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, tuple):
            digest.update(f"({len(item)}".encode())
            waiting += item
        elif hasattr(item, "tobytes"):
            digest.update(repr(getattr(item, "shape", ())).encode())
            digest.update(item.tobytes())
        else:
            digest.update(f"{item!r},".encode())
    return digest.digest()
