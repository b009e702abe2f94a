"""Rows of a file, with the address of each cell for messages."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from xl_reserving.core.errors import ReservingError
from xl_reserving.functions.cells import Cell
from xl_reserving.hosts.dispatch import Anchor


@dataclass(frozen=True)
class RowSource:
    name: str
    rows: Callable[[], Iterator[Sequence[Cell]]]
    """Starts from the top at every call. Empty rows are kept, so that rows can be counted."""
    anchor: Anchor
    usual_decimal: str | None = None
    """The decimal mark to assume when the numbers leave it open."""
    notes: tuple[str, ...] = ()

    def error(self, row: int, column: int, cause: str) -> ReservingError:
        return ReservingError(f"{self.name}, cell {self.anchor.address(row, column)}: {cause}")

    def line(self, row: int) -> int:
        """The row's number as a spreadsheet shows it."""
        return self.anchor.row + row + 1
