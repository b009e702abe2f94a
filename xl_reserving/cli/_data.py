"""The flags that say how to read a data file, shared by the commands that take one."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xl_reserving.workbooks.data import DataSpec

_GRAINS = ("year", "half", "quarter", "month")


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _word(text: str) -> str:
    return text.lower().replace("-", "_")


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the data (detected unless given)").add_argument
    add("--layout", choices=("wide", "long", "listing"), help="a triangle, a row for each cell, or for each payment")
    add("--sheet", help="the sheet of a workbook")
    add("--range", help="a defined name or an address in a workbook")
    add(
        "--column",
        action="append",
        type=pair,
        default=[],
        metavar="ROLE=NAME",
        help="the heading of origin, valuation, age, payment, paid, incurred, case, bulk or premium; repeatable",
    )
    add("--where", action="append", type=pair, default=[], metavar="NAME=VALUE", help="keep only such rows; repeatable")
    add("--valuation", metavar="V", help="leave out what is later than this: 2024, 2024Q2 or 2024-06-30")
    add("--grain", choices=_GRAINS, help="the origin period of a listing (default: year)")
    add("--dev-grain", choices=_GRAINS, help="the development period of a listing (default: the grain)")
    add("--complete", action="store_true", default=None, help="a listing that starts late or stops early is whole")
    add("--year-end", type=int, metavar="MONTH", help="the last month of the financial year (default: 12)")
    add("--incremental", action=argparse.BooleanOptionalAction, help="the amounts are movements, not running totals")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--dates", choices=("day_first", "month_first"), type=_word, help="the order of dates such as 01/02/2024")
    add("--encoding", help="of a text file, such as cp1250")


def data_spec(arguments: argparse.Namespace, **more: Any) -> DataSpec:
    """The flags as a ``DataSpec``. ``more`` gives other fields; a flag that is set comes first."""
    from xl_reserving.workbooks.data import DataSpec

    names = ("layout", "sheet", "range", "valuation", "grain", "dev_grain", "complete", "year_end")
    flags = {name: getattr(arguments, name) for name in (*names, "incremental", "decimal", "dates", "encoding")}
    given = {name: value for fields in (more, flags) for name, value in fields.items() if value is not None}
    columns = {role.lower(): name for role, name in arguments.column}
    return DataSpec(columns=columns, where=dict(arguments.where), **given)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
