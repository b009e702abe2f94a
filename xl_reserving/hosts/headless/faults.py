"""The two ways in which a formula fails."""

from __future__ import annotations

from dataclasses import dataclass

from xl_reserving.functions.cells import CellError

_MEANINGS = {
    "#DIV/0!": "It divides by zero or by a blank.",
    "#N/A": "A value that it looks for is not there.",
    "#NUM!": "A number is out of range.",
    "#REF!": "It refers to a cell that does not exist.",
    "#VALUE!": "A value is of the wrong kind, such as text where a number belongs.",
    "#NULL!": "Its ranges have no cell in common.",
    "#CALC!": "Its result is an empty array.",
}


@dataclass(frozen=True)
class Fault(CellError):
    """An error value that Excel would show too, so IFERROR may catch it. It remembers where it arose."""

    cause: str = ""
    function: str = ""
    cell: str = ""
    """Empty until the error leaves the formula in which it arose."""
    intended: bool = False
    """From NA(), or the padding of an array: no failure in the cell where it arises."""


def explain(error: CellError) -> str:
    cause = error.cause if isinstance(error, Fault) else ""
    return cause or f"{error.code}: {_MEANINGS.get(error.code, 'It gives an error value.')}"


class Unable(Exception):
    """The calculator does not know what Excel would give. No IFERROR catches this, and dependents share it."""

    def __init__(self, cause: str, code: str = "#N/A", function: str = "", cell: str = "") -> None:
        super().__init__(cause)
        self.fault = Fault(code, cause, function, cell)


DIV0, NA, NUM, REF, VALUE = map(Fault, ("#DIV/0!", "#N/A", "#NUM!", "#REF!", "#VALUE!"))
INTENDED_NA = Fault("#N/A", intended=True)
