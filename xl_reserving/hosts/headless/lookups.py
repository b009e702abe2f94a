"""The lookup functions. formualizer's lose their way among blanks, of which triangles are full."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from xl_reserving.functions.cells import CellError
from xl_reserving.hosts.headless.addressing import part
from xl_reserving.hosts.headless.book import Area, Rows, Value
from xl_reserving.hosts.headless.evaluator import Evaluator, Function, Result
from xl_reserving.hosts.headless.faults import NA, VALUE, Fault, Unable
from xl_reserving.hosts.headless.operators import broadcast, sort_key, to_number, wildcard_pattern
from xl_reserving.hosts.headless.syntax import SKIPPED, Node

Table = Area | Rows


class _Keys:
    """A row or column to search. Places count from 1, and 0 means not found."""

    def __init__(self, values: Sequence[Value]) -> None:
        self._values = values
        self._by_type: dict[type, list[tuple[Any, int]]] = {}
        for place, value in enumerate(values, 1):
            self._by_type.setdefault(type(value), []).append((_comparable(value), place))

    @cached_property
    def _places(self) -> dict[tuple[type, Any], list[int]]:
        places: dict[tuple[type, Any], list[int]] = {}
        for kind, keys in self._by_type.items():
            for key, place in keys:
                places.setdefault((kind, key), []).append(place)
        return places

    def equal(self, key: Value, *, wildcards: bool, last: bool = False) -> int:
        if wildcards and isinstance(key, str) and re.search("[*?~]", key):
            pattern = wildcard_pattern(key)
            texts = ((place, str(self._values[place - 1])) for _, place in self._by_type.get(str, []))
            places = [place for place, text in texts if pattern.fullmatch(text)]
        else:
            places = self._places.get((type(key), _comparable(key)), [])
        return places[-1 if last else 0] if places else 0

    def bisect(self, key: Value, *, descending: bool = False) -> int:
        """Halving, as Excel does, passes over values of other kinds and does not check the order."""
        keys, wanted = self._by_type.get(type(key), []), _comparable(key)
        low, high, found = 0, len(keys) - 1, 0
        while low <= high:
            middle = (low + high) // 2
            if keys[middle][0] >= wanted if descending else keys[middle][0] <= wanted:
                low, found = middle + 1, keys[middle][1]
            else:
                high = middle - 1
        return found

    def nearest(self, key: Value, *, larger: bool, last: bool) -> int:
        keys, wanted = self._by_type.get(type(key), []), _comparable(key)
        candidates = [each for each in keys if (each[0] >= wanted if larger else each[0] <= wanted)]
        choose = min if larger else max
        return choose(candidates[::-1] if last else candidates, key=lambda each: each[0])[1] if candidates else 0


def _comparable(value: Value) -> Any:
    return sort_key(value) if isinstance(value, str) else 0 if value is None else value


def _table(on: Evaluator, node: Node) -> Table:
    result = on.array(node)
    return result if isinstance(result, Area) else on.rows(result)


def _shape(table: Table) -> tuple[int, int]:
    return (table.height, table.width) if isinstance(table, Area) else (len(table), len(table[0]))


def _keys(on: Evaluator, line: Result) -> _Keys:
    if not isinstance(line, Area):
        return _Keys([value for row in on.rows(line) for value in row])
    if ("keys", line) not in on.grid.memo:
        on.grid.memo["keys", line] = _Keys([value for row in on.grid.rows(line) for value in row])
    return on.grid.memo["keys", line]


def _looking_up(tables: tuple[int, ...], body: Callable[..., Result]) -> Function:
    """``body`` gets the key, then the other arguments: those at the places ``tables`` whole, the rest as numbers."""

    def function(on: Evaluator, nodes: Sequence[Node]) -> Result:
        whole = {index: _table(on, node) for index, node in enumerate(nodes) if index in tables}
        singles = [None if index in whole else on.operand(node) for index, node in enumerate(nodes)]
        for table in whole.values():
            if isinstance(table, list) and _shape(table) == (1, 1) and isinstance(table[0][0], CellError):
                return table[0][0]

        def one(key: Value, *values: Value) -> Result:
            rest = [whole.get(index) or to_number(value) for index, value in enumerate(values, 1)]
            return next((each for each in (key, *rest) if isinstance(each, CellError)), None) or body(on, key, *rest)

        if not any(isinstance(value, list) for value in singles):
            return one(*singles)  # type: ignore[arg-type]
        return broadcast(lambda *values: on.rows(one(*values))[0][0], singles)

    return function


def _missing(key: Value) -> Fault:
    return Fault("#N/A", f"It looks for {'a blank' if key is None else repr(key).removesuffix('.0')}, in vain.")


def _match(on: Evaluator, key: Value, line: Any, order: float = 1.0) -> Value:
    if key is None or 1 not in _shape(line):
        return NA
    keys = _keys(on, line)
    return float(keys.bisect(key, descending=order < 0) if order else keys.equal(key, wildcards=True)) or _missing(key)


def _vertical(on: Evaluator, key: Value, table: Table, column: float, ordered: float = 1.0) -> Result:
    place = _match(on, key, part(table, [0.0, 1.0]), float(bool(ordered)))
    return part(table, [place, column]) if column >= 1 else VALUE


def _horizontal(on: Evaluator, key: Value, table: Table, row: float, ordered: float = 1.0) -> Result:
    place = _match(on, key, part(table, [1.0, 0.0]), float(bool(ordered)))
    return part(table, [row, place]) if row >= 1 else VALUE


def _lookup(on: Evaluator, key: Value, table: Table, results: Table | None = None) -> Result:
    height, width = _shape(table)
    if results is None:
        return _horizontal(on, key, table, float(height)) if width > height else _vertical(on, key, table, float(width))
    return part(results, [_match(on, key, part(table, [1.0, 0.0] if width > height else [0.0, 1.0]))])


def _x_match(on: Evaluator, key: Value, line: Table, mode: float = 0.0, direction: float = 1.0) -> Value:
    if mode not in (-1, 0, 1, 2):
        raise Unable(f"The calculator has no match mode {mode:g}.", "#VALUE!")
    if 1 not in _shape(line):
        return VALUE
    keys, last = _keys(on, line), direction == -1
    if abs(mode) == 1:
        return float(keys.nearest(key, larger=mode > 0, last=last)) or _missing(key)
    return float(keys.equal(key, wildcards=mode == 2, last=last)) or _missing(key)


def _x_lookup(on: Evaluator, nodes: Sequence[Node]) -> Result:
    def body(on: Evaluator, key: Value, line: Table, results: Table, _: float = 0.0, *modes: float) -> Result:
        across = _shape(line)[1] > 1 or _shape(results)[0] > 1 == _shape(line)[0]
        if _shape(line)[across] != _shape(results)[across]:
            return VALUE
        place = _x_match(on, key, line, *modes)
        if isinstance(place, CellError) and place.code == "#N/A" and len(nodes) > 3 and nodes[3] is not SKIPPED:
            return on.evaluate(nodes[3])
        return part(results, [0.0, place] if across else [place, 0.0])

    return _looking_up((1, 2), body)(on, [*nodes[:3], SKIPPED, *nodes[4:]])


FUNCTIONS: dict[str, tuple[Function, int, int]] = {
    "MATCH": (_looking_up((1,), _match), 2, 3),
    "VLOOKUP": (_looking_up((1,), _vertical), 3, 4),
    "HLOOKUP": (_looking_up((1,), _horizontal), 3, 4),
    "LOOKUP": (_looking_up((1, 2), _lookup), 2, 3),
    "XMATCH": (_looking_up((1,), _x_match), 2, 4),
    "XLOOKUP": (_x_lookup, 3, 6),
}
