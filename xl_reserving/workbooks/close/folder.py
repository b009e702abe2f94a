"""The folder of a close: its names, its manifest, and writing that survives being killed."""

from __future__ import annotations

import datetime
import json
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from xl_reserving.core.errors import ReservingError
from xl_reserving.core.files import PARTIAL_SUFFIX, write_atomically
from xl_reserving.workbooks.close.records import Key, Record, from_json, sha256, to_json

FORMAT, FORMAT_VERSION = "xl_reserving close", 1
MANIFEST = "manifest.json"
REPORTS = ("summary.csv", "origins.csv", "development.csv", "movement.csv", "carried.csv", "summary.xlsx")
CLOSING, REFRESHING, COMPLETE = "closing", "refreshing", "complete"

_LONGEST_NAME = 48


def stem(key: Key) -> str:
    """A file name that is safe on every system, and depends on no other segment.

    >>> stem(("Motor", "../CON"))[:-11]
    'motor_con'
    """
    if not key:
        return "all"
    folded = [part.casefold() for part in key]
    letters = unicodedata.normalize("NFKD", " ".join(folded)).encode("ascii", "ignore").decode().lower()
    words = "_".join(re.findall("[a-z0-9]+", letters))[:_LONGEST_NAME] or "segment"
    return f"{words}-{sha256(json.dumps(folded).encode())[:10]}"


def workbook_name(key: Key) -> str:
    return f"segments/{stem(key)}.xlsx"


def read_file(path: Path) -> bytes | None:
    """None if there is no such file."""
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise ReservingError(f"Cannot read {path}: {error.strerror or error}.") from error


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.backups: list[Path] = []
        self._stamp = f"{datetime.datetime.now(datetime.UTC):%Y%m%d-%H%M%S-%f}"

    def manifest(self) -> dict[str, Any] | None:
        file = self.path / MANIFEST
        if (content := read_file(file)) is None:
            return None
        try:
            manifest = dict(json.loads(content))
            ours, version = manifest["format"] == FORMAT, int(manifest["format_version"])
        except (ValueError, TypeError, KeyError):
            ours = False
        if not ours:
            raise ReservingError(f"{file} is damaged, or is not the manifest of a close.")
        if version > FORMAT_VERSION:
            raise ReservingError(
                f"{self.path} has format version {version}, and this xl_reserving reads up to {FORMAT_VERSION}. "
                "Upgrade xl_reserving."
            )
        if missing := {"state", "by", "valuation", "segments", "reports", "notes", "warnings"} - manifest.keys():
            raise ReservingError(f"{file} is damaged: it lacks {', '.join(sorted(missing))}.")
        return manifest

    def finished_manifest(self, *states: str) -> dict[str, Any]:
        manifest = self.manifest()
        if manifest is None:
            raise ReservingError(f"{self.path} holds no close: it has no {MANIFEST}.")
        if manifest["state"] not in (COMPLETE, *states):
            command = "refresh" if manifest["state"] == REFRESHING else "close"
            raise ReservingError(f"The last {command} of {self.path} did not finish. Run it again first.")
        return manifest

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        write_atomically(self.path / MANIFEST, to_json(manifest, indent=1))

    def workbook(self, key: Key) -> bytes | None:
        return read_file(self.path / workbook_name(key))

    def _record_path(self, key: Key) -> Path:
        return self.path / "records" / f"{stem(key)}.json"

    def record(self, key: Key) -> Record | None:
        """None if it is missing or damaged."""
        return _read_record(self._record_path(key))

    def required_record(self, key: Key) -> Record:
        if record := self.record(key):
            return record
        raise ReservingError(f"{self._record_path(key)} is missing or damaged. Restore it, or run that close again.")

    def save(self, record: Record) -> None:
        write_atomically(self._record_path(record.source.key), to_json(record))

    def save_with_workbook(self, record: Record, workbook: bytes) -> None:
        """The record waits under another name, so that after a kill the new workbook is not taken for an edit."""
        final = self._record_path(record.source.key)
        pending = write_atomically(final.with_suffix(".pending"), to_json(record))
        try:
            write_atomically(self.path / workbook_name(record.source.key), workbook)
        except ReservingError:
            pending.unlink()
            raise
        os.replace(pending, final)

    def recover(self) -> None:
        """Finish or remove what a killed run left."""
        for place in (".", "segments", "records"):
            for partial in (self.path / place).glob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink(missing_ok=True)
        for pending in (self.path / "records").glob("*.pending"):
            if (record := _read_record(pending)) and record.figures:
                if sha256(self.workbook(record.source.key) or b"") == record.figures.sha256:
                    os.replace(pending, pending.with_suffix(".json"))
                else:
                    pending.unlink()

    def back_up(self, name: str, content: bytes) -> None:
        self.backups.append(write_atomically(self.path / "backup" / self._stamp / name, content))

    def retire(self, record: Record) -> bool:
        """Move a workbook that has no data any more to the backups. One with edits stays, and gives False."""
        name, content = workbook_name(record.source.key), self.workbook(record.source.key)
        if content is None:
            return True
        if record.build is None or record.build.sha256 != sha256(content):
            return False
        self.back_up(name, content)
        try:
            (self.path / name).unlink()
        except OSError:
            return False
        return True

    def retire_others(self, keys: Iterable[Key]) -> list[str]:
        """Clear away the segments that an earlier run had and this one has not. Returns the workbooks that stay."""
        wanted, left = set(map(stem, keys)), []
        for path in sorted((self.path / "records").glob("*.json")):
            if path.stem not in wanted and (record := _read_record(path)):
                if self.retire(record):
                    path.unlink()
                else:
                    left.append(workbook_name(record.source.key))
        return left


def _read_record(path: Path) -> Record | None:
    content = read_file(path)
    try:
        return from_json(content) if content else None
    except (ValueError, TypeError, KeyError):
        return None
