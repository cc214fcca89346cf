"""Fits the growth of wear, and draws futures that agree with the measurements.

    wear(x) = play + rate * x + run_in * (1 - exp(-x / length)) + wander(x) + error

x is load-weighted travel, or time.
With the run-in's length, the size of the wander (a random walk) and the
measuring error fixed, this is linear and Gaussian. Each combination of them on a grid is solved
exactly, and weighted by how well it explains the measurements.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DRAWS = 8000
_MOST_POINTS = 80
# (value, prior weight). Two readings of one screw have differed by 0.18 mm (NTSB, Alaska Airlines
# flight 261), so the readings themselves must show that they are better than that.
_ERRORS_MM = ((0.01, 1), (0.02, 2), (0.035, 2), (0.055, 2), (0.085, 2), (0.13, 2), (0.2, 1))
# Standard deviation of the wander over a whole life, as a share of the limit.
_WANDERS = ((0.015, 0.4), (0.035, 0.35), (0.08, 0.2), (0.2, 0.05))
# Against time, uneven use adds to the wander. Against travel, this share of its variance is left.
_WANDER_LEFT_BY_WORK = 0.4
# As shares of the life.
_RUN_IN_LENGTHS = (0.005, 0.012, 0.025, 0.05, 0.1)
# As a share of the limit; the prior is the positive half of a normal distribution.
_RUN_IN_SPREAD = 0.1


@dataclass(frozen=True)
class Growth:
    """Equally likely draws."""

    wear_mm: Array
    """True wear at the last measurement."""
    rate: Array
    """Steady wear per unit of x; a draw may be zero or less where the data shows no trend."""
    x_to_limit: Array
    """From the last measurement; infinite where the rate is not positive."""
    scatter_mm: float
    """Standard deviation of a measurement, as the measurements show it."""


def fit_growth(
    x: Array, wear_mm: Array, limit_mm: float, x_is_work: bool, random: np.random.Generator
) -> Growth:
    """`x` rises, counts from the nut's fitting if that is known, and has at least three values."""
    keep = np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).round().astype(int))
    scale = float(x[-1])
    x, wear_mm = x[keep] / scale, wear_mm[keep]
    later = x >= min(float(np.median(x)), float(np.unique(x)[-2]))
    whole, recent = (float(np.polyfit(x[part], wear_mm[part], 1)[0]) for part in (x >= 0, later))
    slope = max(recent, 0.6 * whole, 0.02 * limit_mm)  # scatter may hide the recent one
    life = 1 + max(0.0, limit_mm - float(wear_mm[-1])) / slope

    grid = list(product(_ERRORS_MM, _WANDERS, _RUN_IN_LENGTHS))
    # Per unit of x, the wander's variance grows by this much.
    diffusions = np.array([(wander * limit_mm) ** 2 / life for _, (wander, _), _ in grid])
    if x_is_work:
        diffusions *= _WANDER_LEFT_BY_WORK
    solved = [
        _solve(x, wear_mm, limit_mm, error_mm, diffusion, length * life)
        for ((error_mm, _), _, length), diffusion in zip(grid, diffusions, strict=True)
    ]
    log_weights = np.array([evidence for evidence, _, _ in solved])
    log_weights += np.log([error[1] * wander[1] for error, wander, _ in grid])
    weights = np.exp(log_weights - log_weights.max())
    chosen = random.choice(len(grid), DRAWS, p=weights / weights.sum())

    means = np.array([mean for _, mean, _ in solved])[chosen]
    roots = np.array([root for _, _, root in solved])[chosen]
    draws = means + np.einsum("nij,nj->ni", roots, random.standard_normal((DRAWS, 3)))
    # Run-in only ever adds wear. Wear that clearly speeds up leaves too few such draws.
    possible = draws[:, 2] >= 0
    if possible.sum() >= DRAWS // 50:
        draws, chosen = draws[possible], chosen[possible]
    now_mm, rate, run_in_mm = draws.T

    lengths = np.array([length for _, _, length in grid])[chosen] * life
    left_mm = np.maximum(limit_mm - now_mm - run_in_mm * np.exp(-1 / lengths), 1e-6)
    rising = rate > 0
    to_limit = np.full(len(rate), np.inf)
    # The first passage of a drifting random walk has the inverse Gaussian distribution.
    to_limit[rising] = random.wald(
        left_mm[rising] / rate[rising], left_mm[rising] ** 2 / diffusions[chosen][rising]
    )
    errors_mm = np.array([error[0] for error, _, _ in grid])[chosen]
    return Growth(now_mm, rate / scale, to_limit * scale, float(errors_mm.mean()))


def _solve(
    x: Array, wear_mm: Array, limit_mm: float, error_mm: float, diffusion: float, length: float
) -> tuple[float, Array, Array]:
    """Log evidence, and mean and covariance root of (wear now, rate, run-in)."""
    terms = np.column_stack([np.ones_like(x), x, 1 - np.exp(-x / length)])
    prior = np.diag(np.array([2 * limit_mm, 4 * limit_mm, _RUN_IN_SPREAD * limit_mm]) ** 2)
    true = terms @ prior @ terms.T + diffusion * np.minimum.outer(x, x)
    measured = true + error_mm**2 * np.eye(len(x))
    with_terms = prior @ terms.T
    cross = np.vstack([true[-1], with_terms[1:]])
    own = prior.copy()
    own[0, :] = own[:, 0] = cross[:, -1]
    solved = np.linalg.solve(measured, np.column_stack([wear_mm, cross.T]))
    evidence = -0.5 * float(wear_mm @ solved[:, 0] + np.linalg.slogdet(measured)[1])
    root = np.linalg.cholesky(own - cross @ solved[:, 1:] + 1e-10 * np.eye(3))
    return evidence, cross @ solved[:, 0], np.asarray(root, dtype=np.float64)
