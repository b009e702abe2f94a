import csv
import json
from pathlib import Path

import pytest

from xl_reserving.cli import main
from xl_reserving.functions import samples

SAMPLES = Path(samples.__file__).parent
TAYLOR_ASHE = str(SAMPLES / "taylor_ashe_cumulative.csv")


def test_table(capsys):
    assert main(["reserve", TAYLOR_ASHE, "--method", "Mack"]) == 0
    total = next(line for line in capsys.readouterr().out.splitlines() if "Total" in line)
    assert total.split()[3:5] == ["18,680,856", "2,447,095"]


def test_json_with_reading_options(capsys):
    file = str(SAMPLES / "eight_year_incremental.csv")
    assert main(["reserve", file, "--options", "incremental=TRUE", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)[-1]["reserve"] == pytest.approx(17349.8723)


def test_csv_with_further_arguments(capsys):
    given = ["--with", f"premium={SAMPLES / 'taylor_ashe_premium.csv'}", "--with", "loss_ratio=65%"]
    assert main(["reserve", TAYLOR_ASHE, "--method", "bf", "--format", "csv", *given]) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert float(rows[-1]["Reserve"]) == pytest.approx(28043313.912)


def test_an_origin_that_looks_like_a_formula_stays_text(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("origin,1,2\n=1+1,100,150\n@b,120\n")
    assert main(["reserve", str(tmp_path / "t.csv"), "--format", "csv"]) == 0
    assert [row[0] for row in csv.reader(capsys.readouterr().out.splitlines())] == ["Origin", "'=1+1", "'@b", "Total"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TAYLOR_ASHE, "--method", "mak"], "Did you mean 'mack'"),
        ([TAYLOR_ASHE, "--method", "capecod"], "--with premium="),
        ([TAYLOR_ASHE, "--options", "averge=simple"], "Did you mean 'average'"),
        (["absent.csv"], "Cannot read absent.csv"),
    ],
)
def test_failures_are_one_line(capsys, arguments, message):
    assert main(["reserve", *arguments]) == 2
    printed = capsys.readouterr()
    assert (printed.out, message in printed.err) == ("", True)


def test_a_method_names_the_cell_of_the_file(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("Paid\n\norigin,1,2\n2020,0,150\n2021,120\n")
    assert main(["reserve", str(tmp_path / "t.csv")]) == 2
    assert "cell C4" in capsys.readouterr().err
