"""When a triangle with dated origins was valued, and cutting it back to an earlier valuation."""

from __future__ import annotations

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.triangle import Triangle
from xl_reserving.functions.reading.dates import Period
from xl_reserving.functions.reading.labels import label_periods, look_like_periods
from xl_reserving.functions.reading.valuations import origin_start


def month_label(month: int) -> str:
    return str(Period(month, 0, 1).label)


def valued_in(triangle: Triangle, year_end: int = 12) -> int | None:
    """The last month that the latest diagonal covers, from January of the year 0; None without dated origins."""
    if not look_like_periods(triangle.origins):
        return None
    first = label_periods(triangle.origins, None)[0].in_year_ending(year_end)
    start = origin_start(first, round(triangle.period_months * triangle.step))
    periods = triangle.valuation + triangle.last_share - 1
    return round(start + triangle.first_age_months + periods * triangle.period_months) - 1


def cut(triangle: Triangle, valuation: int, year_end: int) -> Triangle:
    """The triangle as it stood at the end of the month ``valuation``."""
    month = valued_in(triangle, year_end)
    if month is None:
        raise ReservingError("A valuation needs origins that are years or dates.")
    if month == valuation or (month < valuation and not triangle.future.any()):
        return triangle
    periods = (month - valuation) / triangle.period_months + 1 - triangle.last_share
    if month < valuation or abs(periods - round(periods)) > 1e-9:
        raise ReservingError(
            f"The data has no diagonal at {month_label(valuation)}: its latest is {month_label(month)}, "
            f"in steps of {triangle.period_months:g} months."
        )
    return triangle.earlier(round(periods))
