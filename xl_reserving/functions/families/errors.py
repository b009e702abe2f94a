"""RESERVING_ERRORS."""

from xl_reserving.functions.call import Call
from xl_reserving.functions.catalogue import worksheet_function
from xl_reserving.functions.failures import FAILURES
from xl_reserving.functions.tables import Table


@worksheet_function(
    "RESERVING_ERRORS",
    family="Errors",
    help="The latest failures of reserving formulas, newest first, with the function, the cell and the cause.",
    arguments=(),
    returns="table",
    volatile=True,
)
def _errors(call: Call) -> Table:
    rows = [[failure.function, failure.cell, failure.cause] for failure in FAILURES.latest()]
    return Table(["Function", "Cell", "Cause"], rows or [["", "", "No failures."]])
