"""``xl-reserving calc``."""

from __future__ import annotations

import argparse
import sys

from xl_reserving.cli import Commands


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "calc",
        help="recalculate a workbook with no spreadsheet program",
        description="Calculate every formula of a workbook and store its value. All else in the file stays as it "
        "was. Each failed cell is listed with its cause; the file is still written, and the exit status is 1.",
    )
    parser.add_argument("workbook", metavar="IN", help="an .xlsx or .xlsm file")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="where to write (default: replace IN; with --values, IN_values)"
    )
    parser.add_argument(
        "--values", action="store_true", help="replace the formulas by their values, for readers without the add-in"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from xl_reserving.workbooks.calculate import calculate

    result = calculate(arguments.workbook, arguments.output, values=arguments.values)
    for failure in result.failures:
        print(failure, file=sys.stderr)
    for failure in result.handled:
        print(f"Caught by its own formula: {failure}", file=sys.stderr)
    counted = f"{result.formulas:,} formula{'' if result.formulas == 1 else 's'}"
    print(f"Wrote {result.path}: {counted}, {len(result.failures):,} failed.")
    return 1 if result.failures else 0
