import os

import numpy as np
import pytest
from scipy import stats

from tests.support import random_triangle
from xl_reserving import ReservingError, Triangle
from xl_reserving.core.distributions import Empirical, matched
from xl_reserving.core.files import write_atomically
from xl_reserving.core.simulation import Simulation


@pytest.mark.parametrize(
    ("lengths", "starts"),
    [
        ([3, 2, 1], [0, 1, 2]),
        ([3, 3, 3, 2, 1], [0, 1, 2, 3, 4]),
        ([6, 5, 4], [0, 1, 2]),
        ([5, 4, 2, 1], [0, 1, 3, 4]),
        ([10, 6, 2], [0, 4, 8]),
        ([8, 8, 6, 2], [0, 4, 8, 12]),
        ([2, 2], [0, 1]),
    ],
)
def test_the_calendar_follows_from_the_shape(lengths, starts):
    assert Triangle([[1] * length for length in lengths]).starts.tolist() == starts


@pytest.mark.parametrize("values", [[], [[]], [["a"]], [[1, 2], [None]], [[np.inf]], np.ones(3), [[1, 2, 3], [1], [1]]])
def test_what_is_no_triangle_is_refused(values):
    with pytest.raises(ReservingError):
        Triangle(values)


def test_a_triangle_is_a_copy_and_read_only():
    values = np.array([[1.0, 2.0], [3.0, np.nan]])
    triangle = Triangle(values)
    values[0, 0] = 9
    assert triangle.cumulative[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        triangle.cumulative[0, 0] = 9


def test_an_earlier_triangle_has_fewer_diagonals():
    triangle = random_triangle(0, 6)
    earlier = triangle.earlier(2)
    assert earlier.shape == (4, 4)
    assert earlier.latest.tolist() == [triangle.cumulative[i, 3 - i] for i in range(4)]


@pytest.mark.parametrize("p", [0.001, 0.3, 0.995])
def test_distributions_equal_scipy_and_numpy(p):
    s = np.log(1 + 0.25**2) ** 0.5
    for ours, theirs in (
        (matched(8, 2), stats.lognorm(s, scale=8 / np.exp(s * s / 2))),
        (matched(8, 2, "normal"), stats.norm(8, 2)),
    ):
        assert ours.quantile(p) == pytest.approx(theirs.ppf(p))
        assert ours.cdf(theirs.ppf(p)) == pytest.approx(p)
    draws = np.sort(np.random.default_rng(0).normal(size=101))
    assert Empirical(draws).quantile(p) == pytest.approx(np.quantile(draws, p))


@pytest.mark.parametrize("origins", [3, 2100])
def test_chunked_simulation_equals_one_draw_of_everything(origins):
    def draw(rng, count):
        return 1e6 + rng.random((count, origins))

    whole = draw(np.random.Generator(np.random.SFC64(5)), 1000)
    simulation = Simulation(draw, sims=1000, seed=5, values_per_draw=2100)
    np.testing.assert_allclose(simulation.errors, whole.std(axis=0, ddof=1))
    assert simulation.distribution().quantile(0.9) == pytest.approx(np.quantile(whole.sum(axis=1), 0.9), rel=1e-14)
    assert simulation.distribution(2).quantile(0.9) == pytest.approx(np.quantile(whole[:, 2], 0.9), rel=1e-14)


def test_too_many_simulations_are_refused():
    with pytest.raises(ReservingError, match="at most 1,000,000"):
        Simulation(print, sims=1_000_001, seed=1, values_per_draw=1)


@pytest.mark.parametrize(
    ("step", "error"), [("fsync", OSError(28, "No space left")), ("replace", PermissionError(13, "Denied"))]
)
def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch, step, error):
    def fail(*_):
        raise error

    target = write_atomically(tmp_path / "book.xlsx", b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(ReservingError, match=error.strerror):
        write_atomically(target, b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("book.xlsx", b"old")]
