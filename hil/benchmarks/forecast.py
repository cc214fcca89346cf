"""How good is the forecast at half life? Simulated nuts, which know nothing of its model.

Their run-in follows a square root, not the forecast's exponential; their wear rate drifts with
the state of the grease; use varies from month to month; visits are irregular, and some missed.
"""

import datetime
import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jackguard.host.records.axes import Nut
from jackguard.host.records.measurement import Life, Measurement, moment_s
from jackguard.host.wear.forecast import CONFIDENCE, forecast

_START = datetime.date(2020, 1, 1)
_DEFAULT_MM_PER_M = 1e-4
# A careful fitter, a usual one, and two readings that differ by 0.18 mm.
ERRORS_MM = (0.02, 0.06, 0.13)
_MONTHS = 600
TOLERANCE = 0.15


@dataclass(frozen=True)
class SimulatedNut:
    nut: Nut
    life_days: int
    at_half_life: Life
    work: list[tuple[float, float]]


def simulate_nut(random: np.random.Generator, error_mm: float = ERRORS_MM[0]) -> SimulatedNut:
    pitch_mm = float(random.choice([4, 6, 7, 8, 9]))
    limit_mm = 0.2 * pitch_mm
    rate = _DEFAULT_MM_PER_M * 3 ** random.uniform(-1, 1)
    work_m_per_day = limit_mm / _DEFAULT_MM_PER_M / (365 * random.uniform(3, 6))
    daily_m = work_m_per_day * np.repeat(random.lognormal(0, 0.2, _MONTHS), 30)
    grease = np.repeat(random.lognormal(0, 0.1, _MONTHS // 3), 90)
    work_m = np.concatenate([[0], np.cumsum(daily_m)])
    run_in_m = random.uniform(0.02, 0.1) * limit_mm / rate
    wear_mm = (
        random.uniform(0.05, 0.2)
        + random.uniform(0.03, 0.12) * limit_mm * np.sqrt(np.minimum(work_m / run_in_m, 1))
        + rate * np.concatenate([[0], np.cumsum(daily_m * grease)])
    )
    life_days = int(np.argmax(wear_mm >= limit_mm))
    visits = [
        int(day + random.integers(-5, 6))
        for day in range(30, life_days // 2 - 10, 30)
        if random.random() > 0.1
    ]
    days = [0, *visits, life_days // 2]
    dates = [_START + datetime.timedelta(day) for day in days]
    measured_mm = np.abs(wear_mm[days] + random.normal(0, error_mm, len(days))).round(2)
    measurements = tuple(
        Measurement(date, "backlash", float(value))
        for date, value in zip(dates, measured_mm, strict=True)
    )
    return SimulatedNut(
        Nut(pitch_mm, limit_mm, _DEFAULT_MM_PER_M),
        life_days,
        Life(1, _START, None, "", measurements),
        [(moment_s(date), float(work_m[day])) for date, day in zip(dates, days, strict=True)],
    )


def measure(
    nuts: int, logged: bool, seed: int = 1, error_mm: float = ERRORS_MM[0]
) -> dict[str, float]:
    """Shares of all nuts. One with not enough data counts as a miss."""
    random = np.random.default_rng(seed)
    hits = covered = thin = 0
    widths = []
    for _ in range(nuts):
        case = simulate_nut(random, error_mm)
        result = forecast(
            case.at_half_life, case.nut, case.work if logged else (), now_s=case.work[-1][0]
        )
        if result.status != "forecast" or not (result.date and result.earliest):
            thin += 1
            continue
        truth = _START + datetime.timedelta(case.life_days)
        latest = result.latest or datetime.date.max
        hits += abs((result.date - truth).days) <= TOLERANCE * case.life_days
        covered += result.earliest <= truth <= latest
        widths.append((latest - result.earliest).days / case.life_days)
    return {
        "nuts": nuts,
        "within_15_percent": hits / nuts,
        "interval_holds_truth": covered / nuts,
        "given_interval_holds_truth": round(covered / max(nuts - thin, 1), 3),
        "too_thin": thin / nuts,
        "median_interval_share_of_life": round(float(np.median(widths)), 3),
    }


def main() -> int:
    figures = {
        f"{basis}_{error_mm:g}_mm": measure(1000, basis == "work", error_mm=error_mm)
        for error_mm in ERRORS_MM
        for basis in ("work", "calendar")
    }
    Path("build").mkdir(exist_ok=True)
    Path("build/forecast.json").write_text(json.dumps(figures, indent=2) + "\n")
    print(json.dumps(figures, indent=2))
    # The upper bound catches an interval that holds the truth only by being uselessly wide.
    met = all(
        CONFIDENCE - 0.02 <= row["given_interval_holds_truth"] <= 0.97
        and (row["within_15_percent"] >= 0.9 or not name.endswith(f"_{ERRORS_MM[0]:g}_mm"))
        for name, row in figures.items()
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
