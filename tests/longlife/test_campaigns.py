"""A quick slice of each campaign, and proof that each can fail."""

import pytest

from jackguard.firmware.guards import load
from jackguard.firmware.sensors.encoder import Encoder
from jackguard.hil.benches.micropython import process
from jackguard.hil.campaigns import long_life, normal_cycles, soak, sound_machine
from support.axis_files import AXIS_EXAMPLES, EXAMPLES

WRAP_IN_AN_HOUR_MS = (1 << 30) - 3_600_000
needs_micropython = pytest.mark.skipif(
    not process.find_interpreter(), reason="no MicroPython for this system"
)


@pytest.fixture(autouse=True)
def examples_from_any_folder(monkeypatch):
    monkeypatch.setattr(sound_machine, "EXAMPLES", EXAMPLES)


@pytest.mark.slow
def test_nothing_trips_in_normal_cycles_of_any_example_with_a_vfd():
    result = normal_cycles.run(4, seed=1, cycles_each=1)
    assert (result["violations"], result["cycles"]) == ([], 4)
    others = {"retrofit", "sluice-gate", "press", "scissor-table", "post"}  # tests/force, group
    assert set(result["axes"]) == {path.stem for path in AXIS_EXAMPLES} - others
    assert all(axis["peak_torque_percent"] > 100 for axis in result["axes"].values())


def test_a_guard_that_trips_too_soon_is_found(monkeypatch):
    monkeypatch.setattr(load.LoadGuard, "_limit", lambda *_: 1000)
    assert "overload" in normal_cycles.run(1, seed=1)["violations"][0]


def test_a_board_of_30_years_moves_across_a_tick_wrap():
    result = long_life.run(0.1, seed=1, start_ms=WRAP_IN_AN_HOUR_MS)
    assert (result["violations"], result["ms_wraps"]) == ([], {"running": 1})
    assert result["fullest_counter_percent"] > 88


def test_an_encoder_that_drops_its_remainder_is_found_to_drift(monkeypatch):
    step = Encoder.step
    monkeypatch.setattr(Encoder, "step", lambda self: (step(self), setattr(self, "_rest", 0)))
    result = long_life.run(0.1, seed=1, start_ms=WRAP_IN_AN_HOUR_MS)
    assert any("drifted" in violation for violation in result["violations"])


@pytest.mark.slow
@needs_micropython
def test_the_heap_stays_flat_in_micropython():
    assert soak.run(6, seed=1, push_every=1)["violations"] == []


@needs_micropython
def test_a_leak_is_found(monkeypatch):
    leak = (
        f"    from {process.GUEST} import Board\n"
        "    kept, watchdog = [], Board.watchdog\n"
        "    Board.watchdog = lambda *given: (kept.append([0]), watchdog(*given))\n"
    )
    monkeypatch.setattr(process, "_SCRIPT", process._SCRIPT.replace("try:\n", "try:\n" + leak))
    assert "the heap grew" in soak.run(2, seed=1, push_every=1)["violations"][0]
