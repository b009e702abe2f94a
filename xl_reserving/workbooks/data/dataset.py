"""Opening a data file, and telling a wide triangle from a long table and a listing."""

from __future__ import annotations

import os
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from xl_reserving.core.checks import check_choice, check_number
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.limits import MAX_PERIODS, MAX_TEXT_FILE_BYTES
from xl_reserving.core.triangle import Triangle
from xl_reserving.functions.cells import Cells, as_cells, is_blank
from xl_reserving.functions.reading.dates import month_label
from xl_reserving.functions.reading.listings import valuation_month
from xl_reserving.functions.reading.numbers import detect_decimal, is_number
from xl_reserving.functions.reading.triangles import read_triangle
from xl_reserving.functions.reading.valuations import valued_in
from xl_reserving.methods.listing import GRAINS
from xl_reserving.workbooks.data.headings import find_header, is_listing
from xl_reserving.workbooks.data.listing import read_listing
from xl_reserving.workbooks.data.long_table import read_long_table
from xl_reserving.workbooks.data.sheets import is_workbook, sheet_rows
from xl_reserving.workbooks.data.source import RowSource
from xl_reserving.workbooks.data.spec import LAYOUTS, Dataset, DataSpec, Segment
from xl_reserving.workbooks.data.text import text_rows
from xl_reserving.workbooks.data.timing import cut

_HEADER_SEARCH_ROWS = 50
_MOST_BLOCK_ROWS = 2 * MAX_PERIODS


def read_data(path: str | os.PathLike[str], spec: DataSpec | None = None) -> Dataset:
    """The segments of a file. A fault of the whole file raises; a segment's own is in its ``faults``."""
    spec = spec or DataSpec()
    check_number("year_end", spec.year_end, at_least=1, at_most=12)
    if spec.layout is not None:
        check_choice("layout", spec.layout, LAYOUTS)
    return _read_source(open_source(path, spec), spec)


def read_triangle_file(path: str | os.PathLike[str], **spec: Any) -> Triangle:
    """The one triangle in a .csv, .xlsx or .xlsm file. The keywords are those of ``DataSpec``."""
    return only_segment(read_data(path, DataSpec(**spec)))[1]


def only_segment(dataset: Dataset) -> tuple[Segment, Triangle]:
    """The data's one segment and its paid triangle, or the reason why there is none."""
    if len(dataset.segments) > 1:
        raise ReservingError(f"The data has {len(dataset.segments)} segments. Choose one with --where.")
    segment = dataset.segments[0]
    if segment.paid is None:
        raise ReservingError(segment.faults["paid"])
    return segment, segment.paid


def open_source(path: str | os.PathLike[str], spec: DataSpec) -> RowSource:
    """The rows of a text file, or of a workbook's sheet or range."""
    file = Path(path)
    try:
        if file.stat().st_size > MAX_TEXT_FILE_BYTES:
            raise ReservingError(f"{file.name} is larger than the limit of {MAX_TEXT_FILE_BYTES >> 30} GB.")
        content = file.read_bytes()
    except OSError as error:
        raise ReservingError(f"Cannot read {path}: {error.strerror or error}.") from error
    if is_workbook(file, content):
        return sheet_rows(file.name, content, spec.sheet, spec.range)
    if spec.sheet or spec.range:
        raise ReservingError(f"{file.name} is a text file, so it has no sheets or ranges.")
    return text_rows(file.name, content, spec.encoding)


def read_block(source: RowSource) -> Cells:
    """All the rows of a source that is no longer than a triangle can be."""
    rows, filled = [], 0
    for row in source.rows():
        blank = all(map(is_blank, row))
        rows.append([] if blank else list(row))
        filled += not blank
        if filled > _MOST_BLOCK_ROWS:
            raise ReservingError(
                f"{source.name} has too many rows for a triangle (the limit is {MAX_PERIODS} origins). If it is a long "
                "table or a listing, name its columns, as in --column origin=NAME --column payment=NAME."
            )
    if not filled:
        raise ReservingError(f"{source.name} is empty.")
    while not rows[-1]:
        rows.pop()
    return as_cells(rows)


def _read_source(source: RowSource, spec: DataSpec) -> Dataset:
    header = None if spec.layout == "wide" else find_header(list(islice(source.rows(), _HEADER_SEARCH_ROWS)), spec)
    if header is None:
        dataset = _read_wide(source, spec)
    else:
        dataset = (read_listing if is_listing(header, spec) else read_long_table)(source, header, spec)
        columns = ", ".join(f"{role} = {header.names[column]}" for role, column in header.roles.items())
        kind = "listing of payments" if dataset.layout == "listing" else "long table"
        dataset = replace(dataset, notes=(f"Read as a {kind}: {columns}.", *dataset.notes))
    _check_grain(dataset, spec)
    return replace(dataset, notes=(*source.notes, *dataset.notes))


def _check_grain(dataset: Dataset, spec: DataSpec) -> None:
    """Only a listing can be summed to another grain."""
    for paid in (segment.paid for segment in dataset.segments if segment.paid and segment.paid.future.any()):
        for wanted, months in ((spec.grain, paid.period_months * paid.step), (spec.dev_grain, paid.period_months)):
            if wanted and GRAINS.get(wanted) != months:
                raise ReservingError(
                    f"The data has periods of {months:g} months, not a {wanted}. Only a listing of payments can "
                    "be summed to another grain."
                )


def _read_wide(source: RowSource, spec: DataSpec) -> Dataset:
    cells = read_block(source)
    _clear_r_future(cells)
    texts = (cell for row in cells for cell in row if isinstance(cell, str))
    try:
        triangle = read_triangle(
            cells,
            argument=source.name,
            incremental=spec.incremental,
            labels=spec.labels,
            ragged=spec.ragged,
            last_share=spec.last_share,
            decimal=spec.decimal or (source.usual_decimal and detect_decimal(texts, None, source.usual_decimal)),
            dates=spec.dates,
        )
    except ReservingError as error:
        raise (source.error(*error.position, error.cause) if error.position else error) from None
    if spec.valuation is not None:
        triangle = cut(triangle, valuation_month(spec.valuation, spec.year_end, spec.dates), spec.year_end)
    month = valued_in(triangle, spec.year_end)
    segment = Segment(paid=triangle, input_total=float(triangle.latest.sum()) if triangle.has_totals else None)
    return Dataset("wide", (), [segment], month_label(month) if month else None, anchor=source.anchor)


def _clear_r_future(cells: Cells) -> None:
    """R writes NA for the future. Only those that end a row, under a number and after one, are taken as such."""
    numbered: set[int] = set()
    for row in cells:
        numbers = [k for k, cell in enumerate(row) if is_number(cell)]
        for k in numbered if numbers else ():
            if k > numbers[-1] and row[k] == "NA":
                row[k] = None
        numbered.update(numbers)
