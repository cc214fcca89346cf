import datetime as dt
import json
import math
import random

import pytest
from click.testing import CliRunner

from jackguard.hil.benchmarks.calibration import log_heat_run
from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from jackguard.host.commission.calibration.fit import fit_heat_run
from jackguard.host.commission.calibration.heatrun import heat_run
from jackguard.host.errors import Refused
from jackguard.host.records.database import Database
from jackguard.host.records.samples import Sample
from support.axis_files import axis_with
from support.bench import ready_bench

CAPACITY, COOLING, AMBIENT = 2500, 1.5, 26


def joules_per_mm(load_n, up):
    return load_n * (0.005 if up else 0.003)


def samples(heating_s=1800, cooling_s=3000, load_kn=8, sensor=True, wobble_k=0):
    rng, celsius, position = random.Random(1), AMBIENT, 0
    for t in range(heating_s + cooling_s):
        step = (20 if t // 100 % 2 else -20) if t % 100 < 10 and t < heating_s else 0
        position += step
        heat_j = abs(step) * joules_per_mm(1000 * load_kn, step > 0)
        celsius += (heat_j - COOLING * (celsius - AMBIENT)) / CAPACITY
        seen = celsius + rng.gauss(0, 0.2) + wobble_k * math.sin(t / 200)
        yield Sample(t, 3, 0, position, load_kn=load_kn, sensor_c=seen if sensor else None)


def test_the_fit_finds_the_constants_and_the_days_ambient():
    fit = fit_heat_run(heat_run(samples(), joules_per_mm), ambient_c=20)
    assert fit.heat_capacity_j_per_k == pytest.approx(CAPACITY, rel=0.03)
    assert fit.cooling_w_per_k == pytest.approx(COOLING, rel=0.03)
    assert fit.ambient_c == pytest.approx(AMBIENT, abs=0.5)


def test_a_few_thermometer_readings_serve_in_place_of_a_sensor():
    readings = [(s.time_s, round(s.sensor_c)) for s in list(samples())[::650]]
    fit = fit_heat_run(heat_run(samples(sensor=False), joules_per_mm, readings), AMBIENT, True)
    assert fit.cooling_w_per_k == pytest.approx(COOLING, rel=0.08)


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ({"heating_s": 0}, "no motion"),
        ({"sensor": False}, "cannot calibrate itself"),
        ({"load_kn": 1}, "needs 10 K"),
        ({"heating_s": 450, "cooling_s": 0}, "while the axis cools"),
        ({"wobble_k": 6}, "misses the run"),
    ],
)
def test_a_run_that_cannot_fix_the_constants_is_refused(run, cause):
    with pytest.raises(Refused, match=cause):
        fit_heat_run(heat_run(samples(**run), joules_per_mm), 20)


@pytest.mark.slow
def test_a_logged_run_is_fitted_and_written_into_the_axis_file(tmp_path):
    axis = axis_with(temperature={"sensor": "ntc"})
    bench, path, db_path = ready_bench(axis), tmp_path / "axis.toml", tmp_path / "run.db"
    path.write_text("# Prüfstand\n" + axis.text, encoding="utf-16")
    with Database(db_path, create=True) as db:
        log_heat_run(bench, db, 600, 2400)
        clocks = [
            f"--reading={dt.datetime.fromtimestamp(s.time_s):%H:%M:%S}={s.sensor_c}"
            for s in list(db.samples.read(1))[::30]
        ]

    def fitted(*arguments):
        result = CliRunner().invoke(cli, ["calibrate", "--json", "--db", str(db_path), *arguments])
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)["cooling_w_per_k"]

    cooling = fitted(str(path), "--write")
    assert fitted(*clocks, "--ambient=20") == pytest.approx(cooling, rel=0.1)
    assert load_axis(path).file.temperature.cooling_w_per_k == pytest.approx(cooling, rel=1e-3)
    assert path.read_text("utf-8").startswith("# Prüfstand\n")
