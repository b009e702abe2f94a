"""``install``, ``uninstall`` and ``doctor``: live formulas in Excel or LibreOffice Calc."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from xl_reserving.cli import Commands
from xl_reserving.core.errors import ReservingError

if TYPE_CHECKING:
    from xl_reserving.hosts.calc.installation import CalcInstallation
    from xl_reserving.hosts.excel.installation import ExcelInstallation


def register(commands: Commands) -> None:
    for name, run, summary in (
        ("install", _install, "make the formulas work in Excel or LibreOffice Calc, for this user"),
        ("uninstall", _uninstall, "undo what install did"),
        ("doctor", _doctor, "test each link between the spreadsheet and Python, and say how to mend it"),
    ):
        parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        parser.add_argument("--host", choices=("excel", "calc"), help="by default excel on Windows, otherwise calc")
        parser.add_argument("--profile", type=Path, metavar="DIR", help="a LibreOffice profile other than the usual")
        parser.set_defaults(run=run)


def _installation(arguments: argparse.Namespace) -> CalcInstallation | ExcelInstallation:
    host = arguments.host or ("excel" if sys.platform == "win32" and not arguments.profile else "calc")
    if host == "calc":
        from xl_reserving.hosts.calc.installation import CalcInstallation

        return CalcInstallation(arguments.profile)
    if arguments.profile:
        raise ReservingError("--profile is for --host calc.")
    from xl_reserving.hosts.excel.installation import ExcelInstallation
    from xl_reserving.hosts.excel.windows import Windows

    return ExcelInstallation(Windows.here())


def _install(arguments: argparse.Namespace) -> int:
    print(_installation(arguments).install())
    return 0


def _uninstall(arguments: argparse.Namespace) -> int:
    print(_installation(arguments).uninstall())
    return 0


def _doctor(arguments: argparse.Namespace) -> int:
    failed = False
    for check in _installation(arguments).doctor():
        print(f"{'FAILED' if check.remedy else 'ok':<7}{check.link}: {check.finding}", flush=True)
        if check.remedy:
            print(f"{'':<7}{check.remedy}")
            failed = True
    return int(failed)
