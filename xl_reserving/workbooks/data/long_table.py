"""A file with a row for each cell: an origin, a valuation or an age, and amounts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError, listed
from xl_reserving.core.triangle import Integers, Triangle, check_size
from xl_reserving.functions.cells import is_blank
from xl_reserving.functions.reading.dates import month_label
from xl_reserving.functions.reading.listings import valuation_month
from xl_reserving.functions.reading.numbers import shortened
from xl_reserving.functions.reading.triangles import read_triangle
from xl_reserving.functions.reading.valuations import valued_in
from xl_reserving.workbooks.data.headings import Header
from xl_reserving.workbooks.data.long_axes import read_axes
from xl_reserving.workbooks.data.records import Records
from xl_reserving.workbooks.data.source import RowSource
from xl_reserving.workbooks.data.spec import Dataset, DataSpec, Segment
from xl_reserving.workbooks.data.timing import cut

_MEASURES = ("paid", "incurred", "case", "bulk", "premium")


def read_long_table(source: RowSource, header: Header, spec: DataSpec) -> Dataset:
    table = _LongTable(source, header, spec)
    segments = [table.segment(key, rows) for key, rows in table.records.segments(table.axes.rows)]
    months = [valued_in(segment.paid, spec.year_end) if segment.paid else None for segment in segments]
    unfinished = [bool(segment.paid and segment.paid.future.any()) for segment in segments]
    known = [(is_open, month) for is_open, month in zip(unfinished, months, strict=True) if month is not None]
    latest = table.valuation or (max(known)[1] if known else None)
    for index, month in enumerate(months):
        if latest and month and month < latest and unfinished[index]:
            cause = f"The segment's data stops at {month_label(month)}, before the valuation {month_label(latest)}."
            segments[index] = Segment(
                segments[index].key, faults={"paid": cause}, input_total=segments[index].input_total
            )
    notes = (*table.records.notes, *_incurred_notes(header))
    return Dataset("long", spec.by, segments, month_label(latest) if latest else None, notes)


def _incurred_notes(header: Header) -> list[str]:
    if "incurred" not in header.roles:
        return []
    if "bulk" in header.roles:
        return [f"Incurred claims are taken less the column {header.names[header.roles['bulk']]}, which is IBNR."]
    unused = [name for name in header.names if "ibnr" in name.casefold()]
    return [f"If the incurred claims include the column {name}, give --column bulk={name}." for name in unused]


@dataclass(frozen=True, eq=False)
class _Places:
    rows: Integers
    """By origin and age, the table's row for that cell, or -1."""
    origins: Integers


