"""The latest failures, which RESERVING_ERRORS() shows: an error cell cannot carry its own cause."""

from __future__ import annotations

import threading
from dataclasses import dataclass

_MOST = 200


@dataclass(frozen=True)
class Failure:
    function: str
    cell: str
    cause: str


class FailureLog:
    """One entry for each cell and function, until that function succeeds there."""

    def __init__(self) -> None:
        self._entries: dict[tuple[str, str], Failure] = {}
        self._lock = threading.Lock()

    def record(self, failure: Failure) -> None:
        # Where a host cannot name the calling cell, only the cause tells failures apart.
        key = (failure.function, failure.cell or failure.cause)
        with self._lock:
            self._entries.pop(key, None)
            self._entries[key] = failure
            if len(self._entries) > _MOST:
                del self._entries[next(iter(self._entries))]

    def resolve(self, function: str, cell: str) -> None:
        with self._lock:
            self._entries.pop((function, cell), None)

    def latest(self) -> list[Failure]:
        """Newest first."""
        with self._lock:
            return list(reversed(self._entries.values()))

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


FAILURES = FailureLog()
