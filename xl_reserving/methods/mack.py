"""Mack's distribution-free prediction error of the chain ladder (1993; 1999 for other averages and tails)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xl_reserving.core.checks import Array, check_choice, check_number
from xl_reserving.core.distributions import SHAPES
from xl_reserving.core.errors import ReservingError
from xl_reserving.core.results import SplitErrors, ratio
from xl_reserving.core.triangle import Mask, Triangle
from xl_reserving.methods.chain_ladder import ChainLadder, chain_ladder
from xl_reserving.methods.link_ratios import step_names
from xl_reserving.methods.tails import straight_line

SIGMA_RULES = ("mack", "loglinear")
_ALPHA = {"volume": 1, "regression": 2, "simple": 0, "geometric": 0, "median": 0}
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Mack(SplitErrors):
    """The variance of a step is ``sigma² · |C|^(2 − alpha)``."""

    ladder: ChainLadder
    alpha: int
    sigmas: Array
    """One for each step, and last the tail's."""
    factor_errors: Array
    """One for each step, and last the tail's."""
    residuals: Array
    """``(C[k+1] − f·C[k]) / √(C[k]^(2 − alpha))`` for the ratios that count, NaN elsewhere."""

    @property
    def standardised_residuals(self) -> Array:
        return ratio(self.residuals * np.sqrt(self.ladder.links.weights), self.sigmas[:-1])


def mack(
    data: Triangle | ChainLadder,
    *,
    sigma: str = "mack",
    distribution: str = "lognormal",
    tail_se: float | None = None,
    tail_sigma: float | None = None,
) -> Mack:
    """The errors of a chain ladder; of the plain one, given a triangle.

    Args:
        sigma: how to extrapolate the variance of steps with a single ratio.
        tail_se, tail_sigma: the tail factor's error and sigma. By default they are read off the steps'
            own, at the place where a factor of the tail's size would lie.
    """
    check_choice("sigma", sigma, SIGMA_RULES)
    check_choice("distribution", distribution, SHAPES)
    ladder = data if isinstance(data, ChainLadder) else chain_ladder(data)
    triangle, alpha = ladder.triangle, _ALPHA[ladder.average]
    triangle.require_whole_periods()
    notes = [*ladder.notes, *_model_notes(ladder)]
    amounts, ahead = amounts_ahead(ladder)
    residuals, variances = _step_variances(ladder, alpha)
    _extrapolate(ladder, variances, sigma, bool(amounts[:, :-1].any()), notes)
    factor_variances = variances * _inverse_volume(ladder, alpha)
    tail = _tail_variances(ladder, variances, factor_variances, tail_sigma, tail_se, notes)
    variances, factor_variances = np.concatenate([variances, tail[:1]]), np.concatenate([factor_variances, tail[1:]])
    onward = np.concatenate([ladder.cumulative_factors[1:], [1.0]]) ** 2
    process = (ahead * np.abs(amounts) ** (2 - alpha)) @ (variances * onward)
    parameter = amounts**2 @ (factor_variances * onward)
    total_parameter = float(amounts.sum(axis=0) ** 2 @ (factor_variances * onward))
    return Mack(
        triangle=triangle,
        reserves=ladder.reserves,
        notes=tuple(notes),
        errors=np.sqrt(process + parameter),
        total_error=float(process.sum() + total_parameter) ** 0.5,
        shape=distribution,
        ladder=ladder,
        alpha=alpha,
        sigmas=np.sqrt(variances),
        factor_errors=np.sqrt(factor_variances),
        residuals=residuals,
        process_errors=np.sqrt(process),
        parameter_errors=np.sqrt(parameter),
        total_process_error=float(process.sum()) ** 0.5,
        total_parameter_error=total_parameter**0.5,
    )


def amounts_ahead(ladder: ChainLadder) -> tuple[Array, Mask]:
    """The amount from which each step still to come starts, 0 elsewhere; and where those steps are."""
    ahead = np.arange(ladder.triangle.shape[1]) >= ladder.triangle.last[:, None]
    return np.where(ahead, ladder.square, 0.0), ahead


def _model_notes(ladder: ChainLadder) -> list[str]:
    links, notes = ladder.links, []
    if ladder.average in ("geometric", "median"):
        notes.append(f"Mack's model has no {ladder.average} average; its error is taken as a simple average's.")
    if ladder.selected.any():
        notes.append("Selected factors are given the variance and the error of the computed ones.")
    if not (ladder.square <= 0).any():
        return notes
    if ((links.before == 0) & (links.after != 0) & (links.weights > 0)).any() and ladder.average != "regression":
        notes.append("Growth from zero is left out of sigma, since the model gives a zero no variance.")
    if (ladder.square < 0).any():
        notes.append("Negative amounts enter the variances by their size.")
    return notes


