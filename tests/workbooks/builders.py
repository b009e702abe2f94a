"""Small workbooks for the tests of calculating and filling."""

import io
import warnings
import zipfile

import openpyxl
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName
from PIL import Image

TRIANGLE = {"A1": 100, "B1": 150, "A2": 120}
"""Its chain-ladder reserve is 60."""


def workbook(cells, **names):
    """A sheet S. An address may name another sheet."""
    book = openpyxl.Workbook()
    book.active.title = "S"
    for address, value in cells.items():
        sheet, _, cell = address.rpartition("!")
        if sheet and sheet not in book:
            book.create_sheet(sheet)
        book[sheet or "S"][cell] = value
    for name, text in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    return book


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def with_rows(rows, prefix="", encoding="utf-8"):
    """A workbook whose sheet S has this markup for its cells."""
    declared = f"xmlns{':' if prefix else ''}{prefix[:-1]}"
    xml = (
        f'<?xml version="1.0" encoding="{encoding}"?>'
        f'<{prefix}worksheet {declared}="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"<{prefix}sheetData>{rows}</{prefix}sheetData></{prefix}worksheet>"
    )
    return zipped(parts(saved(workbook({}))) | {"xl/worksheets/sheet1.xml": xml.encode(encoding)})


def stored(content, sheet="S", *, formulas=False):
    """A sheet as openpyxl reads it."""
    with warnings.catch_warnings(action="ignore"):  # About the parts that it would lose.
        return openpyxl.load_workbook(io.BytesIO(content), data_only=not formulas)[sheet]


def causes(result):
    return {failure.cell: failure.cause for failure in result.failures}


def decorated_workbook():
    """An .xlsm with everything that a load and save by openpyxl would lose."""
    buffer, picture = io.BytesIO(), io.BytesIO()
    Image.new("RGB", (4, 4)).save(picture, "png")
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        book.add_vba_project(io.BytesIO(b"macros"), is_stream=True)
        book.define_name("triangle", "=S!$A$1:$C$3")
        for address, value in TRIANGLE.items():
            sheet.write(address, value, book.add_format({"bg_color": "yellow"}))
        sheet.write_formula("E1", "=CL_RESERVE(triangle)", book.add_format({"bold": True}))
        sheet.write_dynamic_array_formula("G1", "=CL_TABLE(triangle)")
        sheet.write_rich_string("E3", "plain ", book.add_format({"italic": True}), "italic")
        sheet.write_formula("E4", "=E3")
        sheet.write_comment("E1", "Checked")
        sheet.add_sparkline("E6", {"range": "S!A1:C1"})
        sheet.data_validation("A1:C3", {"validate": "decimal", "criteria": ">=", "value": 0})
        sheet.conditional_format("A1:C3", {"type": "data_bar", "data_bar_2010": True})
        sheet.insert_textbox("A10", "A note")
        sheet.insert_image("A20", "logo.png", {"image_data": picture})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$C$1"})
        book.add_chartsheet("Chart").set_chart(chart)
    return buffer.getvalue()


def assert_only_cells_changed(before, after):
    old, new, sheet = parts(before), parts(after), "xl/worksheets/sheet1.xml"
    assert list(old) == list(new)
    assert [name for name in old if old[name] != new[name]] == [sheet]
    assert old[sheet].partition(b"</sheetData>")[2] == new[sheet].partition(b"</sheetData>")[2]
