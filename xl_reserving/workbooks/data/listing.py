"""A file with a row for each payment."""

from __future__ import annotations

from xl_reserving.core.errors import ReservingError
from xl_reserving.functions.reading.dates import month_label
from xl_reserving.functions.reading.listings import AMOUNT, Listing
from xl_reserving.functions.reading.shape import look_like_totals
from xl_reserving.workbooks.data.headings import Header
from xl_reserving.workbooks.data.records import Records
from xl_reserving.workbooks.data.source import RowSource
from xl_reserving.workbooks.data.spec import Dataset, DataSpec, Segment

_TOTALS_OR_PAYMENTS = (
    "There is one row for each cell, and the amounts keep rising as running totals do. Give --no-incremental if "
    "they are totals, or --incremental if they are payments."
)


def read_listing(source: RowSource, header: Header, spec: DataSpec) -> Dataset:
    dated = ("origin", "payment" if "payment" in header.roles else "valuation")
    if dated[1] not in header.roles:
        raise ReservingError("A listing needs the date of each payment. Give --column payment=NAME.")
    # A listing's incurred column often repeats the claim's total on every row, so it is summed only if asked for.
    measures = ["paid", *(["incurred"] if "incurred" in spec.columns else [])]
    records = Records(source, header, spec, dated, measures)
    measure = "paid"

    def blame(row: int, column: int, cause: str) -> ReservingError:
        return records.error(row, measure if column == AMOUNT else dated[column], cause)

    origins, payments = records.dates(*dated)
    listing = Listing(
        origins, payments, blame, grain=spec.grain or "year", dev_grain=spec.dev_grain, year_end=spec.year_end
    )
    rows = records.data_rows()
    valuation = listing.valuation(rows, spec.valuation, spec.dates, complete=spec.complete)
    unsure = spec.layout is None and spec.incremental is None and header.incremental is None
    segments = []
    for key, part in records.segments(rows):
        triangles, faults = {}, {}
        for measure in measures:
            try:
                triangle = listing.triangle(records.amounts[measure], part, valuation)
                if unsure and part.size <= triangle.observed.sum() and look_like_totals(triangle):
                    raise ReservingError(_TOTALS_OR_PAYMENTS)
                triangles[measure] = triangle
            except ReservingError as error:
                faults[measure] = str(error)
        total = listing.paid_by(records.amounts["paid"], part, valuation)
        segments.append(Segment(key, triangles.get("paid"), triangles.get("incurred"), None, faults, total))
    notes = (*records.notes, f"The valuation is the end of {month_label(valuation)}.")
    return Dataset("listing", spec.by, segments, month_label(valuation), notes)
