"""Native functions that formualizer lacks, or in which it differs from Excel and Calc."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from xl_reserving.hosts.headless.arrays import flat
from xl_reserving.hosts.headless.book import Area, Rows, Value
from xl_reserving.hosts.headless.faults import DIV0, NA, NUM, VALUE, Unable
from xl_reserving.hosts.headless.operators import finite, to_number, to_text, wildcard_pattern

Native = Callable[..., Any]
"""Calls formualizer: a function's name, then its arguments."""

_LITERALS = re.compile(r'"[^"]*"|\\.')
_NUMBER_SECTION = r"[-+ $€£()]*(?:[#,0]*[#0](?:\.[#0]+)?,*|@)?[-+ %€()]*"
_PLAIN_FORMAT = re.compile(rf"{_NUMBER_SECTION}(?:;{_NUMBER_SECTION}){{0,3}}|[-dmyhs/.,: ]+|general")
_WITH_DEGREES = [
    f"{family}.{form}"
    for family, forms in (("T", "DIST.2T DIST.RT INV.2T"), ("F", "DIST.RT INV.RT"), ("CHISQ", "DIST.RT INV.RT"))
    for form in ("DIST", "INV", *forms.split())
]


def _shown(number: float) -> float:
    """To the 15 digits at which Excel decides what is a whole number."""
    return float(f"{number:.15g}")


def _to_multiple(rounding: Callable[[float], int], number: float, step: float) -> Value:
    if number == 0 or step == 0:
        return DIV0 if number and rounding is math.floor else 0.0
    return NUM if step < 0 < number else _shown(rounding(_shown(number / step)) * step)


def _to_multiple_math(up: bool, number: float, step: float | None = None, mirrored: float | None = None) -> Value:
    step = 1.0 if step is None else abs(step)
    rounding = math.ceil if up else math.floor
    return step and _to_multiple(rounding, number, -step if mirrored and number < 0 else step)


def _nearest_multiple(number: float, step: float) -> Value:
    return NUM if number * step < 0 else step and _shown(math.floor(_shown(number / step) + 0.5) * step)


def _modulo(number: float, divisor: float) -> Value:
    return number % divisor if divisor else DIV0


def _same_shape(*arrays: Rows) -> bool:
    return len({(len(rows), len(rows[0])) for rows in arrays}) == 1


def _sum_of_products(*arrays: Rows) -> Value:
    if not _same_shape(*arrays):
        return VALUE
    factors = [[value if type(value) is float else 0.0 for value in flat(rows)] for rows in arrays]
    return finite(math.fsum(map(math.prod, zip(*factors, strict=True))))


def _sum_over_pairs(term: Callable[[float, float], float], first: Rows, second: Rows) -> Value:
    xs, ys = flat(first), flat(second)
    if len(xs) != len(ys):
        return NA
    return finite(math.fsum(term(x, y) for x, y in zip(xs, ys, strict=True) if type(x) is float and type(y) is float))


def _algebra(function: Callable[..., Any], *arrays: Rows) -> Value | Rows:
    if any(type(value) is not float for value in flat(*arrays)) or len(arrays[0][0]) != len(arrays[-1]):
        return VALUE
    try:
        with np.errstate(all="ignore"):
            result = np.atleast_2d(function(*map(np.array, arrays)))
    except np.linalg.LinAlgError:
        return NUM
    return result.tolist() if np.isfinite(result).all() else NUM


def _text_join(separator: str, skip_empty: Value, *arrays: Rows) -> Value:
    texts = map(to_text, flat(*arrays))
    return (separator or "").join(filter(None, texts) if skip_empty is None or skip_empty else texts)


def _value(value: Value) -> Value:
    if isinstance(value, str) and re.fullmatch(r" *-?\d{1,3}(,\d{3})+\.\d+ *", value):
        value = value.replace(",", "")
    return VALUE if isinstance(value, bool) else to_number(value)


def _interest(native: Native, rate: float, period: float, periods: float, present: float, *rest: float | None) -> Any:
    future, in_advance = (*rest, None, None)[:2]
    interest = native("IPMT", rate, period, periods, present, future or 0.0, 0.0)
    if not in_advance or not isinstance(interest, float):
        return interest
    return interest / (1 + rate) if period > 1 else 0.0


def _principal(native: Native, rate: float, period: float, *rest: float | None) -> Any:
    interest = _interest(native, rate, period, *rest)  # type: ignore[arg-type]
    return native("PMT", rate, *rest) - interest if isinstance(interest, float) else interest


