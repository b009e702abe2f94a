"""Our VBA: a wrapper and help for each catalogue function, and the two modules that they share.

``python -m xl_reserving.hosts.excel.wrappers vba`` writes it all into the folder vba, for people to read.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

from xl_reserving.core.files import write_atomically
from xl_reserving.functions import CATALOGUE, WorksheetFunction

_LONGEST_HELP = 255
_LITERAL_LENGTH = 100
_TERMS_IN_A_LINE = 6

# The reserved identifiers of [MS-VBAL] 3.3.5.2, then other words of statements, then what a wrapper itself uses.
_RESERVED = frozenset(
    """abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec
    cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare
    defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do
    doevents double each else elseif empty end endif enum eqv erase event exit false fix for friend function get
    global gosub goto if imp implements in input inputb int integer is lbound len lenb let like lineinput lock long
    longlong longptr loop lset me mod new next not nothing null on open option optional or paramarray preserve print
    private pset public put raiseevent redim rem resume return rset scale seek select set sgn shared single spc static
    stop string sub tab then to true type typeof ubound unlock until variant wend while with withevents write xor
    base compare error line local name object property step time width
    application xlrcall""".split()  # noqa: SIM905
)


def vba_sources() -> dict[str, str]:
    """Each module's text, by file name."""
    folder = Path(__file__).parent
    shared = {name: (folder / name).read_text(encoding="ascii") for name in ("XlrCalls.bas", "XlrServer.cls")}
    functions = sorted(CATALOGUE.values(), key=lambda function: function.name)
    return {
        "XlrFunctions.bas": _module("XlrFunctions", [], [_wrapper(function) for function in functions]),
        "XlrHelp.bas": _module("XlrHelp", ["Option Private Module"], _help_procedures(functions)),
        **shared,
    }


def _module(name: str, options: list[str], procedures: list[list[str]]) -> str:
    note = "' Generated from the catalogue by: python -m xl_reserving.hosts.excel.wrappers vba"
    head = [f'Attribute VB_Name = "{name}"', note, "Option Explicit", *options]
    return "\n\n".join("\n".join(lines) for lines in (head, *procedures)) + "\n"


def _wrapper(function: WorksheetFunction) -> list[str]:
    names = [f"{a.name}_arg" if a.name.lower() in _RESERVED else a.name for a in function.arguments]
    # All are Optional: Excel would refuse a missing argument itself, and leave no cause.
    parameters = ", ".join(f"Optional {name} As Variant" for name in names)
    return [
        f"Public Function {function.name}({parameters}) As Variant",
        *(["    Application.Volatile"] if function.volatile else []),
        f'    {function.name} = XlrCall("{function.name}", Array({", ".join(names)}))',
        "End Function",
    ]


def _help_procedures(functions: list[WorksheetFunction]) -> list[list[str]]:
    """One procedure for each function, because a single one would pass VBA's limit of 64 KB."""
    calls = [f"    Describe_{function.name}" for function in functions]
    return [["Public Sub XlrDescribeAll()", *calls, "End Sub"], *map(_help_procedure, functions)]


def _help_procedure(function: WorksheetFunction) -> list[str]:
    hints = [f"Optional. {a.help}" if a.optional else a.help for a in function.arguments]
    variables = [f"hint{number}" for number in range(1, len(hints) + 1)]
    texts = dict(zip(["summary", *variables], [function.help, *hints], strict=True))
    family = " & ".join(_terms(f"Reserving: {function.family}"))
    return [
        f"Private Sub Describe_{function.name}()",
        "    Dim " + ", ".join(f"{variable} As String" for variable in texts),
        *(line for variable, text in texts.items() for line in _assignments(variable, text)),
        f'    XlrDescribe "{function.name}", {family}, summary, Array({", ".join(variables)})',
        "End Sub",
    ]


def _assignments(variable: str, text: str) -> list[str]:
    """Short statements that build up a text: VBA limits both a line's length and its continuations."""
    terms = _terms(text[:_LONGEST_HELP])
    lines = [" & ".join(terms[i : i + _TERMS_IN_A_LINE]) for i in range(0, len(terms), _TERMS_IN_A_LINE)]
    return [f"    {variable} = {f'{variable} & ' if i else ''}{line}" for i, line in enumerate(lines)]


def _terms(text: str) -> list[str]:
    """Literals and ChrW calls, so that the source reads the same in every code page."""
    pieces = re.findall(rf"([ -~]{{1,{_LITERAL_LENGTH}}})|(.)", text, flags=re.DOTALL)
    return ['"' + plain.replace('"', '""') + '"' if plain else f"ChrW({ord(other)})" for plain, other in pieces]


if __name__ == "__main__":
    for _name, _source in vba_sources().items():
        print(write_atomically(Path(sys.argv[1] if sys.argv[1:] else "vba", _name), _source.encode("ascii")))