def _step_variances(ladder: ChainLadder, alpha: int) -> tuple[Array, Array]:
    """The residuals, and sigma² of the steps that have two ratios or more; NaN for the others."""
    links = ladder.links
    moved = (links.before != 0) | ((links.after != 0) & (alpha == 2))
    counted = (links.weights > 0) & moved & ~np.isnan(ladder.averages)
    misses = links.after - ladder.averages * links.before
    misses[np.abs(misses) <= _ROUNDING * np.abs(links.after)] = 0.0
    residuals = np.where(counted, misses, np.nan) / np.where(counted, np.abs(links.before), 1.0) ** (1 - alpha / 2)
    squares = np.where(counted, links.weights * residuals**2, 0.0).sum(axis=0)
    return residuals, ratio(squares, np.maximum(counted.sum(axis=0) - 1.0, 0.0))


def _extrapolate(ladder: ChainLadder, variances: Array, rule: str, needed: bool, notes: list[str]) -> None:
    missing = np.isnan(variances)
    if not missing.any():
        return
    if missing.all():
        if needed:
            raise ReservingError(
                "Mack's error needs at least two link ratios at some age, and this triangle has none. "
                "CL_RESERVE gives the reserve alone."
            )
        variances[:] = 0.0
        return
    positive = np.flatnonzero(variances > 0)
    if rule == "loglinear" and positive.size >= 2:
        intercept, slope = straight_line(positive.astype(float), np.log(variances[positive]))
        variances[missing] = np.exp(intercept + slope * np.flatnonzero(missing))
        how = "a log-linear fit"
    else:
        first = int(missing.argmin())
        variances[:first] = variances[first]
        for step in np.flatnonzero(np.isnan(variances)).tolist():
            older, newer = variances[max(step - 2, first)], variances[step - 1]
            variances[step] = min(newer**2 / older, older, newer) if older else 0.0
        how = "Mack's rule" if rule == "mack" else "Mack's rule, as too few sigmas are positive for a line"
    notes.append(f"Sigma at {step_names(ladder.triangle, missing)} has too few ratios and comes from {how}.")


def _inverse_volume(ladder: ChainLadder, alpha: int) -> Array:
    """The variance of each factor over its sigma². A step whose ratios are all excluded counts them all."""
    links = ladder.links
    weights = np.where(links.weights.any(axis=0), links.weights, links.paired) * (links.before != 0)
    volumes = weights * links.before**alpha
    inverse = ratio(np.abs(volumes).sum(axis=0), volumes.sum(axis=0) ** 2)
    return np.where(np.isnan(inverse), 0.0, inverse)


def _tail_variances(
    ladder: ChainLadder,
    variances: Array,
    factor_variances: Array,
    sigma: float | None,
    error: float | None,
    notes: list[str],
) -> tuple[float, float]:
    """The tail's sigma² and its factor's variance."""
    results = []
    for name, given, known in (("tail_sigma", sigma, variances), ("tail_se", error, factor_variances)):
        if given is not None:
            check_number(name, given, at_least=0)
        results.append(given**2 if given is not None else _at_tail(ladder, known) if ladder.tail != 1 else 0.0)
    if ladder.tail != 1 and (sigma is None or error is None):
        notes.append(f"The tail's sigma is {results[0] ** 0.5:.4g} and its error {results[1] ** 0.5:.4g}.")
    return results[0], results[1]


def _at_tail(ladder: ChainLadder, variances: Array) -> float:
    """Log-linear in the step, read where the factors' own log-linear decay reaches the size of the tail."""
    rising, positive = np.flatnonzero(ladder.factors > 1), np.flatnonzero(variances > 0)
    if not positive.size:
        return 0.0
    if rising.size >= 2 and positive.size >= 2:
        level, decay = straight_line(rising.astype(float), np.log(ladder.factors[rising] - 1))
        if decay < 0:
            intercept, slope = straight_line(positive.astype(float), np.log(variances[positive]))
            return float(np.exp(intercept + slope * (np.log(abs(ladder.tail - 1)) - level) / decay))
    raise ReservingError(
        "The factors do not fall towards 1, so the tail's error cannot be read off them. Give tail_se and tail_sigma."
    )
