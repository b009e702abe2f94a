"""The Basic module through which Calc finds the worksheet functions by their plain names."""

from __future__ import annotations

from pathlib import Path
from xml.sax.saxutils import escape

from xl_reserving.functions import CATALOGUE, WorksheetFunction

MODULE = "XlReserving"


def module_xml(source: str) -> str:
    """A module as LibreOffice stores it."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE script:module PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "module.dtd">\n'
        f'<script:module xmlns:script="http://openoffice.org/2000/script" script:name="{MODULE}" '
        f'script:language="StarBasic">{escape(source)}</script:module>\n'
    )


def module_source(bridge: Path, office_python: Path | None) -> str:
    """``office_python`` runs the bridge; None has LibreOffice load it into itself."""
    head = [
        "' Written by xl-reserving install, which overwrites any changes.",
        "' VBASupport makes Calc pass ranges, not values: only so can a blank, a date or an error cell be told.",
        "Option VBASupport 1",
        "Option Explicit",
        f"Const XLR_BRIDGE = {_literal(str(bridge))}",
        f"Const XLR_OFFICE_PYTHON = {_literal(str(office_python or ''))}",
    ]
    shared = Path(__file__).with_name("calls.bas").read_text(encoding="ascii")
    return "\n\n".join(["\n".join(head), shared, *(_wrapper(CATALOGUE[name]) for name in sorted(CATALOGUE))]) + "\n"


def _wrapper(function: WorksheetFunction) -> str:
    # Calc never shows these names, so they are numbered and none is a reserved word.
    # Basic drops surplus arguments in silence: one spare lets the engine see that there are too many.
    names = [f"a{number}" for number in range(len(function.arguments) + 1)]
    lines = [
        f"Function {function.name}({', '.join(f'Optional {name}' for name in names)})",
        *(_VOLATILE if function.volatile else ()),
        f'    {function.name} = XlrCall("{function.name}", Array({", ".join(names)}))',
        "End Function",
    ]
    return "\n".join(lines)


# Volatile marks the procedure that calls it, so it cannot move into a shared one.
_VOLATILE = (
    "    On Error Resume Next",
    "    XlrVolatile",
    '    CreateUnoService("ooo.vba.excel.Application").Volatile(True)',
)


def _literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
