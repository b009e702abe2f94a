"""Values by calendar period: a price index for the past diagonals, or rates for the future ones."""

from __future__ import annotations

import math
import re
from itertools import pairwise

from xl_reserving.core.checks import Array
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Triangle
from xl_reserving.functions.cells import Cell, Cells, is_blank
from xl_reserving.functions.reading.labels import age_number, label_periods, look_like_periods
from xl_reserving.functions.reading.numbers import shortened
from xl_reserving.functions.reading.ranges import Line, read_line
from xl_reserving.functions.reading.valuations import valued_in

_UNITS = ((re.compile(r"\d\s*m|month", re.IGNORECASE), 1), (re.compile(r"\d\s*y|year", re.IGNORECASE), 12))


def read_series(cells: Cells, argument: str, triangle: Triangle, decimal: str | None, *, future: bool) -> Array:
    """In order of time. Dates or terms beside the values place them, and must leave no period out."""
    line = read_line(cells, argument, decimal).trimmed()
    if line.labels is None or all(map(is_blank, line.labels)):
        return line.numbers()
    ahead = (
        _from_dates(line, triangle, future) if look_like_periods(line.labels) else _from_terms(line, triangle, future)
    )
    if ahead is None:
        return line.numbers()
    wanted = range(1, max(1, math.ceil(max(ahead))) + 1) if future else range(-triangle.valuation, 1)
    for place, period in enumerate(ahead):
        if period != int(period) or period in ahead[:place]:
            cause = f"'{shortened(line.labels[place])}' is not a development period of its own"
            raise line.error(place, f"{cause}; each is {triangle.period_months:g} months long.")
    for period in wanted:
        if period not in ahead:
            when = f"future period {period}" if future else f"diagonal {period + triangle.valuation + 1}"
            raise ReservingError(f"it has no value for {when}. Give one for each period, in turn.", argument)
    return line.only([ahead.index(period) for period in wanted]).numbers()


def _from_dates(line: Line, triangle: Triangle, future: bool) -> list[float]:
    """How many periods after the latest diagonal each value lies."""
    periods, length = label_periods(line.labels or [], None), triangle.period_months
    for place, period in enumerate(periods):
        if period.months > length:
            raise line.error(place, f"{period.label} is longer than a development period of {length:g} months.")
    months = [period.last_month for period in periods]
    valued = valued_in(triangle)
    if valued is None:
        gaps = [b - a for a, b in pairwise(sorted(months))]
        length = min(filter(None, gaps), default=length)
        return [(month - (min(months) if future else max(months))) / length + future for month in months]
    if future and triangle.last_share < 1:
        valued -= round(triangle.last_share * length)
    return [math.ceil((month - valued) / length) for month in months]


def _from_terms(line: Line, triangle: Triangle, future: bool) -> list[float] | None:
    """The same for labels that count, such as 1, 2, 3 or 1Y, 2Y, 3Y; None for mere names."""
    terms = [_term(label, triangle.period_months) for label in line.labels or []]
    if all(term is None for term in terms):
        return None
    if None in terms:
        raise line.error(terms.index(None), "the label beside this value is not a term like the others.")
    known = [term or 0.0 for term in terms]
    return known if future else [term - max(known) for term in known]


def _term(label: Cell, period_months: float) -> float | None:
    number = age_number(label)
    months = next((months for unit, months in _UNITS if unit.search(str(label))), period_months)
    return None if number is None else number * months / period_months
