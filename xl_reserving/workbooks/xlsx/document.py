"""A workbook file, opened: its structure, and its sheets as they are asked for."""

from __future__ import annotations

from functools import cached_property

from xl_reserving.core.errors import ReservingError
from xl_reserving.hosts.headless.book import Book, ListTable, Sheet
from xl_reserving.workbooks.xlsx import markup
from xl_reserving.workbooks.xlsx.cells import read_cells
from xl_reserving.workbooks.xlsx.package import Package
from xl_reserving.workbooks.xlsx.styles import Styles
from xl_reserving.workbooks.xlsx.worksheet import Worksheet, area_of

MAX_SHEET_BYTES = 256 * 1024**2
"""Of all sheets' XML: about five million cells, which take twenty times as much in memory."""


class Document:
    """``book`` has every sheet, name and table at once, but a sheet's cells only after ``load``."""

    def __init__(self, content: bytes, label: str = "The workbook") -> None:
        self.package = package = Package(content, label)
        self.part = next((each.part for each in package.relationships("") if each.kind == "officeDocument"), "")
        if self.part.endswith(".bin"):
            raise ReservingError(f"{label} is in the binary .xlsb format. Save it as .xlsx or .xlsm.")
        root = package.tree(self.part) if self.part else None
        if root is None or root.tag != "workbook":
            raise ReservingError(f"{label} is not an .xlsx or .xlsm workbook. Save it as one.")
        self.related = list(package.relationships(self.part))
        self.settings = {key: value for each in root for key, value in each.attrib.items()}
        self.book = Book(date1904=markup.is_true(self.settings.get("date1904")))
        self.worksheets: dict[str, Worksheet] = {}
        self._parts: dict[str, str] = {}
        order = [self._add_sheet(each.attrib) for each in root.iterfind("sheets/sheet")]
        if not self._parts:
            raise ReservingError(f"{label} has no sheet with cells.")
        for each in root.iterfind("definedNames/definedName"):
            index, name = each.get("localSheetId", ""), each.get("name", "")
            scope = order[int(index)] if index.isdigit() and int(index) < len(order) else ""
            self.book.names[scope.lower(), name.lower()] = name, each.text or "#REF!"

    def _add_sheet(self, values: dict[str, str]) -> str:
        name = markup.decode_text(values.get("name", ""))
        key = next((value for key, value in values.items() if key.endswith("}id")), None)
        link = next((each for each in self.related if each.id == key), None)
        if link is None and key:
            raise self.package.damaged(f"the sheet '{name}' is missing")
        if link and link.kind == "worksheet":
            self._parts[name] = link.part
            self.book.sheets[name.lower()] = sheet = Sheet(name)
            for each in self.package.relationships(link.part):
                if each.kind == "table":
                    self._add_table(sheet, each.part)
        return name

    def _add_table(self, sheet: Sheet, part: str) -> None:
        root = self.package.tree(part)
        columns = tuple(markup.decode_text(each.get("name", "")) for each in root.iter("tableColumn"))
        try:
            area = area_of(sheet.name, root.get("ref", ""))
            table = ListTable(area, columns, int(root.get("headerRowCount", 1)), int(root.get("totalsRowCount", 0)))
        except ValueError as error:
            raise self.package.damaged(f"in {part}, {error}") from error
        self.book.tables[(root.get("displayName") or root.get("name", "")).lower()] = table
        sheet.filtered |= root.find("autoFilter/filterColumn") is not None

    def part_of_kind(self, kind: str) -> str | None:
        return next((each.part for each in self.related if each.kind == kind and each.part in self.package), None)

    @cached_property
    def styles(self) -> Styles:
        return Styles(self.package, self.part_of_kind("styles"))

    @cached_property
    def _strings(self) -> list[str]:
        part = self.part_of_kind("sharedStrings")
        text = markup.without_asides(self.package.text(part)) if part else ""
        return [markup.string_item(item) for _, item in markup.element("si").findall(text)]

    def load(self, name: str) -> Sheet:
        sheet = self.book.sheet(name)
        if sheet.name not in self.worksheets:
            text, strings, dates = self.package.text(self._parts[sheet.name]), self._strings, self.styles.dates
            try:
                self.worksheets[sheet.name] = xml = Worksheet(text)
                read_cells(self.book, sheet, xml, strings, dates)
            except (ValueError, KeyError) as error:
                raise self.package.damaged(f"on the sheet '{sheet.name}', {error}") from error
            self._mark_uncalculated(sheet)
        return sheet

    def load_all(self) -> Book:
        size = sum(map(self.package.size, self._parts.values()))
        if size > MAX_SHEET_BYTES:
            raise ReservingError(
                f"{self.package.label} is too large to calculate: its sheets unpack to {size:,} bytes, and the limit "
                f"is {MAX_SHEET_BYTES:,}. Move long listings to a file of their own."
            )
        for name in self._parts:
            self.load(name)
        return self.book

    def _mark_uncalculated(self, sheet: Sheet) -> None:
        # XlsxWriter stores 0 for every formula and asks for a calculation on opening.
        zeros = all(sheet.values.get(position) in (None, 0.0) for position in sheet.formulas)
        placeholders = zeros and markup.is_true(self.settings.get("fullCalcOnLoad"))
        for (row, column), formula in sheet.formulas.items():
            formula.stored &= not placeholders
            if formula.kind == "plain" and not formula.stored:
                # The same text down a column, as =premium*rate, can only mean the cell in line with each.
                beside = ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))
                if not any(at in sheet.formulas and sheet.formulas[at].text == formula.text for at in beside):
                    formula.kind = "typed"

    def to_bytes(self) -> bytes:
        for name, xml in self.worksheets.items():
            if xml.changed:
                self.package.write(self._parts[name], xml.to_text())
        return self.package.to_bytes()
