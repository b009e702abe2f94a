import numpy as np
import pytest
from scipy import integrate, stats

from tests.support import column, row
from xl_reserving import ReservingError
from xl_reserving.functions import (
    BM_COUNT_GRID,
    BM_GRID,
    BM_RATE,
    BUHLMANN_PARAMS,
    BUHLMANN_TABLE,
    CRED_PREMIUM,
    CRED_PRIOR,
    CRED_Z,
    load_sample,
)

# Hachemeister (1975): average claims and claim numbers of five states in twelve quarters.
RATIOS = [
    [1738, 1642, 1794, 2051, 2079, 2234, 2032, 2035, 2115, 2262, 2267, 2517],
    [1364, 1408, 1597, 1444, 1342, 1675, 1470, 1448, 1464, 1831, 1612, 1471],
    [1759, 1685, 1479, 1763, 1674, 2103, 1502, 1622, 1828, 2155, 2233, 2059],
    [1223, 1146, 1010, 1257, 1426, 1532, 1953, 1123, 1343, 1243, 1762, 1306],
    [1456, 1499, 1609, 1741, 1482, 1572, 1606, 1735, 1607, 1573, 1613, 1690],
]
WEIGHTS = [
    [7861, 9251, 8706, 8575, 7917, 8263, 9456, 8003, 7365, 7832, 7849, 9077],
    [1622, 1742, 1523, 1515, 1622, 1602, 1964, 1515, 1527, 1748, 1654, 1861],
    [1147, 1357, 1329, 1204, 998, 1077, 1277, 1218, 896, 1003, 1108, 1121],
    [407, 396, 348, 341, 315, 328, 352, 331, 287, 384, 321, 342],
    [2902, 3172, 3046, 3068, 2693, 2910, 3275, 2697, 2663, 3017, 3242, 3425],
]


def test_the_published_grid_is_met_within_one_point():
    published = load_sample("bonus_malus_published")
    years, totals = published[0][1:], [[line[0]] for line in published[1:]]
    table = BM_GRID(4.048, 15.391, years, totals, "base_years=1; base_total=0.2")
    assert (table[0][1:], column(table, "Total")) == (years, column(published, "total"))
    rates, printed = (np.array([line[1:] for line in cells[1:]]) for cells in (table, published))
    assert 100 * rates == pytest.approx(printed, abs=1)
    assert BM_GRID(4.048, 15.391, years, totals)[1][1] == pytest.approx(0.76, abs=0.005)


def test_the_prior_is_the_pareto_with_the_claims_moments():
    claims = [1, 2, 1, 40, 3, 0.5]
    ((alpha, beta),) = CRED_PRIOR([["Amount"], *([claim] for claim in claims), [None]])
    pareto = stats.lomax(alpha, scale=beta)
    assert (pareto.mean(), pareto.std()) == pytest.approx((np.mean(claims), np.std(claims, ddof=1)))


def test_the_premium_is_the_posterior_mean_and_a_credibility_mix():
    def posterior(rate):
        return stats.gamma.pdf(rate, 3, scale=1 / 8) * rate**4 * np.exp(-rate * 11)

    mean = integrate.quad(lambda rate: posterior(rate) / rate, 0, 9)[0] / integrate.quad(posterior, 0, 9)[0]
    z = CRED_Z(3, 4)
    assert CRED_PREMIUM(3, 8, 4, 11) == pytest.approx(mean) == z * 11 / 4 + (1 - z) * 8 / 2


def test_a_loading_raises_the_rate_unless_there_is_a_base_class():
    assert CRED_PREMIUM(3, 8, 4, 11, "loading=0.2") == pytest.approx(1.2 * CRED_PREMIUM(3, 8, 4, 11))
    assert BM_RATE(3, 8, 0, 0, "loading=0.2") == pytest.approx(1.2)
    assert BM_RATE(3, 8, 2, 5, "loading=0.2; base_years=2; base_total=5") == pytest.approx(1)


