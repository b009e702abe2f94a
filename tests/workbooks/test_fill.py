import datetime

import numpy as np
import pandas as pd
import pytest
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

from tests.workbooks.builders import assert_only_cells_changed, decorated_workbook, saved, stored, workbook
from xl_reserving import ReservingError
from xl_reserving.functions import CellError
from xl_reserving.workbooks.fill import fill, fill_bytes, named_ranges, read_names

OLD = {f"{column}{row}": 9 for column in "ABC" for row in (1, 2, 3)}
NAMES = {"block": "S!$A$1:$C$3", "down": "S!$A$1:$A$3", "across": "S!$A$1:$C$1", "one": "S!$A$1", "total": "S!$E$1"}
TEMPLATE = saved(workbook(OLD | {"E1": "=SUM(block)"}, **NAMES, rate="0.03"))
_ = None


def test_a_template_keeps_everything_and_its_tables_follow_the_data(tmp_path):
    template = tmp_path / "template.xlsm"
    template.write_bytes(before := decorated_workbook())
    large = fill(template, {"triangle": [[100, 150, 165], [120, 180], [130]]}, tmp_path / "out.xlsm")
    assert large["S!E1"] == pytest.approx(18 + 84.5)
    assert (large.path.read_bytes(), template.read_bytes()) == (large.content, before)
    assert_only_cells_changed(before, large.content)
    assert stored(large.content)["A1"].fill.fgColor.rgb == "FFFFFF00"
    small = fill_bytes(large.content, {"triangle": [[100, 150], [120]]})
    assert [cell.value for cell in stored(small.content)["G"][3:5]] == ["Total", None]


@pytest.mark.parametrize(
    ("name", "data", "rows"),
    [
        ("one", np.int64(4), [[4]]),
        ("one", None, [[_]]),
        ("down", [1, 2], [[1], [2], [_]]),
        ("down", range(3), [[0], [1], [2]]),
        ("down", [], [[_]] * 3),
        ("down", pd.Series([1, pd.NA, 3], index=[2021, 2022, 2023], dtype="Int64"), [[1], [_], [3]]),
        ("down", pd.DataFrame({"premium": [1, 2]}), [[1], [2], [_]]),
        ("across", np.array([1.0, np.nan, 0.0]), [[1, _, 0]]),
        ("BLOCK", [[1, True], [3]], [[1, True, _], [3, _, _], [_] * 3]),
        ("block", {"tail": 1.05}, [["tail", 1.05, _], [_] * 3, [_] * 3]),
        (
            "block",
            pd.DataFrame({12: [1, 2], 24: [3, None]}, [2023, 2024]),
            [["origin", 12, 24], [2023, 1, 3], [2024, 2, _]],
        ),
        ("S!B2:C2", (1, CellError("#N/A")), [[1, CellError("#N/A")]]),
    ],
)
def test_forms_of_data(name, data, rows):
    result = fill_bytes(TEMPLATE, {name: data})
    assert result.rows(name) == rows
    assert read_names(result.content, [name])[name] == result[name]


@pytest.mark.parametrize("text", ["=1+1", " <a> & b ", "007", "#N/A", "line\nbreak", "žluť"])
def test_text_stays_text(text):
    cell = stored(fill_bytes(TEMPLATE, {"one": text}).content, formulas=True)["A1"]
    assert (cell.value, cell.data_type) == (text, "s")


def test_text_that_xml_cannot_hold():
    text = "a\x0b_x0041_"
    assert read_names(fill_bytes(TEMPLATE, {"one": text}).content, ["one"]) == {"one": text}


def test_dates_are_dates_and_keep_the_style():
    book = workbook({"A1": 1, "A2": 1}, **NAMES)
    book["S"]["A1"].font, book["S"]["A2"].number_format = Font(bold=True), "mmm yyyy"
    dates = pd.Series(pd.to_datetime(["2024-02-29", "2023-12-31", "1999-01-01"]))
    result = fill(book, {"down": dates}, None)
    cells = stored(result.content)["A"]
    assert [cell.value for cell in cells] == [row[0] for row in result["down"]] == dates.tolist()
    assert (cells[0].font.bold, cells[1].number_format) == (True, "mmm yyyy")


def test_an_excel_table_is_filled_by_heading():
    book = workbook({"A1": "Paid", "B1": "Case", "A3": 9, "D1": "=SUM(Claims[Paid])"})
    book["S"].add_table(Table(displayName="Claims", ref="A1:B3"))
    assert fill(book, {"Claims": pd.DataFrame({"case": [1], "paid": [2]})}, None)["D1"] == 2
    with pytest.raises(ReservingError, match="columns Paid, Case"):
        fill(book, {"Claims": pd.DataFrame({"a": [1], "b": [2]})}, None)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"down": [1, 2, 3, 4]}, "4 × 1, but S!A1:A3 is only 3 × 1"),
        ({"block": pd.DataFrame(np.ones((3, 3)), columns=list("abc"))}, "to_numpy"),
        ({"blok": 1}, "Did you mean 'block'"),
        ({"total": 1}, "formula in S!E1"),
        ({"rate": 1}, "one fixed range"),
        ({"one": float("inf")}, "infinity"),
        ({"one": "x" * 40_000}, "32,767"),
        ({"one": datetime.date(1850, 1, 1)}, "start in 1900"),
        ({"one": 1, "down": [2]}, "different values"),
        ({"down": {1, 2}}, "no order"),
        ([1], "what goes where"),
    ],
)
def test_refusals_write_nothing(tmp_path, data, words):
    with pytest.raises(ReservingError, match=words):
        fill(TEMPLATE, data, tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


def test_data_is_not_hidden_in_merged_cells():
    book = workbook({}, **NAMES)
    book["S"].merge_cells("A1:B1")
    with pytest.raises(ReservingError, match="merged"):
        fill(book, {"across": [1, 2]}, None)


def test_formulas_without_stored_values_are_not_read_as_blank_or_zero():
    assert read_names(TEMPLATE, ["total", "rate", "across"]) == {"total": 81, "rate": 0.03, "across": [[9, 9, 9]]}
    assert read_names(decorated_workbook(), ["S!E1"]) == {"S!E1": 60}


def test_named_ranges():
    found = named_ranges(TEMPLATE)
    assert set(found) == set(NAMES)
    assert (found["down"].reference, found["down"].height, found["down"].width) == ("A1:A3", 3, 1)
