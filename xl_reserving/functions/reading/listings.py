"""A claim listing, checked row by row and summed into triangles. TRI_FROM_LIST and the commands share it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.limits import MAX_LISTING_ROWS
from xl_reserving.core.triangle import Integers, Mask, Triangle
from xl_reserving.functions.cells import Cell, as_cells, is_blank
from xl_reserving.functions.options import Option
from xl_reserving.functions.reading.columns import Amounts, Dates
from xl_reserving.functions.reading.dates import days_in, month_label, parse_period
from xl_reserving.methods.listing import GRAINS, early_stop, grain_months, starts_late, triangle_from_payments

GRAIN_OPTIONS = (
    Option("grain", "choice", "year", "The length of an origin period.", tuple(GRAINS)),
    Option("dev_grain", "choice", None, "The length of a development period; by default the origin's.", tuple(GRAINS)),
    Option("year_end", "integer", 12, "The last month of the financial year, 1 to 12."),
)
VALUATION = Option("valuation", "cell", None, "A month's end or a period; by default the latest payment's period.")
COMPLETE = Option("complete", "flag", False, "No payment is missing, although they start late or stop early.")
ORIGIN, PAYMENT, AMOUNT = range(3)

Blame = Callable[[int, int, str], ReservingError]
"""Makes the error for a row, one of ORIGIN, PAYMENT and AMOUNT, and a cause."""


def check_rows(count: int) -> None:
    if count > MAX_LISTING_ROWS:
        raise ReservingError(f"There are more than {MAX_LISTING_ROWS:,} rows, which is the limit. Sum them by month.")


def valuation_month(valuation: Cell, year_end: int, order: str | None) -> int:
    """The month that a valuation closes, counted from January of the year 0."""
    try:
        period = parse_period(as_cells(valuation)[0][0], order).in_year_ending(year_end)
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

    def valuation(self, rows: Integers, given: Cell, order: str | None, *, complete: bool) -> int:
        """The valuation's month. Unless ``complete``, the payments must reach it and go back far enough."""
        dated = rows[(self._payments[rows] >= self._origins[rows]) & (self._origins[rows] >= 0)]
        payments = self._payments[dated]
        if given is not None:
            month = valuation_month(given, self.year_end, order)
        else:
            latest = int((payments if dated.size else self._origins).max())
            month = latest + (self.year_end - 1 - latest) % self.period_months
        if complete or not dated.size:
            return month
        if stop := early_stop(payments, month):
            raise self._blame(
                int(dated[payments.argmax()]),
                PAYMENT,
                f"this is the last payment, and they all but stop after {month_label(stop)}, so a valuation at "
                f"{month_label(month)} would be short of payments. Give the valuation, such as {month_label(stop)}; "
                "or set complete=TRUE if none is missing.",
            )
        if starts_late(self._origins[dated], payments):
            raise self._blame(
                int(dated[payments.argmin()]),
                PAYMENT,
                f"this is the first payment, but the claims go back to {month_label(int(self._origins[dated].min()))}. "
                "Leave out the origins whose early payments are missing; or set complete=TRUE if none is.",
            )
        return month

    def triangle(self, amounts: Amounts, rows: Integers, valuation: int) -> Triangle:
        """The triangle of these rows. A claim with neither a payment date nor an amount has paid nothing."""
        values = np.where(amounts.dashes[rows], 0.0, amounts.values[rows])
        if fault := amounts.first_fault(rows):
            raise self._blame(fault[0], AMOUNT, fault[1])
        unpaid = self._no_payment[rows] & ~(np.abs(values) > 0)
        origins, payments = self._dates
        self._refuse(rows, self._origins[rows] < 0, ORIGIN, origins.fault)
        self._refuse(rows, (self._payments[rows] < 0) & ~unpaid, PAYMENT, payments.fault)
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
