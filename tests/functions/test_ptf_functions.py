import numpy as np
import pytest

from tests.support import column, row
from xl_reserving.functions import CATALOGUE, load_sample
from xl_reserving.functions.cells import CellError
from xl_reserving.hosts.dispatch import Anchor, dispatch

MOTOR, TERMS = load_sample("motor_incremental"), load_sample("motor_terms")


def published(suffix, options=""):
    return CATALOGUE[f"PTF_{suffix}"](MOTOR, f"incremental=TRUE; outliers=fence; {options}", TERMS)


@pytest.mark.parametrize("sample", ["raa_cumulative", "motor_cumulative", "quarg_mack_incurred"])
@pytest.mark.parametrize("options", [None, "search=backward; outliers=fence", "model=chain_ladder; nonpositive=omit"])
def test_pasted_terms_give_the_same_fit(sample, options):
    cells = load_sample(sample)
    terms = CATALOGUE["PTF_TERMS"](cells, options)
    for name, p in (("PTF_RESERVE", ()), ("PTF_SE", ()), ("PTF_QUANTILE", (0.95,))):
        assert CATALOGUE[name](cells, *p, options, terms) == CATALOGUE[name](cells, *p, options)


@pytest.mark.parametrize(
    ("bad", "cause"), [("t", "aliased"), ("k+", "ends"), (3.0, "not a term"), (CellError(), "error")]
)
def test_an_error_names_the_cell_of_the_term(bad, cause):
    terms = [["Terms"], ["i; k"], [None], [bad]]
    failure = dispatch("PTF_RESERVE", [MOTOR, "incremental=TRUE", terms], locate=lambda _: Anchor("Model", 1, 2))
    assert "terms, cell Model!C5" in failure.cause and cause in failure.cause


def test_statistics_and_parameters_show_the_published_figures():
    statistics, parameters = published("STATS"), published("PARAMS")
    shown = [row(statistics, name)[0] for name in ("Cells", "Sigma", "R squared", "Durbin-Watson", "Fence", "Outliers")]
    assert shown == pytest.approx([135, 0.33911, 0.97859, 1.680, 1.629, 18], abs=5e-4)
    assert row(parameters, "min(t,7)")[0] == pytest.approx(0.12878, abs=5e-6)
    above = [value > 0.97859**0.5 for value in column(parameters, "Multiple correlation")[1:]]
    assert [flag == "yes" for flag in column(parameters, "Collinear")[1:]] == above


def test_the_tables_to_chart_hold_the_same_residuals():
    residuals = published("RESIDUALS")
    used = np.array(column(residuals, "Outlier")) == "no"
    values, calendar = (np.array(column(residuals, name))[used] for name in ("Standardised", "Calendar"))
    assert (used.size, (values**2).sum()) == pytest.approx((153, 135 - 9))
    assert column(published("QQ"), "Standardised") == sorted(values)
    assert sum(column(published("QQ"), "Normal")) == pytest.approx(0, abs=1e-9)
    assert sum(column(published("HISTOGRAM", "bins=7"), "Count")) == 135
    assert row(published("RESIDUAL_MEANS"), 17)[1] == pytest.approx(values[calendar == 17].mean())
    # The term i=1 makes the first origin's residuals sum to zero.
    assert column(published("RESIDUAL_MEANS", "direction=origin"), "Mean")[0] == pytest.approx(0, abs=1e-9)


def test_projection_and_cash_flow_add_up_to_the_published_reserve():
    projected, known = (np.array([line[1:] for line in table[1:]]) for table in (published("PROJECT"), MOTOR))
    future = np.add.outer(range(17), range(17)) > 16
    assert projected[future].sum() == pytest.approx(51_544_367)
    assert projected[~future].tolist() == known[~future].tolist()
    assert sum(column(published("CASHFLOW"), "Payment")[:-1]) == pytest.approx(51_544_367)


def test_stability_sums_the_held_out_cells():
    stability, held = published("STABILITY"), published("HOLDOUT", "diagonals=2")
    assert row(stability, "Intercept")[0] == pytest.approx(14.13151, abs=5e-6)
    assert row(stability, "Held-out cells")[2:6:2] == [17, 33]
    assert row(stability, "Held-out actual")[4] == pytest.approx(sum(column(held, "Actual")))
    assert row(stability, "Held-out expected")[4] == pytest.approx(sum(column(held, "Expected")))


def test_stability_of_a_tiny_triangle_says_what_it_cannot_refit():
    table = CATALOGUE["PTF_STABILITY"]([[100, 150, 160], [110, 170, None], [120, None, None]])
    assert any("Without 2: Too few cells" in note for note in column(table, "Notes"))


def test_an_exact_fit_has_every_table():
    cells = [[1.0 + k if i + k < 5 else None for k in range(5)] for i in range(5)]
    for name, function in CATALOGUE.items():
        if name.startswith("PTF_") and function.returns == "table":
            assert len(function(cells, "labels=none")) > 1
