"""Reading and comparing whole workbooks."""

import io
import math

from openpyxl import load_workbook


def contents(content, *, formulas=False):
    """Every filled cell by its address."""
    book = load_workbook(io.BytesIO(content), data_only=not formulas)
    return {
        f"{sheet.title}!{cell.coordinate}": (cell.value.ref, cell.value.text)
        if hasattr(cell.value, "ref")
        else cell.value
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


def errors(content):
    return {address: value for address, value in contents(content).items() if str(value).startswith("#")}


def differences(first, second, tolerance):
    def same(a, b):
        if isinstance(a, int | float) and isinstance(b, int | float):
            return math.isclose(a, b, rel_tol=tolerance, abs_tol=tolerance)
        return a == b

    pairs = {address: (first.get(address), second.get(address)) for address in first | second}
    return {address: pair for address, pair in pairs.items() if not same(*pair)}


def column(result, name):
    return [row[0] for row in result.rows(name)]
