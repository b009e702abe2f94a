"""Native functions that pick and rearrange cells. formualizer's go wrong across columns and on skipped arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from xl_reserving.functions.cells import CellError
from xl_reserving.hosts.headless.book import Rows, Value
from xl_reserving.hosts.headless.faults import NA, VALUE, Fault
from xl_reserving.hosts.headless.operators import RANKS, check_size, sort_key, to_truth

_EMPTY = Fault("#CALC!")


def flat(*arrays: Rows) -> list[Value]:
    return [value for rows in arrays for row in rows for value in row]


def _turned(rows: Rows, turn: object = True) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)] if turn else rows


def _across(rows: Rows, line: Rows) -> bool | None:
    """Whether ``line`` has a value for each column and not for each row; None if for neither."""
    shape = len(line), len(line[0])
    return False if shape == (len(rows), 1) else True if shape == (1, len(rows[0])) else None


def _filter(rows: Rows, include: Rows, otherwise: Rows | None = None) -> Value | Rows:
    truths, across = [to_truth(value) for value in flat(include)], _across(rows, include)
    error = next((truth for truth in truths if isinstance(truth, CellError)), None)
    if error or across is None:
        return error or next((value for value in flat(rows) if isinstance(value, CellError)), VALUE)
    kept = [row for row, truth in zip(_turned(rows, across), truths, strict=True) if truth]
    return _turned(kept, across) if kept else otherwise or _EMPTY


def _order(value: Value) -> tuple[int, Any]:
    plain = value if isinstance(value, float | bool) else sort_key(str(value))
    return RANKS.get(type(value), 3 if value else 4), plain


def _sorted(rows: Rows, keys: Sequence[tuple[list[Value], Value]]) -> Value | Rows:
    if any(direction not in (1, -1) for _, direction in keys):
        return VALUE
    order = list(range(len(rows)))
    for values, direction in reversed(keys):
        order.sort(key=list(map(_order, values)).__getitem__, reverse=direction == -1)
        order.sort(key=[value is None for value in values].__getitem__)
    return [rows[index] for index in order]


def _sort(rows: Rows, by: Rows | None = None, order: Rows | None = None, across: float | None = None) -> Value | Rows:
    rows = _turned(rows, across)
    places, directions, columns = _places(by or [[1.0]], len(rows[0])), flat(order or [[1.0]]), _turned(rows)
    if places is None or len(directions) not in (1, len(places)):
        return VALUE
    result = _sorted(rows, [(columns[at], way) for at, way in zip(places, directions * len(places), strict=False)])
    return _turned(result, across) if isinstance(result, list) else result


def _sort_by(rows: Rows, *pairs: Any) -> Value | Rows:
    across = _across(rows, pairs[0])
    if across is None or any(_across(rows, line) is not across for line in pairs[::2]):
        return VALUE
    keys = [(flat(line), way or 1.0) for line, way in zip(pairs[::2], (*pairs[1::2], None), strict=False)]
    result = _sorted(_turned(rows, across), keys)
    return _turned(result, across) if isinstance(result, list) else result


def _unique(rows: Rows, across: float | None = None, once: float | None = None) -> Value | Rows:
    alike: dict[tuple[Any, ...], Rows] = {}
    for row in _turned(rows, across):
        alike.setdefault(tuple(map(_order, row)), []).append(row)
    return _turned([group[0] for group in alike.values() if not once or len(group) == 1], across) or _EMPTY


def _slicing(take: bool) -> Callable[..., Value | Rows]:
    def span(count: float | None) -> slice:
        if count is None:
            return slice(None)
        return slice(int(count)) if (count >= 0) == take else slice(int(count), None)

    def function(rows: Rows, down: float | None, across: float | None = None) -> Value | Rows:
        kept = [row[span(across)] for row in rows[span(down)]]
        return kept if kept and kept[0] else _EMPTY

    return function


def _places(numbers: Rows, count: int) -> list[int] | None:
    """From 0, for numbers that count from 1 or back from -1."""
    whole = [int(number) if isinstance(number, float) else 0 for number in flat(numbers)]
    return [number - (number > 0) for number in whole] if all(1 <= abs(each) <= count for each in whole) else None


def _choosing(across: bool) -> Callable[..., Value | Rows]:
    def function(rows: Rows, *numbers: Rows) -> Value | Rows:
        rows = _turned(rows, across)
        places = _places([flat(*numbers)], len(rows))
        return _turned([rows[place] for place in places], across) if places else VALUE

    return function


def _stack(*arrays: Rows) -> Rows:
    width = max(len(rows[0]) for rows in arrays)
    return [row + [NA] * (width - len(row)) for rows in arrays for row in rows]


def _to_row(rows: Rows, ignore: float | None = None, by_column: float | None = None) -> Value | Rows:
    values = [value for value in flat(_turned(rows, by_column)) if value is not None or ignore not in (1, 3)]
    values = [value for value in values if not isinstance(value, CellError) or ignore not in (2, 3)]
    return [values] if values else _EMPTY


def _to_column(*arguments: Any) -> Value | Rows:
    row = _to_row(*arguments)
    return _turned(row) if isinstance(row, list) else row


def _sequence(*numbers: float | None) -> Value | Rows:
    height, width, start, step = (1.0 if number is None else number for number in (*numbers, *[None] * 3)[:4])
    if height < 1 or width < 1:
        return VALUE if min(height, width) < 0 else _EMPTY
    rows, columns = int(height), int(width)
    check_size(rows, columns)
    return [[start + step * (row * columns + column) for column in range(columns)] for row in range(rows)]


REARRANGING: dict[str, tuple[str, Callable[..., Any]]] = {
    "TRANSPOSE": ("|m", _turned),
    "FILTER": ("|m", _filter),
    "SORT": ("maa|n", _sort),
    "SORTBY": ("m|mn", _sort_by),
    "UNIQUE": ("m|n", _unique),
    "TAKE": ("m|n", _slicing(take=True)),
    "DROP": ("m|n", _slicing(take=False)),
    "CHOOSEROWS": ("m|a", _choosing(across=False)),
    "CHOOSECOLS": ("m|a", _choosing(across=True)),
    "VSTACK": ("|m", _stack),
    "HSTACK": ("|m", lambda *arrays: _turned(_stack(*map(_turned, arrays)))),
    "TOROW": ("m|n", _to_row),
    "TOCOL": ("m|n", _to_column),
    "SEQUENCE": ("|n", _sequence),
}
"""With their signatures."""
