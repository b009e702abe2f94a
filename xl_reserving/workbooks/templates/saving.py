"""Writing a workbook without destroying somebody's work.

Each file gets a seal in its zip comment: a digest of its parts and of what it was made for. Any program that
saves the file drops or breaks the seal.
"""

from __future__ import annotations

import hashlib
import io
import zipfile
from dataclasses import replace
from pathlib import Path

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.files import write_atomically
from xl_reserving.workbooks.calculate import Calculation


def check_output(path: Path, purpose: str, force: bool) -> None:
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise ReservingError(f"{path} must end in .xlsx or .xlsm.")
    if path.is_dir():
        raise ReservingError(f"{path} is a folder.")
    if path.exists() and not force and not _is_sealed(path, purpose):
        raise ReservingError(
            f"{path} exists, and has been edited or was made in another way. Choose another name, or replace it "
            "with --force (force=True in Python)."
        )


def save(result: Calculation, path: Path, purpose: str, force: bool) -> Calculation:
    """Write a calculated workbook. As .xlsm, one without macros gains the VBA that our functions need."""
    buffer = io.BytesIO(_as_suffix_says(result.content, path))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = _seal(archive, purpose)
    check_output(path, purpose, force)
    return replace(result, content=buffer.getvalue(), path=write_atomically(path, buffer.getvalue()))


def _as_suffix_says(content: bytes, path: Path) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        types = archive.read("[Content_Types].xml")
    if b"template.main+xml" in types or b"template.macroEnabled.main+xml" in types:
        raise ReservingError("The template is an .xltx or .xltm file. Save it as .xlsx or .xlsm first.")
    has_macros = b"macroEnabled.main+xml" in types
    if has_macros == (path.suffix.lower() == ".xlsm"):
        return content
    if has_macros:
        raise ReservingError(f"The template is an .xlsm file, so {path} must end in .xlsm too.")
    from xl_reserving.hosts.excel.build import with_wrappers

    return with_wrappers(content)


def _seal(archive: zipfile.ZipFile, purpose: str) -> bytes:
    parts = sorted((part.filename, part.CRC, part.file_size) for part in archive.infolist())
    return b"xl_reserving " + hashlib.sha256(ascii((purpose, parts)).encode()).hexdigest().encode()


def _is_sealed(path: Path, purpose: str) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _seal(archive, purpose)
    except (OSError, zipfile.BadZipFile):
        return False
