import pytest

from tests.support import evaluate, expected_rows


@pytest.mark.parametrize("row", expected_rows(), ids=lambda row: row["formula"])
def test_reference_value(row):
    assert evaluate(row["formula"]) == pytest.approx(float(row["value"]), rel=float(row["tolerance"]))
