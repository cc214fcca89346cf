"""Fits C dT/dt = heat - G (T - ambient), seen through a sensor that lags, to a heat run."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from jackguard.host.commission.calibration.heatrun import HeatRun
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.wear.growth import Array

LEAST_RISE_K = 10.0
WORST_RMS_K = 2.0
WORST_UNCERTAINTY = 0.15
# A sensor's errors drift slowly, so thousands of its samples count as only so many readings.
_INDEPENDENT_READINGS = 30
_READING_ERROR_K = 0.4
_AMBIENT_DOUBT_K = 5.0
_SURE = 0.01
_SENSOR_LAG_S = 20.0


@dataclass(frozen=True)
class ThermalFit:
    heat_capacity_j_per_k: float
    cooling_w_per_k: float
    ambient_c: float
    rms_k: float
    capacity_uncertainty: float
    """One standard deviation, as a share."""
    cooling_uncertainty: float


def fit_heat_run(run: HeatRun, ambient_c: float, ambient_known: bool = False) -> ThermalFit:
    """Unless `ambient_known`, the ambient is fitted too. Raises Refused if the run is too poor."""
    span_k = float(np.ptp(run.temperature_c))
    if span_k < LEAST_RISE_K:
        raise Refused(
            msg(
                "the temperature moved by only {0:.1f} K, and a fit needs {1:g} K. Run the axis "
                "harder or longer.",
                span_k,
                LEAST_RISE_K,
            )
        )
    weight = min(1, math.sqrt(_INDEPENDENT_READINGS / len(run.time_s)))
    capacity = max(float(run.heat_j.sum()), 1.0) / span_k / 2
    lag_s = _SENSOR_LAG_S if run.by_sensor else 1.0
    start = np.array(
        [*np.log([capacity, capacity / 1500, lag_s]), ambient_c, float(run.temperature_c[0])]
    )
    doubt = np.array([5, 5, 1 if run.by_sensor else _SURE, _AMBIENT_DOUBT_K, 50])
    if ambient_known:
        doubt[3] = _SURE

    def misfit(values: Array) -> Array:
        errors = (_predict_c(run, values) - run.temperature_c) * weight / _READING_ERROR_K
        return np.concatenate([errors, (values - start) / doubt])

    result = least_squares(misfit, start, bounds=(start - 8 * doubt, start + 8 * doubt))
    rms_k = float(np.sqrt(np.mean((_predict_c(run, result.x) - run.temperature_c) ** 2)))
    if rms_k > WORST_RMS_K:
        raise Refused(
            msg(
                "the model misses the run by {0:.1f} K rms. Check the sensor's seat, the load in "
                "the axis file, and that no fan or draught changed during the run.",
                rms_k,
            )
        )
    spread = np.sqrt(np.diag(np.linalg.inv(result.jac.T @ result.jac)))
    spread *= max(1, rms_k / _READING_ERROR_K)
    if max(spread[:2]) > WORST_UNCERTAINTY:
        raise Refused(
            msg(
                "the run fixes the constants only to ±{0:.0f} %. Log the heating, then go on "
                "logging while the axis cools for an hour, and give --ambient.",
                100 * max(spread[:2]),
            )
        )
    capacity, cooling = np.exp(result.x[:2]).tolist()
    return ThermalFit(capacity, cooling, float(result.x[3]), rms_k, *spread[:2].tolist())


def _predict_c(run: HeatRun, values: Array) -> Array:
    capacity, cooling, lag_s = np.exp(values[:3])
    ambient_c, first_c = values[3:]
    part_k = _lagged(run.heat_j / cooling, capacity / cooling, first_c - ambient_c)
    seen_k = _lagged(part_k, lag_s, first_c - ambient_c)
    return np.asarray(ambient_c + np.interp(run.time_s, np.arange(len(seen_k)), seen_k))


def _lagged(target: Array, tau_s: float, first: float) -> Array:
    gain = -math.expm1(-1 / tau_s)
    return np.asarray(lfilter([gain], [1, gain - 1], target, zi=[(1 - gain) * first])[0])
