"""Newton's method for a table in which each cell depends on ``a[row] + b[column]``.

The rows are eliminated from the normal equations, so a step solves one system of the size of the
columns and no design matrix is ever built.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xl_reserving.core.checks import Array
from xl_reserving.core.triangle import Mask

_ITERATIONS = 100
_HALVINGS = 40
_TOLERANCE = 1e-9
_ROUNDING = 1e-13
_LONGEST_STEP = 3.0
_FARTHEST = 40.0
"""A logarithm that has moved this far from its start is on its way to infinity."""


class Terms(NamedTuple):
    """Each cell's loss, and its derivatives by the cell's mean."""

    loss: Array
    slope: Array
    curvature: Array
    expected_curvature: Array
    """Always positive, so it leads downhill where the curvature itself does not."""


Loss = Callable[[Array, Array], Terms]
"""From the observed values and their means."""


class Solution(NamedTuple):
    rows: Array
    columns: Array
    converged: bool


def quasi_likelihood(power: float) -> Loss:
    """Minus the log-likelihood of values whose variance is proportional to ``mean ** power``."""

    def integral(logs: Array, exponent: float) -> Array:
        return np.expm1(exponent * logs) / exponent if exponent else logs

    def terms(values: Array, means: Array) -> Terms:
        logs = np.log(means)
        precision = np.exp(-power * logs)
        slope = (means - values) * precision
        loss = integral(logs, 2 - power) - values * integral(logs, 1 - power)
        return Terms(loss, slope, precision - power * slope / means, precision)

    return terms


def solve_effects(weights: Array, row_sums: Array, column_sums: Array) -> tuple[Array, Array]:
    """The ``a`` and ``b`` for which ``weights * (a[i] + b[k])`` has these sums.

    Raises ``LinAlgError`` unless the system is positive definite.
    """
    row_weights = weights.sum(axis=1)
    if not (row_weights > 0).all():
        raise np.linalg.LinAlgError
    shares = weights / row_weights[:, None]
    system = -weights.T @ shares
    # Each line of the system adds up to zero, which gives the diagonal without cancellation.
    np.fill_diagonal(system, 0.0)
    np.fill_diagonal(system, -system.sum(axis=1))
    free = np.arange(len(system)) != weights.sum(axis=0).argmax()
    system = system[np.ix_(free, free)]
    np.linalg.cholesky(system)
    columns = np.zeros(free.size)
    columns[free] = np.linalg.solve(system, (column_sums - row_sums @ shares)[free])
    return row_sums / row_weights - shares @ columns, columns


def minimise(loss: Loss, values: Array, weights: Array, rows: Array, columns: Array, *, log: bool) -> Solution:
    """Minimise the weighted loss from a start, keeping the means of the weighted cells positive.

    A mean is ``rows[i] + columns[k]``, or with ``log`` the exponential of that. Values should be near 1 in size.
    """
    used, start = weights > 0, rows[:, None] + columns

    def evaluate(predictor: Array) -> tuple[Array, Terms]:
        means = np.where(used, np.exp(predictor) if log else predictor, 1.0)
        return means, Terms(*(weights * term for term in loss(values, means)))

    means, terms = evaluate(start)
    for _ in range(_ITERATIONS):
        step = _newton_step(_by_logarithm(terms, means) if log else terms)
        if step is None:
            break
        change = step[0][:, None] + step[1]
        size = np.abs(change if log else change / means)[used].max()
        if size < _TOLERANCE:
            return Solution(rows + step[0], columns + step[1], True)
        length = min(1.0, _LONGEST_STEP / size) if log else 1.0
        bar = terms.loss.sum() + _ROUNDING * (np.abs(terms.loss).sum() + weights.sum())
        for _ in range(_HALVINGS):
            means, terms = evaluate(rows[:, None] + columns + length * change)
            if (means > 0).all() and terms.loss.sum() <= bar:
                break
            length /= 2
        else:
            break
        rows, columns = rows + length * step[0], columns + length * step[1]
        if log and np.abs(rows[:, None] + columns - start).max() > _FARTHEST:
            break
    return Solution(rows, columns, False)


def _by_logarithm(terms: Terms, means: Array) -> Terms:
    slope = terms.slope * means
    return Terms(terms.loss, slope, terms.curvature * means**2 + slope, terms.expected_curvature * means**2)


def _newton_step(terms: Terms) -> tuple[Array, Array] | None:
    for curvature in (terms.curvature, terms.expected_curvature):
        try:
            rows, columns = solve_effects(curvature, -terms.slope.sum(axis=1), -terms.slope.sum(axis=0))
        except np.linalg.LinAlgError:
            continue
        if np.isfinite(rows).all() and np.isfinite(columns).all():
            return rows, columns
    return None


def unlinked_row(used: Mask) -> int | None:
    """A row that no chain of used cells joins to the first used row, so that their levels cannot be compared."""
    filled = used.any(axis=1)
    reached = np.arange(len(used)) == filled.argmax()
    while True:
        wider = used[:, used[reached].any(axis=0)].any(axis=1)
        if not (wider & ~reached).any():
            apart = filled & ~reached
            return int(apart.argmax()) if apart.any() else None
        reached = wider