def test_ranges_of_years_and_totals_give_a_range():
    assert CRED_Z(3, [[0, 2, None]]) == [[0, 0.5, ""]]
    assert BM_RATE(3, 8, [[1, 2]], [[0], [4]]) == BM_GRID(3, 8, [1, 2], [0, 4], "headers=FALSE")


@pytest.mark.parametrize("years", [1, 4])
def test_the_count_system_is_financially_balanced(years):
    counts = np.arange(80)
    rates = np.ravel(BM_COUNT_GRID(1.6, 16, years, counts, "headers=FALSE"))
    assert stats.nbinom.pmf(counts, 1.6, 16 / (16 + years)) @ rates == pytest.approx(1)
    assert rates[2] == pytest.approx(3.6 / (16 + years) * 10)


def test_a_new_policy_has_a_rate_only_without_claims():
    assert BM_COUNT_GRID(1.6, 16, 0, [0, 1]) == [["Claims", 0], [0, 1], [1, ""]]


def test_buhlmann_straub_gives_the_known_figures_for_hachemeister():
    table, parameters = BUHLMANN_TABLE(RATIOS, None, WEIGHTS), BUHLMANN_PARAMS(RATIOS, None, WEIGHTS)
    assert column(table, "Premium")[:5] == pytest.approx([2055.165, 1523.706, 1793.444, 1442.967, 1603.285], abs=1e-3)
    assert column(parameters, "Estimate")[:3] == pytest.approx([1683.713, 139120026, 89638.73], rel=1e-6)
    total = row(table, "Total")
    assert total[3] == pytest.approx(total[1])


def test_with_equal_weights_z_follows_from_the_analysis_of_variance():
    expected = 1 - 1 / stats.f_oneway(*RATIOS).statistic
    assert column(BUHLMANN_TABLE(RATIOS), "Z")[:5] == pytest.approx([expected] * 5)


def test_a_blank_ratio_is_a_period_without_weight():
    blank = BUHLMANN_TABLE([[None, *RATIOS[0][1:]], *RATIOS[1:]], None, WEIGHTS)
    assert blank == BUHLMANN_TABLE(RATIOS, None, [[0, *WEIGHTS[0][1:]], *WEIGHTS[1:]])


def test_risks_that_do_not_differ_get_no_credibility():
    table = BUHLMANN_TABLE([[5, 9, 7], [9, 5, 8]])
    assert column(table, "Z")[:2] == [0, 0]
    assert column(table, "Premium") == pytest.approx([43 / 6] * 3)
    assert "no more than chance" in column(table, "Notes")[0]


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (CRED_PRIOR, (5, 5), "must exceed the mean.*BUHLMANN_TABLE"),
        (CRED_PRIOR, (5,), "at least two claim amounts"),
        (CRED_PRIOR, ([5, -1, 90],), "claims must be at least 0"),
        (CRED_Z, (1, 5), "alpha must be above 1"),
        (CRED_PREMIUM, (3, 8, -1, 5), "years must be at least 0"),
        (CRED_PREMIUM, (3, 8, 0, 5), "no claims in 0 years"),
        (BM_RATE, (3, 0, 1, 5), "beta must be above 0"),
        (BM_RATE, (3, 8, 1, 5, "base_years=1"), "give both"),
        (BM_RATE, (3, 8, [1, 2], [1, 2, 3]), "same shape"),
        (BM_GRID, (3, 8, range(1, 1001), range(1000)), "the limit is"),
        (BUHLMANN_TABLE, ([[5, 9, 7]],), "at least two risks"),
        (BUHLMANN_TABLE, ([[5, 9], [7, 4]], None, [[1, None], [3, 1]]), "weights, row 1, column 2"),
    ],
)
def test_refusals_name_the_cause(function, arguments, cause):
    with pytest.raises(ReservingError, match=cause):
        function(*arguments)
