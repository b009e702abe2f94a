"""A claim listing, checked row by row and summed into triangles. TRI_FROM_LIST and the commands share it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.limits import MAX_LISTING_ROWS
from xl_reserving.core.triangle import Integers, Mask, Triangle
from xl_reserving.functions.cells import Cell, is_blank
from xl_reserving.functions.options import Option
from xl_reserving.functions.reading.columns import Amounts, Dates
from xl_reserving.functions.reading.dates import days_in, parse_period
from xl_reserving.methods.listing import GRAINS, closing_month, grain_months, triangle_from_payments

GRAIN_OPTIONS = (
    Option("grain", "choice", "year", "The length of an origin period.", tuple(GRAINS)),
    Option("dev_grain", "choice", None, "The length of a development period; by default the origin's.", tuple(GRAINS)),
    Option("year_end", "integer", 12, "The last month of the financial year, 1 to 12."),
)
VALUATION = Option("valuation", "cell", None, "A month's end or a period; by default the latest payment's period.")
ORIGIN, PAYMENT, AMOUNT = range(3)

Blame = Callable[[int, int, str], ReservingError]
"""Makes the error for a row, one of ORIGIN, PAYMENT and AMOUNT, and a cause."""


def check_rows(count: int) -> None:
    if count > MAX_LISTING_ROWS:
        raise ReservingError(f"There are more than {MAX_LISTING_ROWS:,} rows, which is the limit. Sum them by month.")


def valuation_month(valuation: Cell, year_end: int, order: str | None) -> int:
    """The month that a valuation closes, counted from January of the year 0."""
    try:
        period = parse_period(valuation, order).in_year_ending(year_end)
    except ReservingError as error:
        raise ReservingError(error.cause, "valuation") from None
    if period.day and period.day != days_in(period.month):
        end = period._replace(day=days_in(period.month))
        raise ReservingError(f"it must be the end of a month, such as {end.label}, not {period.label}.", "valuation")
    return period.last_month


class Listing:
    """The dates of a listing on a grid of origin and development periods."""

    def __init__(
        self, origins: Dates, payments: Dates, blame: Blame, *, grain: str, dev_grain: str | None, year_end: int
    ) -> None:
        self.origin_months, self.period_months = grain_months(grain, dev_grain, year_end)
        self.year_end = year_end
        self._dates, self._blame = (origins, payments), blame
        claims, paid = (
            replace(dates, periods=[p and p.in_year_ending(year_end) for p in dates.periods]) for dates in self._dates
        )
        self._origins, self._payments = claims.each("month"), paid.each("last_month")
        self._lengths = claims.each("months"), paid.each("months")
        self._early = self._payments * 32 + paid.each("last_day") < self._origins * 32 + claims.each("day")
        self._no_payment = np.array([is_blank(value) for value in payments.values])[payments.codes]

    def latest_period_end(self) -> int:
        dated = self._payments[self._payments >= 0]
        if not dated.size:
            raise self._blame(0, PAYMENT, self._dates[PAYMENT].fault(0))
        return closing_month(dated, self.period_months, self.year_end)

    def triangle(self, amounts: Amounts, rows: Integers, valuation: int) -> Triangle:
        """The triangle of these rows. A claim with neither a payment date nor an amount has paid nothing."""
        values = np.where(amounts.dashes[rows], 0.0, amounts.values[rows])
        faulty = np.isin(rows, list(amounts.faults))
        unpaid = self._no_payment[rows] & ~faulty & ~(np.abs(values) > 0)
        origins, payments = self._dates
        self._refuse(rows, self._origins[rows] < 0, ORIGIN, origins.fault)
        self._refuse(rows, (self._payments[rows] < 0) & ~unpaid, PAYMENT, payments.fault)
        self._refuse(rows, faulty, AMOUNT, amounts.faults.__getitem__)
        self._refuse(rows, np.isnan(values) & ~unpaid, AMOUNT, lambda _: "the payment has a date but no amount.")
        self._refuse(rows, self._early[rows] & ~unpaid, PAYMENT, self._before_claim)
        too_long = self._lengths[ORIGIN][rows] > self.origin_months
        self._refuse(rows, too_long, ORIGIN, lambda row: f"{origins.text(row)} is too long a period for this grain.")
        length = np.maximum(self._lengths[PAYMENT][rows], 1)
        split = ((length > self.period_months) | ((valuation - self._payments[rows]) % length != 0)) & ~unpaid
        self._refuse(
            rows, split, PAYMENT, lambda row: f"{payments.text(row)} spans development periods. Give its date."
        )
        return triangle_from_payments(
            self._origins[rows],
            np.where(unpaid, self._origins[rows], self._payments[rows]),
            np.where(unpaid, 0.0, values),
            valuation=valuation,
            origin_months=self.origin_months,
            period_months=self.period_months,
            year_end=self.year_end,
        )

    def paid_by(self, amounts: Amounts, rows: Integers, valuation: int) -> float:
        """The plain sum of the rows up to the valuation, to reconcile a triangle with."""
        return float(np.nansum(amounts.values[rows[self._payments[rows] <= valuation]]))

    def _before_claim(self, row: int) -> str:
        origins, payments = self._dates
        return f"the payment on {payments.text(row)} is dated before its claim of {origins.text(row)}."

    def _refuse(self, rows: Integers, bad: Mask, column: int, cause: Callable[[int], str]) -> None:
        if bad.any():
            row, others = int(rows[bad.argmax()]), int(bad.sum()) - 1
            raise self._blame(row, column, cause(row) + (f" {others:,} more rows have this fault." if others else ""))
