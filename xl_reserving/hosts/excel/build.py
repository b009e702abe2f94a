"""Building the add-in, and workbooks that carry the wrappers, without Excel."""

from __future__ import annotations

import io
import re
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError
from pyopenvba.vba import VBAModuleKind, VBAProject

from xl_reserving.core.errors import ReservingError
from xl_reserving.hosts.excel.wrappers import vba_sources
from xl_reserving.hosts.excel.xlwings_vba import server_class

_PLAIN_WORKBOOK = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_WORKBOOK = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def with_wrappers(xlsx: bytes) -> bytes:
    """An .xlsx as an .xlsm that carries the VBA for every function. All its parts are kept.

    The file holds no path. It uses the Python that ``xl-reserving install`` set up for whoever opens it.
    """
    try:
        relabelled = _edit_part(xlsx, "[Content_Types].xml", _allow_macros)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "book.xlsm")
            path.write_bytes(relabelled)
            with ExcelFile(path) as book:
                _add_modules(book.add_vba_project())
                book.save()
            return path.read_bytes()
    except (zipfile.BadZipFile, KeyError, PyOpenVBAError) as error:
        raise ReservingError(f"The wrappers cannot be added to this file: {error}") from error


def build_addin() -> bytes:
    """The .xlam."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "addin.xlam")
        with ExcelFile.create_new(path) as book:
            book.vba_project().delete_module("Module1")
            _add_modules(book.vba_project())
            book.save()
        return _edit_part(path.read_bytes(), "docProps/core.xml", _name_author)


def is_current(path: Path) -> bool:
    """Whether a file holds the very VBA that would be built now."""
    try:
        with ExcelFile(path) as book:
            held = book.vba_modules()
    except (zipfile.BadZipFile, PyOpenVBAError):
        return False
    return all(held.get(Path(name).stem, "").endswith(source) for name, source in project_sources().items())


def project_sources() -> dict[str, str]:
    """Each module as it goes into a file, by file name."""
    sources = vba_sources()
    sources["XlrServer.cls"] = server_class(sources["XlrServer.cls"])
    return {name: source.replace("\n", "\r\n") for name, source in sources.items()}


def _add_modules(project: VBAProject) -> None:
    for name, source in project_sources().items():
        kind = VBAModuleKind.other if name.endswith(".cls") else VBAModuleKind.standard
        project.add_module(Path(name).stem, source, kind=kind)


def _allow_macros(content_types: bytes) -> bytes:
    if _PLAIN_WORKBOOK not in content_types:
        raise ReservingError("The wrappers can be added only to an .xlsx workbook, which has no macros of its own.")
    return content_types.replace(_PLAIN_WORKBOOK, _MACRO_WORKBOOK)


def _name_author(properties: bytes) -> bytes:
    """pyOpenVBA's blank add-in names the person who saved it."""
    return re.sub(rb"(<dc:creator>|<cp:lastModifiedBy>)[^<]*", rb"\1xl_reserving", properties)


def _edit_part(package: bytes, name: str, edit: Callable[[bytes], bytes]) -> bytes:
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(edited, "w") as target:
        replacement = edit(source.read(name))
        for part in source.infolist():
            target.writestr(part, replacement if part.filename == name else source.read(part))
    return edited.getvalue()
