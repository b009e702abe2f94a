"""Our two edits to a LibreOffice profile. They change its text in place, so that all else stays as it was."""

from __future__ import annotations

import re

from xl_reserving.core.errors import ReservingError
from xl_reserving.hosts.calc.basic import MODULE

_ELEMENT = f' <library:element library:name="{MODULE}"/>\n'
_LISTED = re.compile(rf'[ \t]*<library:element\s+library:name="{MODULE}"\s*/>\r?\n?')
_LIBRARY_END = "</library:library>"

_ALWAYS = '<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop>'
_ITEM = f'<item oor:path="/org.openoffice.Office.Calc/Formula/Load">{_ALWAYS}</item>'
_RECALCULATION = re.compile(r'<prop oor:name="OOXMLRecalcMode"(?:[^>]*/>|.*?</prop>)', re.DOTALL)
_SETTINGS_END = "</oor:items>"


def lists_module(library: str) -> bool:
    return bool(_LISTED.search(library))


def with_module(library: str) -> str:
    """script.xlb of the Standard library, listing our module."""
    if lists_module(library):
        return library
    opened = re.sub(r"(<library:library\s[^>]*?)\s*/>", rf"\1>\n{_LIBRARY_END}", library)
    return _insert(_ELEMENT, opened, _LIBRARY_END, "basic/Standard/script.xlb")


def without_module(library: str) -> str:
    return _LISTED.sub("", library)


def recalculation(settings: str) -> str:
    """The text in registrymodifications.xcu that says when an .xlsx is recalculated on loading, if any."""
    found = _RECALCULATION.findall(settings)
    return found[-1] if found else ""


def always_recalculates(settings: str) -> bool:
    return bool(re.search(r"<value>\s*0\s*</value>", recalculation(settings)))


def with_recalculation(settings: str) -> str:
    if recalculation(settings):
        return _RECALCULATION.sub(_ALWAYS, settings)
    return _insert(f"{_ITEM}\n", settings, _SETTINGS_END, "registrymodifications.xcu")


def with_recalculation_restored(settings: str, previous: str) -> str:
    """As before installing, unless the user has chosen something else since."""
    if not always_recalculates(settings):
        return settings
    if not previous:
        settings = re.sub(re.escape(_ITEM) + r"\r?\n?", "", settings)
    return _RECALCULATION.sub(lambda _: previous, settings)


def _insert(addition: str, text: str, end: str, file: str) -> str:
    if end not in text:
        raise ReservingError(f"{file} in the LibreOffice profile is damaged. Mend it, or reset the profile.")
    return text.replace(end, addition + end)