class _LongTable:
    def __init__(self, source: RowSource, header: Header, spec: DataSpec) -> None:
        self.spec = spec
        self.timing = next(role for role in ("valuation", "payment", "age") if role in header.roles)
        self.records = Records(source, header, spec, ("origin", self.timing), _MEASURES)
        self.valuation = None if spec.valuation is None else valuation_month(spec.valuation, spec.year_end, spec.dates)
        self.incremental = header.incremental if spec.incremental is None else spec.incremental
        self.axes = read_axes(self.records, self.timing, self.valuation, bool(self.incremental))
        first = (self.axes.origins.index[self.axes.rows] == 0) & (self.axes.ages.index[self.axes.rows] == 0)
        self.has_whole_history = bool(first.any())

    def segment(self, key: tuple[str, ...], rows: Integers) -> Segment:
        try:
            places = self._places(rows)
            paid = self._triangle("paid", places, self.incremental)
        except ReservingError as error:
            return Segment(key, faults={"paid": str(error)})
        segment, faults = Segment(key, paid, input_total=self._input_total(places, paid)), {}
        try:
            segment = replace(segment, incurred=self._incurred(places, paid))
        except ReservingError as error:
            faults["incurred"] = str(error)
        try:
            segment = replace(segment, premium=self._premium(places, paid))
        except ReservingError as error:
            faults["premium"] = str(error)
        return replace(segment, faults=faults)

    def _places(self, rows: Integers) -> _Places:
        origin, age = self.axes.origins.index[rows], self.axes.ages.index[rows]
        self._refuse(rows[origin < 0], "origin", "an origin like the others")
        self._refuse(rows[age < 0], self.timing, "an age or a date in step with its origin and with the other rows")
        used, origin = np.unique(origin, return_inverse=True)
        check_size(used.size, int(age.max()) + 1)
        grid = np.full((used.size, int(age.max()) + 1), -1)
        first = np.unique(origin * grid.shape[1] + age, return_index=True)[1]
        grid[origin[first], age[first]] = rows[first]
        again = np.flatnonzero(grid[origin, age] != rows)
        if again.size:
            raise self._duplicate(int(grid[origin, age][again[0]]), int(rows[again[0]]))
        return _Places(grid, used)

    def _refuse(self, rows: Integers, role: str, wanted: str) -> None:
        if rows.size:
            coded = self.records.coded(role)
            cell = coded.values[coded.codes[rows[0]]]
            text = "a blank" if is_blank(cell) else f"'{shortened(cell)}'"
            raise self.records.error(int(rows[0]), role, f"{text} is not {wanted}.")

    def _duplicate(self, first: int, second: int) -> ReservingError:
        origin, age = (axis.labels[axis.index[second]] for axis in (self.axes.origins, self.axes.ages))
        lines = f"rows {self.records.line(first)} and {self.records.line(second)}"
        hint = "Remove one; or, if the rows are payments to be summed, give --layout listing."
        if not self.spec.by and (differ := self.records.differences(first, second)):
            hint = f"They differ in {listed(differ)}: choose a segment with --where, or close with --by."
        return self.records.error(second, "origin", f"origin {origin}, age {age} is duplicated, in {lines}. {hint}")

    def _values(self, measure: str, places: _Places) -> Array:
        amounts = self.records.amounts[measure]
        if fault := amounts.first_fault(np.sort(places.rows[places.rows >= 0])):
            raise self.records.error(fault[0], measure, fault[1])
        return np.where(places.rows >= 0, amounts.values[places.rows], np.nan)

    def _triangle(self, measure: str, places: _Places, incremental: bool | None) -> Triangle:
        values = self._values(measure, places)
        if incremental:
            values[self._unmoved(places)] = 0.0
        cells = values.astype(object)
        cells[(places.rows >= 0) & self.records.amounts[measure].dashes[places.rows]] = "-"
        labelled = [[self.axes.origins.labels[i], *row] for i, row in zip(places.origins, cells.tolist(), strict=True)]
        try:
            triangle = read_triangle(
                [["origin", *self.axes.ages.labels[: values.shape[1]]], *labelled],
                argument=self.records.source.name,
                incremental=incremental,
                labels="both",
                ragged=self.spec.ragged,
                last_share=self.spec.last_share or self.axes.last_share,
            )
            triangle.latest  # noqa: B018 - a blank increment is found now, while its row can still be named
        except ReservingError as error:
            origin, age = error.position or (0, 0)
            row = int(places.rows[origin - 1, min(age, values.shape[1]) - 1]) if origin and age else -1
            if row < 0:
                raise ReservingError(
                    error.cause.replace("the cell is blank", "there is no row"), error.argument
                ) from None
            raise self.records.error(row, measure, error.cause) from None
        # Its cells have no place in a range of their own; errors name them by origin and age.
        triangle.source = None
        return (
            triangle
            if self.valuation is None or self.axes.reached is not None
            else cut(triangle, self.valuation, self.spec.year_end)
        )

    def _unmoved(self, places: _Places) -> np.ndarray:
        """Cells without a row in a table of movements, where nothing was paid."""
        absent = places.rows < 0
        if not self.has_whole_history:
            absent &= np.cumsum(~absent, axis=1) > 0
        if self.axes.reached is not None:
            absent &= np.arange(absent.shape[1]) <= self.axes.reached[places.origins, None]
        return absent

    def _rows_of(self, places: _Places, triangle: Triangle) -> list[int]:
        labels = [self.axes.origins.labels[i] for i in places.origins]
        return [labels.index(origin) for origin in triangle.origins]

    def _input_total(self, places: _Places, paid: Triangle) -> float:
        values = self._values("paid", places)[self._rows_of(places, paid)]
        ages, last = np.arange(values.shape[1]), paid.last[:, None]
        return float(np.nansum(values[ages <= last if self.incremental else ages == last]))

    def _incurred(self, places: _Places, paid: Triangle) -> Triangle | None:
        if "incurred" in self.records.amounts:
            incurred = self._triangle("incurred", places, bool(self.incremental))
        elif "case" in self.records.amounts and not self.incremental:
            incurred = paid.with_values(paid.to_date + self._at_cells_of(paid, "case", places))
        else:
            return None
        if incurred.origins != paid.origins or not np.array_equal(incurred.last, paid.last):
            raise ReservingError("The incurred amounts do not reach the same origins and diagonal as the paid ones.")
        if "bulk" in self.records.amounts and "incurred" in self.records.amounts:
            bulk = np.nan_to_num(self._at_cells_of(paid, "bulk", places))
            incurred = incurred.with_values(incurred.to_date - (bulk.cumsum(axis=1) if self.incremental else bulk))
        return incurred

    def _at_cells_of(self, paid: Triangle, measure: str, places: _Places) -> Array:
        return self._values(measure, places)[self._rows_of(places, paid), : paid.shape[1]]

    def _premium(self, places: _Places, paid: Triangle) -> Array | None:
        """Each origin's latest premium other than zero, so it may stand on one of its rows or on all."""
        if "premium" not in self.records.amounts:
            return None
        values = self._at_cells_of(paid, "premium", places)
        values[paid.future] = np.nan
        blank = np.isnan(values).all(axis=1)
        if blank.any():
            raise ReservingError(f"Origin {paid.origins[int(blank.argmax())]} has no premium.")
        return np.array([next((v for v in row[::-1] if abs(v) > 0), 0.0) for row in values])
