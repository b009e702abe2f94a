"""SUMIF and its kin. formualizer's pass over errors among the amounts, which leaves a plausible total."""

from __future__ import annotations

import datetime
import math
import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xl_reserving.functions.cells import CellError
from xl_reserving.hosts.headless.book import Area, Book, Value
from xl_reserving.hosts.headless.evaluator import Evaluator, Function, Result
from xl_reserving.hosts.headless.faults import DIV0, VALUE, Unable
from xl_reserving.hosts.headless.operators import broadcast, sort_key, to_number, wildcard_pattern
from xl_reserving.hosts.headless.syntax import Constant, Node

_SIGN = re.compile("(<>|<=|>=|<|>|=|)(.*)", re.DOTALL)
_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}


class _Cells:
    """A range made ready for many tests: its numbers in an array, and each other value only once."""

    def __init__(self, values: Sequence[Value], size: int) -> None:
        self.values = values
        self._blanks_left_out = size - len(values)
        self.numbers = np.array([value if type(value) is float else np.nan for value in values])
        self.errors = np.array([isinstance(value, CellError) for value in values])
        others: dict[Value, int] = {0.5: 0}  # Any number: they are tested apart.
        self._codes = np.array([0 if type(each) is float else others.setdefault(each, len(others)) for each in values])
        self._others = list(others)[1:]

    def count(self, picked: np.ndarray) -> float:
        """The blanks that were left out of a whole column fare as the last one that was kept."""
        return float(picked.sum() + picked[-1] * self._blanks_left_out)

    def _where(self, test: Callable[[Any], object]) -> np.ndarray:
        return np.array([False, *(bool(test(value)) for value in self._others)])[self._codes]

    def meeting(self, criterion: Value, book: Book) -> np.ndarray:
        sign, wanted = "", 0.0 if criterion is None else criterion
        if isinstance(criterion, str):
            sign, text = _SIGN.findall(criterion)[0]
            wanted = self._meaning(text, book)
        if sign in _ORDER:
            if isinstance(wanted, float):
                return _ORDER[sign](np.where(self._close(wanted), wanted, self.numbers), wanted)
            key = sort_key(str(wanted))
            return self._where(lambda value: type(value) is type(wanted) and _ORDER[sign](sort_key(str(value)), key))
        if wanted == "":
            equal = self._where(lambda value: value is None or (value == "" and not sign))
        elif isinstance(wanted, float):
            # Excel finds the text "3" by "=3", and finds it by "<>3" too.
            equal = self._close(wanted) | self._where(lambda value: sign != "<>" and _spelt_number(value) == wanted)
        elif isinstance(wanted, str):
            pattern = wildcard_pattern(wanted)
            equal = self._where(lambda value: isinstance(value, str | CellError) and _matches(pattern, value, wanted))
        else:
            equal = self._where(lambda value: type(value) is not str and str(value) == str(wanted))
        return ~equal if sign == "<>" else equal

    def _close(self, number: float) -> np.ndarray:
        return np.abs(self.numbers - number) <= abs(number) * 2**-50

    def _meaning(self, text: str, book: Book) -> Any:
        if text.upper() in ("TRUE", "FALSE"):
            return text.upper() == "TRUE"
        try:
            number = to_number(text)
        except Unable:
            if np.isnan(self.numbers).all():
                return text
            try:
                return book.serial(datetime.date.fromisoformat(text))
            except ValueError:
                pass
            raise
        return number if isinstance(number, float) else text


def _matches(pattern: re.Pattern[str], value: str | CellError, wanted: str) -> object:
    return pattern.fullmatch(value) if isinstance(value, str) else value.code == wanted.upper()


def _spelt_number(value: Value) -> Value:
    try:
        return to_number(value) if isinstance(value, str) else None
    except Unable:
        return None


def _cells(on: Evaluator, area: Area) -> _Cells:
    key = "cells", area, on.grid.shape(area)
    if key not in on.grid.memo:
        on.grid.memo[key] = _Cells([value for row in on.grid.rows(area) for value in row], area.height * area.width)
    return on.grid.memo[key]


def _over(on: Evaluator, ranges: Sequence[Result], criteria: Sequence[Node], reduce: Callable[..., Value]) -> Result:
    """The ranges that are tested come first. ``reduce`` gets the last range and which of its cells are picked."""
    areas = [each for each in ranges if isinstance(each, Area)]
    if len(areas) < len(ranges) or len({(area.height, area.width) for area in areas}) > 1:
        return next((each for each in ranges if isinstance(each, CellError)), VALUE)
    cells = [_cells(on, area) for area in areas]

    def one(*values: Value) -> Value:
        # As a criterion an error would only count other errors, and so turn a failure into a zero.
        if error := next((value for value in values if isinstance(value, CellError)), None):
            return error
        picked = [each.meeting(value, on.book) for each, value in zip(cells, values, strict=False)]
        return reduce(cells[-1], np.logical_and.reduce(picked))

    return broadcast(one, [on.operand(node) for node in criteria])


def _of_numbers(reduce: Callable[[list[float]], Value]) -> Callable[[_Cells, np.ndarray], Value]:
    def function(cells: _Cells, picked: np.ndarray) -> Value:
        errors = np.flatnonzero(picked & cells.errors)
        numbers = cells.numbers[picked & ~np.isnan(cells.numbers)]
        return cells.values[errors[0]] if len(errors) else reduce(numbers.tolist())

    return function


def _with_one_test(reduce: Callable[[list[float]], Value]) -> Function:
    def function(on: Evaluator, nodes: Sequence[Node]) -> Result:
        tested = on.evaluate(nodes[0])
        amounts = (on.evaluate(nodes[2]) if len(nodes) > 2 else None) or tested
        if isinstance(tested, Area) and isinstance(amounts, Area):
            amounts = amounts._replace(bottom=amounts.top + tested.height - 1, right=amounts.left + tested.width - 1)
        return _over(on, [tested, amounts], nodes[1:2], _of_numbers(reduce))

    return function


def _with_tests(reduce: Callable[[list[float]], Value]) -> Function:
    def function(on: Evaluator, nodes: Sequence[Node]) -> Result:
        ranges = [on.evaluate(node) for node in (*nodes[1::2], nodes[0])]
        return _over(on, ranges, nodes[2::2], _of_numbers(reduce)) if len(nodes) % 2 else VALUE

    return function


def _count(on: Evaluator, nodes: Sequence[Node]) -> Result:
    ranges = [on.evaluate(node) for node in nodes[::2]]
    return VALUE if len(nodes) % 2 else _over(on, ranges, nodes[1::2], _Cells.count)


def _mean(numbers: list[float]) -> Value:
    return math.fsum(numbers) / len(numbers) if numbers else DIV0


FUNCTIONS: dict[str, tuple[Function, int, int]] = {
    "COUNTIF": (_count, 2, 2),
    "COUNTIFS": (_count, 2, 254),
    "COUNTBLANK": (lambda on, nodes: _count(on, [nodes[0], Constant("")]), 1, 1),
    "SUMIF": (_with_one_test(math.fsum), 2, 3),
    "AVERAGEIF": (_with_one_test(_mean), 2, 3),
    "SUMIFS": (_with_tests(math.fsum), 3, 255),
    "AVERAGEIFS": (_with_tests(_mean), 3, 255),
    "MAXIFS": (_with_tests(lambda numbers: max(numbers, default=0.0)), 3, 255),
    "MINIFS": (_with_tests(lambda numbers: min(numbers, default=0.0)), 3, 255),
}
