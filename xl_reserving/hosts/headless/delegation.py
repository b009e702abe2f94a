"""Preparing the arguments of a native function, so that formualizer is asked only what it answers rightly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xl_reserving.functions.cells import CellError
from xl_reserving.hosts.headless.arrays import REARRANGING
from xl_reserving.hosts.headless.book import Area, Rows, Value
from xl_reserving.hosts.headless.corrections import ADAPTED, REPLACED
from xl_reserving.hosts.headless.evaluator import Evaluator, Result
from xl_reserving.hosts.headless.faults import NUM, Unable
from xl_reserving.hosts.headless.native import Argument
from xl_reserving.hosts.headless.operators import broadcast, to_number, to_text
from xl_reserving.hosts.headless.references import Areas
from xl_reserving.hosts.headless.signatures import SIGNATURES, parameter_kinds
from xl_reserving.hosts.headless.syntax import SKIPPED, Node

_IN_PYTHON = REPLACED | REARRANGING
DELEGATED = SIGNATURES | {name: signature for name, (signature, _) in (_IN_PYTHON | ADAPTED).items()}


def delegate(name: str, on: Evaluator, nodes: Sequence[Node]) -> Result:
    kinds = parameter_kinds(DELEGATED[name], len(nodes))
    arguments: list[Argument] = [None] * len(nodes)
    singles: dict[int, Value | Rows] = {}
    for index, (kind, node) in enumerate(zip(kinds, nodes, strict=True)):
        if node is SKIPPED:
            continue
        if kind in "ntv":
            singles[index] = on.operand(node)
            continue
        arguments[index] = argument = _whole(on, on.evaluate(node) if kind == "r" else on.array(node))
        if kind != "m" and (error := on.first_error(argument)):
            return error

    def call(*values: Value) -> Value | Rows:
        for index, value in zip(singles, values, strict=True):
            arguments[index] = converted = _converted(kinds[index], value)
            if isinstance(converted, CellError) and name != "ERROR.TYPE":
                return converted
        return _call(name, on, arguments)

    if not any(isinstance(value, list) for value in singles.values()):
        return call(*singles.values())  # type: ignore[arg-type]
    return broadcast(lambda *values: on.rows(call(*values))[0][0], list(singles.values()))


def _whole(on: Evaluator, result: Result) -> Argument:
    if isinstance(result, Areas):
        return [[value] for area in result for row in on.grid.rows(area) for value in row]
    return result if isinstance(result, Area | list) else on.content(result)


def _converted(kind: str, value: Value) -> Value:
    if isinstance(value, CellError):
        return value
    return to_number(value) if kind == "n" else to_text(value) if kind == "t" else 0.0 if value is None else value


def _call(name: str, on: Evaluator, arguments: list[Argument]) -> Value | Rows:
    if name in SIGNATURES:
        return on.natives.call(name, arguments)
    values: list[Any] = arguments
    if name in ADAPTED:
        function, values = ADAPTED[name][1], [lambda other, *rest: on.natives.call(other, rest), *arguments]
    else:
        function, kinds = _IN_PYTHON[name][1], parameter_kinds(DELEGATED[name], len(arguments))
        pairs = zip(kinds, arguments, strict=True)
        values = [on.rows(each) if kind in "ram" and each is not None else each for kind, each in pairs]
    try:
        return function(*values)
    except OverflowError:
        return NUM
    except (TypeError, ValueError, IndexError):
        raise Unable(f"The calculator cannot do {name} with these arguments.", "#VALUE!", name) from None
