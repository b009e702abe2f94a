"""Calling a function by name: one of ours through ``dispatch``, or a native one."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import cache, partial

from xl_reserving.functions import CATALOGUE
from xl_reserving.functions.cells import CellError, Output
from xl_reserving.functions.failures import FAILURES, Failure
from xl_reserving.hosts.dispatch import Anchor, dispatch
from xl_reserving.hosts.headless import addressing, everyday, logic
from xl_reserving.hosts.headless.book import Area, Formula, Rows, Value
from xl_reserving.hosts.headless.evaluator import Evaluator, Function, Lambda, Result
from xl_reserving.hosts.headless.faults import VALUE, Fault, Unable
from xl_reserving.hosts.headless.native import Argument, unknown_function
from xl_reserving.hosts.headless.operators import broadcast, to_number, to_text
from xl_reserving.hosts.headless.references import Areas
from xl_reserving.hosts.headless.signatures import RENAMED, SIGNATURES, parameter_kinds
from xl_reserving.hosts.headless.syntax import SKIPPED, Node

_OWN = logic.FUNCTIONS | addressing.FUNCTIONS | everyday.FUNCTIONS

# The failure log belongs to the process, and RESERVING_ERRORS() must not show another thread's workbook.
_LOG_LOCK = threading.Lock()


class Calls:
    """The calls of one pass. ``known`` is what the log of failures shows to the functions that read it."""

    def __init__(self, known: Sequence[Failure]) -> None:
        self.known = known
        self.log_was_read = False
        self.failures: dict[Formula, dict[Failure, None]] = {}
        """Has a key for every formula that called one of our functions."""

    def find(self, name: str) -> Function:
        return partial(self._reserving, name) if name in CATALOGUE else _native_function(name)

    def _reserving(self, name: str, on: Evaluator, nodes: Sequence[Node]) -> Result:
        results = [_whole(on, node) for node in nodes]
        arguments = [on.cells(result) for result in results]

        def locate(index: int) -> Anchor | None:
            area = results[index] if index < len(results) else None
            return Anchor(area.sheet, area.top - 1, area.left - 1) if isinstance(area, Area) else None

        with _LOG_LOCK:
            if CATALOGUE[name].volatile:
                self.log_was_read = True
                FAILURES.clear()
                for failure in reversed(self.known):
                    FAILURES.record(failure)
            output = dispatch(name, arguments, on.formula.address, locate)
        failures = self.failures.setdefault(on.formula, {})
        if isinstance(output, Failure):
            failures[output] = None
            return Fault("#VALUE!", output.cause, name)
        return _as_result(output)


def _whole(on: Evaluator, node: Node) -> Result:
    """Nobody means one cell of the premiums by ``premium*1.1`` in a reserving function."""
    return on.evaluate(node) if on.formula.kind != "plain" else on.having(node, as_typed=True)


def _as_result(output: Output) -> Value | Rows:
    if not isinstance(output, list):
        return output
    return [[float(cell) if type(cell) is int else cell for cell in row] for row in output]


@cache
def _native_function(name: str) -> Function:
    name = RENAMED.get(name, name)
    if name in SIGNATURES:
        return partial(_delegated, name)
    if name not in _OWN:
        raise unknown_function(name)
    function, least, most = _OWN[name]

    def checked(on: Evaluator, nodes: Sequence[Node]) -> Result:
        if not least <= len(nodes) <= most:
            raise Unable(f"The calculator cannot do {name} with {len(nodes)} arguments.", "#VALUE!", name)
        return function(on, nodes)

    return checked


def _delegated(name: str, on: Evaluator, nodes: Sequence[Node]) -> Result:
    kinds = parameter_kinds(SIGNATURES[name], len(nodes))
    arguments: list[Argument] = [None] * len(nodes)
    singles: dict[int, Value | Rows] = {}
    for index, (kind, node) in enumerate(zip(kinds, nodes, strict=True)):
        if node is SKIPPED:
            continue
        if kind in "ra":
            arguments[index] = _range(on, on.array(node) if kind == "a" else on.evaluate(node))
        else:
            singles[index] = on.operand(node)

    def call(*values: Value) -> Value | Rows:
        for index, value in zip(singles, values, strict=True):
            if isinstance(value, CellError) and name != "ERROR.TYPE":
                return value
            arguments[index] = converted = _converted(kinds[index], value)
            if isinstance(converted, CellError) and kinds[index] == "n":
                return converted
        return on.natives.call(name, arguments)

    if not any(isinstance(value, list) for value in singles.values()):
        return call(*singles.values())  # type: ignore[arg-type]
    return broadcast(lambda *values: on.rows(call(*values))[0][0], list(singles.values()))


def _range(on: Evaluator, result: Result) -> Argument:
    if isinstance(result, Areas):
        return [[value] for area in result for row in on.grid.rows(area) for value in row]
    return VALUE if isinstance(result, Lambda) else result


def _converted(kind: str, value: Value) -> Value:
    return to_number(value) if kind == "n" else to_text(value) if kind == "t" else 0.0 if value is None else value
