"""The parts of a Windows machine that installing touches. Tests put others in their place."""

from __future__ import annotations

import contextlib
import importlib
import locale
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xl_reserving.core.errors import ReservingError

_PROGRAM_KEY = r"Software\VB and VBA Program Settings\xl_reserving"
SETTINGS_KEY = rf"{_PROGRAM_KEY}\Excel"
"""Under HKEY_CURRENT_USER: what VBA's ``GetSetting("xl_reserving", "Excel", name)`` reads."""


@dataclass(frozen=True)
class Windows:
    python: Path
    base_python: Path
    """The folder of the Python that the virtual environment was made from."""
    appdata: Path
    code_page: str
    registry: Any
    """The module winreg."""
    start_excel: Callable[[], Any]

    @classmethod
    def here(cls) -> Windows:
        if sys.platform != "win32":
            raise ReservingError(
                "Live formulas in Excel need Windows, where alone xlwings has worksheet functions. Here, use "
                "LibreOffice Calc (xl-reserving install --host calc), or calculate a workbook with xl-reserving calc."
            )
        folders = Path(sys.executable), Path(sys.base_prefix), Path(os.environ["APPDATA"])
        return cls(*folders, locale.getencoding(), importlib.import_module("winreg"), _start_excel)

    @property
    def addin(self) -> Path:
        """Excel opens whatever is in XLSTART, and trusts that folder."""
        return self.appdata / "Microsoft" / "Excel" / "XLSTART" / "xl_reserving.xlam"

    def setting(self, name: str) -> str:
        try:
            with self.registry.OpenKey(self.registry.HKEY_CURRENT_USER, SETTINGS_KEY) as key:
                return str(self.registry.QueryValueEx(key, name)[0])
        except FileNotFoundError:
            return ""

    def save_settings(self, **settings: str) -> None:
        with self.registry.CreateKey(self.registry.HKEY_CURRENT_USER, SETTINGS_KEY) as key:
            for name, value in settings.items():
                self.registry.SetValueEx(key, name, 0, self.registry.REG_SZ, value)

    def delete_settings(self) -> None:
        for key in (SETTINGS_KEY, _PROGRAM_KEY):
            with contextlib.suppress(FileNotFoundError):
                self.registry.DeleteKey(self.registry.HKEY_CURRENT_USER, key)

    def has_excel(self) -> bool:
        try:
            with self.registry.OpenKey(self.registry.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID"):
                return True
        except FileNotFoundError:
            return False


def _start_excel() -> Any:
    """A new, hidden Excel, apart from any that the user has open."""
    return importlib.import_module("win32com.client").DispatchEx("Excel.Application")
