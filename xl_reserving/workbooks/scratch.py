"""openpyxl writes each sheet through a temporary file, so making a workbook in memory can meet a full disk."""

from __future__ import annotations

import gc
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from xl_reserving.core.errors import ReservingError


def cannot_write(name: str, cause: str) -> ReservingError:
    folder = tempfile.tempdir or "the temporary folder"
    return ReservingError(f"Cannot write {name}: {cause}. Make room in {folder}, and run the same command again.")


@contextmanager
def writing(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # lxml is optional, so its error is known by name.
        if not isinstance(error, OSError) and type(error).__name__ != "SerialisationError":
            raise
        _drop_writers(error)
        raise cannot_write(name, f"a temporary file failed ({error})") from None


def _drop_writers(error: BaseException | None) -> None:
    """An abandoned sheet writer fails once more when it is collected, and Python would print that traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        while error is not None:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook
