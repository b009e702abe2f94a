import math

import pytest

from xl_reserving import ReservingError
from xl_reserving.functions import CATALOGUE


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("BOOT_QUANTILE", [0.995, "sims=200"]),
        ("CALIBRATED_QUANTILE", [0.995]),
        ("RISK_ADJUSTMENT", [0.75]),
        ("ACTUAL_VS_EXPECTED", []),
        ("BACKTEST", ["methods=MACK,BOOT,CALIBRATED,GLM; sims=100; holdout=2"]),
    ],
)
def test_real_triangles_give_finite_figures_or_a_cause(schedule_p, name, arguments):
    answered = 0
    for segment in schedule_p.values():
        try:
            result = CATALOGUE[name](segment["paid"], *arguments)
        except ReservingError:
            continue
        for cell in [cell for line in result for cell in line] if isinstance(result, list) else [result]:
            assert "Unexpected" not in cell if isinstance(cell, str) else math.isfinite(cell)
        answered += 1
    assert answered > 0.85 * len(schedule_p)
