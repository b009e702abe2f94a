"""The rows under a header, held by column, and their division into segments."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from xl_reserving.core.errors import ReservingError, listed
from xl_reserving.core.triangle import Integers
from xl_reserving.functions.cells import Cell, is_blank
from xl_reserving.functions.reading.columns import Amounts, Coded, Dates, read_amounts, read_dates
from xl_reserving.functions.reading.dates import candidates
from xl_reserving.functions.reading.labels import is_total, is_word, plain_label
from xl_reserving.functions.reading.listings import check_rows
from xl_reserving.workbooks.data.headings import Header
from xl_reserving.workbooks.data.source import RowSource
from xl_reserving.workbooks.data.spec import DataSpec

_CHUNK_ROWS = 500
_NOT_TO_BE_ADDED = "currency|ccy|reserve|estimate|outstanding|incurred|premium|case"


class Records:
    """Only the columns in use are kept. Rows count from the one under the header."""

    def __init__(
        self, source: RowSource, header: Header, spec: DataSpec, dated: Sequence[str], measures: Sequence[str]
    ) -> None:
        self.source, self.header, self.spec = source, header, spec
        self.notes: list[str] = []
        keys = [header.column(name) for name in (*spec.by, *spec.where)]
        self._coded = {column: Coded() for column in (*keys, *header.kinds, *(header.roles[role] for role in dated))}
        cells: dict[str, list[Cell]] = {role: [] for role in measures if role in header.roles}
        for columns in self._chunks():
            for column, coded in self._coded.items():
                coded.extend(columns[column])
            for role, kept in cells.items():
                kept.extend(columns[header.roles[role]])
            check_rows(len(cells["paid"]))
        self.amounts: dict[str, Amounts] = {
            role: read_amounts(kept, spec.decimal, source.usual_decimal) for role, kept in cells.items()
        }
        self._dated = dated

    def _chunks(self) -> Iterator[list[tuple[Cell, ...]]]:
        width = max(i for i, name in enumerate(self.header.names) if name) + 1
        rows, done = islice(self.source.rows(), self.header.row + 1, None), 0
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            if set(map(len, chunk)) != {width}:
                chunk = [self._fitted(row, done + i, width) for i, row in enumerate(chunk)]
            yield list(zip(*chunk, strict=True))
            done += len(chunk)

    def _fitted(self, cells: Sequence[Cell], row: int, width: int) -> list[Cell]:
        # In text, a cell too many is a number that its own separator has split. A sheet may hold remarks there.
        if not self.source.anchor.sheet and not all(map(is_blank, cells[width:])) and not self._is_remark(cells):
            cause = "the row has more cells than the header. Put numbers with a comma in quotation marks."
            raise self.source.error(self.header.row + 1 + row, width, cause)
        return [*cells[:width], *[None] * (width - len(cells))]

    @staticmethod
    def _is_remark(cells: Sequence[Cell]) -> bool:
        return all(is_blank(cell) or (is_word(cell) and not candidates(cell)) for cell in cells)

    def error(self, row: int, role: str, cause: str) -> ReservingError:
        return self.source.error(self.header.row + 1 + row, self.header.roles[role], cause)

    def line(self, row: int) -> int:
        return self.source.line(self.header.row + 1 + row)

    def coded(self, role: str) -> Coded:
        return self._coded[self.header.roles[role]]

    def dates(self, *roles: str) -> list[Dates]:
        try:
            return read_dates([self.coded(role) for role in roles], self.spec.dates)
        except ReservingError as error:
            row, index = error.position or (0, 0)
            raise self.error(row, roles[index], error.cause) from None

    def differences(self, first: int, second: int) -> list[str]:
        """The headings, other than of amounts, under which two rows differ."""
        start = self.header.row + 1
        one, other = (next(islice(self.source.rows(), start + row, None)) for row in (first, second))
        cells = enumerate(zip(self.header.names, one, other, strict=False))
        return [name for i, (name, a, b) in cells if a != b and i not in self.header.roles.values()]

    def data_rows(self) -> Integers:
        """The rows to read: not empty rows, remarks, totals, repeated headers, or rows that ``where`` excludes."""
        paid, names = self.amounts["paid"], self.header.names
        no_time = np.ones(paid.values.size, dtype=bool)
        repeated, total = no_time.copy(), ~no_time
        for role in self._dated:
            coded, heading = self.coded(role), names[self.header.roles[role]]
            no_time &= coded.where([self._is_remark([value]) for value in coded.values])
            repeated &= coded.where([str(value).strip() == heading for value in coded.values])
            total |= coded.where([is_total(value) for value in coded.values])
        for coded in self._coded.values():
            total |= no_time & coded.where([is_total(value) for value in coded.values])
        for name in self.spec.by:
            # Only these words, since a line of business may be called "All risks" or "Total loss".
            coded = self._coded[self.header.column(name)]
            summed = coded.where([text.casefold() in ("total", "grand total") for text in _texts(coded.values)])
            total |= summed & ~(summed | no_time).all()
        others = np.nansum(paid.values[~no_time & ~total])
        total |= no_time & np.isclose(paid.values, others, rtol=1e-9, atol=0.005)
        if total.any():
            self.notes.append(f"Total rows are left out: {listed(map(self.line, np.flatnonzero(total).tolist()))}.")
        kept = ~(total | repeated | (no_time & np.isnan(paid.values) & ~paid.faulty))
        for name, wanted in self.spec.where.items():
            coded = self._coded[self.header.column(name)]
            texts = _texts(coded.values)
            kept &= coded.where([text.casefold() == str(wanted).strip().casefold() for text in texts])
            if not kept.any():
                raise ReservingError(f"No row is left with {name}={wanted}. That column has {listed(texts, 10)}.")
        if not kept.any():
            raise ReservingError(f"{self.source.name} has a header but no rows.")
        return np.flatnonzero(kept)

    def segments(self, rows: Integers) -> list[tuple[tuple[str, ...], Integers]]:
        """Each segment's key and rows. Names that differ only in case are one segment, as in a pivot table."""
        group = np.zeros(rows.size, dtype=np.int64)
        columns = []
        for name in self.spec.by:
            coded = self._coded[self.header.column(name)]
            spelling: dict[str, str] = {}
            texts = Coded(spelling.setdefault(text.casefold(), text) for text in _texts(coded.values))
            codes = texts.codes[coded.codes[rows]]
            columns.append((texts.values, codes))
            group = np.unique(group * len(texts.values) + codes, return_inverse=True)[1]
        order = np.argsort(group, kind="stable")
        parts = sorted(np.split(order, np.flatnonzero(np.diff(group[order])) + 1), key=lambda part: part[0])
        for part in parts:
            self._refuse_mixed_kinds(rows[part])
        return [(tuple(str(texts[codes[part[0]]]) for texts, codes in columns), rows[part]) for part in parts]

    def _refuse_mixed_kinds(self, rows: Integers) -> None:
        """Currencies, or payments and changes of reserve, in one segment."""
        for column in self.header.kinds:
            name, coded = self.header.names[column], self._coded[column]
            values = coded.values
            kinds = sorted({text.casefold() for text in _texts(values[i] for i in np.unique(coded.codes[rows]))} - {""})
            if len(kinds) > 1 and re.search(_NOT_TO_BE_ADDED, " ".join([name.casefold(), *kinds])):
                raise ReservingError(
                    f"The column {name} has {listed(kinds)}, which must not be added up. Choose with --where, or "
                    "split with --by. If the amounts can be added, rename or remove the column."
                )


def _texts(values: Iterable[Cell]) -> list[str]:
    return ["" if is_blank(v) else v.strip() if isinstance(v, str) else str(plain_label(v)) for v in values]
