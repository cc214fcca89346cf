"""`commission` measures the machine, and moves it no further than it says."""

import re
import shutil
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.from_axis import machine_spec
from jackguard.host.axis import load_axis
from jackguard.host.commission import ends
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.cycle_rules import most_cycles
from support.axis_files import axis_with
from support.operators import attempt

AXES = Path(__file__).parents[1] / "machines" / "axes"


def trial_of(name, tmp_path, **options):
    return Trial.begin(Path(shutil.copy(AXES / f"{name}.toml", tmp_path)), **options)


def test_it_finds_what_the_machine_is_like_and_a_later_run_shows_what_has_changed(tmp_path):
    axis, path = (
        axis_with(jack={"stroke_mm": 100}, encoder={"pulses_per_rev": 512}),
        tmp_path / "a.toml",
    )
    path.write_text(axis.text, encoding="utf-8")
    spec = replace(
        machine_spec(axis),
        brake_open_s=0.25,
        brake_close_s=0.3,
        switch_hysteresis_mm=3.5,
        rocking_degrees=1,
        rest_loss=0.3,
    )
    trial = Trial.begin(path, spec=spec)
    drive = trial.bench.rig.drive
    drive.start_delay_s, drive.min_hz = 0.45, 7
    trial.run()
    found = load_axis(path).measured
    assert 450 < found.start_delay_ms < 650
    assert found.min_hz == pytest.approx(7, abs=0.1)
    assert found.brake_open_ms == pytest.approx(250, abs=30)
    assert found.brake_close_ms == pytest.approx(300, abs=30)
    assert found.hysteresis_mm == pytest.approx(3.5, abs=0.3)
    assert found.noise_mm == pytest.approx(2 / 360, abs=0.002)
    assert (
        found.idle_percent < found.running_percent < found.creep_percent <= found.breakaway_percent
    )

    drive.start_delay_s = 0.1
    trial.bench.machine.carry(0)
    job = trial.run(redo=["direction"])
    assert (
        f"before: {found.start_delay_ms} ms"
        in job.progress.results["direction"].facts["Drive's start delay"]
    )


@pytest.mark.parametrize("agreed", [True, False])
def test_a_slow_machine_whose_cycle_no_longer_fits_may_plan_fewer_cycles(agreed, begin):
    def passes(cycles):
        return check_axis(axis_with(jack={"stroke_mm": 120}, cycle={"cycles_per_hour": cycles})).ok

    planned = most_cycles(passes, 100)
    trial = begin(file={"cycle": {"cycles_per_hour": planned}}, answers={"write": agreed})
    with nullcontext() if agreed else pytest.raises(Mistake, match="can make"):
        trial.open().amend({"measured.start_delay_ms": 900})
    axis = load_axis(trial.path)
    assert check_axis(axis).ok
    assert (axis.measured.start_delay_ms == 900) == agreed
    assert (axis.file.cycle.cycles_per_hour < planned) == agreed


@pytest.mark.parametrize("boost", [0.04, None])
def test_the_record_says_if_a_worn_brake_would_pass_its_test(boost, begin):
    trial = begin(at="homing", position_mm=15)
    trial.bench.rig.drive.boost = boost
    job = trial.open()
    ends.home(job)
    trial.bench.machine.carry(job.axis.load_n)
    trial.bench.inject("brake-slipping")
    passes = not attempt(job.client.home)[1].faults
    assert passes == bool(boost) == any("worn brake" in r for r in job.result.reservations)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["retrofit", "small-contactor", "short-ball-screw", "pusher"])
def test_what_check_passes_is_commissioned_and_moves_no_further_than_announced(name, tmp_path):
    trial = trial_of(name, tmp_path)
    engineer, machine = trial.engineer, trial.bench.machine
    agree, attend, kept = engineer.agree, engineer.attend, []
    announced = {}

    def agreeing(topic, question):
        if topic == "move":
            most = re.search(r"at most (\d+) mm", question)
            announced.update(mm=float(most[1]) if most else None, at_mm=machine.position_mm)
        return agree(topic, question)

    def attending():
        attend()
        if announced.get("mm"):
            kept.append(abs(machine.position_mm - announced["at_mm"]) <= announced["mm"])
            if trial.bench.at_rest:
                announced["at_mm"] = machine.position_mm

    engineer.agree, engineer.attend = agreeing, attending
    job = trial.run()
    assert kept and all(kept)
    unverified = any("scale is not verified" in text for text in job.progress.reservations)
    assert unverified == (name == "retrofit")