def _regression(name: str, native: Native, *given: Any) -> Any:
    """formualizer takes a skipped ``const`` for FALSE, and so fits a line through the origin."""
    arguments, const = list(given), 2 if name in ("LINEST", "LOGEST") else 3
    if len(arguments) > 1 and arguments[1] is None:
        ys = arguments[0]
        height, width = (ys.height, ys.width) if isinstance(ys, Area) else (len(ys), len(ys[0]))
        arguments[1] = [[float(row * width + column + 1) for column in range(width)] for row in range(height)]
    for index in range(2, min(const + 1, len(arguments))):
        if arguments[index] is None:
            arguments[index] = True if index == const else arguments[1]
    return native(name, *arguments)


def _whole_degrees(name: str, native: Native, x: float, *rest: float) -> Any:
    return native(name, x, *(float(math.floor(number)) for number in rest))


def _gamma_quantile(p: float, shape: float, scale: float) -> Value:
    from scipy.special import gammaincinv

    return finite(float(gammaincinv(shape, p)) * scale) if scale > 0 else NUM


def _search(wanted: str, text: str, start: float = 1.0) -> Value:
    match = wildcard_pattern(wanted).search(text, int(start) - 1) if 1 <= start <= len(text) else None
    return match.start() + 1.0 if match else VALUE


def _text(native: Native, value: Value, layout: str | None) -> Any:
    if not _PLAIN_FORMAT.fullmatch(_LITERALS.sub("", (layout or "").lower())):
        raise Unable(f"The calculator does not know the format '{layout}'.", "#VALUE!", "TEXT")
    return native("TEXT", value, layout or "")


def _date_value(native: Native, text: str) -> Any:
    if re.match(r" *\d{1,2}[-./ ]+\d", text):
        raise Unable(f"Which date '{text}' is depends on the regional settings. Use DATE.", "#VALUE!", "DATEVALUE")
    return native("DATEVALUE", text)


REPLACED: dict[str, tuple[str, Callable[..., Any]]] = {
    "INT": ("|n", lambda number: float(math.floor(_shown(number) if number % 1 else number))),
    "MOD": ("|n", _modulo),
    "CEILING": ("|n", partial(_to_multiple, math.ceil)),
    "FLOOR": ("|n", partial(_to_multiple, math.floor)),
    "CEILING.MATH": ("|n", partial(_to_multiple_math, True)),
    "FLOOR.MATH": ("|n", partial(_to_multiple_math, False)),
    "MROUND": ("|n", _nearest_multiple),
    "SUMPRODUCT": ("|a", _sum_of_products),
    "SUMXMY2": ("|a", partial(_sum_over_pairs, lambda x, y: (x - y) * (x - y))),
    "SUMX2MY2": ("|a", partial(_sum_over_pairs, lambda x, y: x * x - y * y)),
    "SUMX2PY2": ("|a", partial(_sum_over_pairs, lambda x, y: x * x + y * y)),
    "MMULT": ("|a", partial(_algebra, np.matmul)),
    "MINVERSE": ("|a", partial(_algebra, np.linalg.inv)),
    "MDETERM": ("|a", partial(_algebra, np.linalg.det)),
    "UPPER": ("|t", lambda text: "".join(each.upper() if len(each.upper()) == 1 else each for each in text)),
    "SEARCH": ("tt|n", _search),
    "GAMMA.INV": ("|n", _gamma_quantile),
    "LOWER": ("|t", str.lower),
    "CONCAT": ("|r", partial(_text_join, "", True)),
    "TEXTJOIN": ("tv|r", _text_join),
    "VALUE": ("|v", _value),
}
"""With their signatures. They get ranges as rows, and no errors."""

ADAPTED: dict[str, tuple[str, Callable[..., Any]]] = {
    "NORMSDIST": ("|n", lambda native, x: native("NORM.S.DIST", x, True)),
    "LOGNORMDIST": ("|n", lambda native, x, mean, sd: native("LOGNORM.DIST", x, mean, sd, True)),
    "NEGBINOMDIST": ("|n", lambda native, x, r, p: native("NEGBINOM.DIST", x, r, p, False)),
    "TDIST": (
        "|n",
        lambda native, x, df, tails: (
            native("T.DIST.2T" if tails == 2 else "T.DIST.RT", x, df) if x >= 0 and tails in (1, 2) else NUM
        ),
    ),
    "TEXT": ("v|t", _text),
    "DATEVALUE": ("|t", _date_value),
    "IPMT": ("|n", _interest),
    "PPMT": ("|n", _principal),
    **{name: ("|n", partial(_whole_degrees, name)) for name in _WITH_DEGREES},
    **{name: ("|a", partial(_regression, name)) for name in ("LINEST", "LOGEST", "TREND", "GROWTH")},
}
"""With their signatures. They get a way to call formualizer, then their arguments."""
