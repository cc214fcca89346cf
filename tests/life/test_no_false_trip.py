"""A sound machine never trips: air, noise, supply, emergency stop and impatient hands."""

import random
from dataclasses import replace

import pytest

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.provision import provision
from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine import analogue, supply
from jackguard.host.commission.mistakes import Mistake
from jackguard.shared import codes, faults, record, signals
from support.axis_files import axis_text, axis_with, example
from support.bench import ready_bench
from support.operators import attempt, hold, stays_put

ESTOP = {"emergency_stop": "normally-closed"}
FITTED = {
    "switch": {"wear": {"sensor": "switch"}, "motor": {"ptc": True}, "inputs": ESTOP},
    "loops": {
        "wear": {"sensor": "gap"},
        "load": {"source": "cell"},
        "drive": {"profile": "terminal"},
    },
}


def in_air(axis, air_c):
    return ready_bench(axis, replace(machine_spec(axis), ambient_c=air_c))


@pytest.mark.parametrize("sensor", ["ntc", "pt1000"])
@pytest.mark.parametrize("air_c", [-15, 0, 45])
def test_a_sensor_in_other_air_shows_its_value_and_does_not_trip(sensor, air_c):
    bench = in_air(axis_with(temperature={"sensor": sensor}), air_c)
    assert bench.client().status().temperature_c == pytest.approx(air_c, abs=1)
    bench.machine.heat.swing_k = 4
    bench.run(2 * 3600)
    status = bench.client().status()
    assert (status.faults, status.temperature_measured) == ((), True)
    assert status.temperature_c == pytest.approx(bench.machine.housing_c, abs=1)


def test_cold_air_that_the_released_firmware_took_for_a_stuck_sensor_is_forgiven():
    axis, files = axis_with(temperature={"sensor": "ntc"}), MemoryFiles()
    released = {record.UNSENSED_UC: 0, record.SENSOR_UNSEEN_UK: 21_000_000}
    provision(axis, files, released | {record.SENSOR_ALIVE_MC: 0})
    bench = Bench.blank(axis, replace(machine_spec(axis), ambient_c=0), files=files)
    assert bench.client().move(220).faults == ()


def test_steady_work_in_cold_air_is_no_stuck_sensor():
    small = {"sensor": "ntc", "heat_capacity_j_per_k": 200, "cooling_w_per_k": 0.4}
    bench = in_air(axis_with(temperature=small, duty={"starts_per_hour": 3600}), -15)
    for n in range(50):
        bench.client().move(200 + 8 * (n % 2))
        bench.run(15)
    assert bench.client().status().temperature_c == pytest.approx(bench.machine.housing_c, abs=2)


@pytest.mark.parametrize("range_mm", [10, 25, 50])
def test_20_mv_of_noise_is_neither_a_fault_nor_wear_and_hides_no_worn_nut(range_mm):
    wear = {"sensor": "gap", "gap_range_mm": range_mm}
    bench = ready_bench(axis_with(wear=wear, temperature={"sensor": "pt1000"}))
    bench.machine.set_wear(0.3)
    bench.inject("adc-noise")
    bench.run(3 * 3600)
    status = bench.client().status()
    assert (status.faults, status.wear_mm) == ((), pytest.approx(0.3, abs=0.03))
    bench.inject("nut-worn")
    bench.run(3 * 3600)
    assert bench.client().status().faults == ("nut_worn",)


def test_vibration_and_slow_relays_trip_nothing():
    bench = ready_bench(axis_with(load={"source": "cell"}))
    bench.inject("vibration")
    bench.inject("relays-slow")
    for target_mm in (210, 205, 215):
        bench.client().move(target_mm)
        bench.run(3)
        assert bench.machine.position_mm == pytest.approx(target_mm, abs=0.1)


SHOWN_BY_ONE_CONTACT = {
    *("lower_switch", "upper_switch", "both_switches", "motor_hot", "encoder_lost"),
    *("load_sensor", "wear_sensor", "drive_stopped", "drive_fault", "coupling_broken"),
}


def staggered(bench, seed):
    rng, power = random.Random(seed), bench.machine.supply
    for part in (*(1 << n for n in range(15)), supply.ENCODER, supply.LOOPS, supply.RELAYS):
        power.drop_s[part] = rng.uniform(0, 0.5)
        power.return_s[part] = rng.uniform(0, 0.9 if part > signals.INPUTS else 3)


@pytest.mark.parametrize("fitted", FITTED)
@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize(("off_s", "seed"), [(0.02, None), (0.5, None), (2, 1), (600, 2)])
def test_a_lost_supply_is_named_needs_no_reset_and_starts_nothing(fitted, moving, off_s, seed):
    bench = ready_bench(axis_with(**FITTED[fitted]))
    client, machine = bench.client(), bench.machine
    if seed:
        staggered(bench, seed)
    bench.run(3)
    if moving:
        machine.panel.press("up")
        bench.run(1)
    bench.inject("supply-lost")
    bench.run(off_s)
    if off_s > 1:
        assert client.status().warnings == ("supply_lost",)
        assert attempt(client.nudge, 1)[1].result == "supply_lost"
    bench.mend("supply-lost")
    bench.run(6)
    status = client.status()
    assert (status.faults, status.homed, machine.judge.starts) == ((), not moving, moving)
    assert status.wear_mm < 0.02
    assert "supply_lost" not in status.warnings
    # A contact that opens before the others looks like its own fault, which is then withdrawn.
    events = client.events().events
    logged = [faults.FAULTS[e.subject].name for e in events if e.code == codes.EVENT_FAULT]
    assert set(logged) <= (SHOWN_BY_ONE_CONTACT if seed else set())
    assert client.counters()["trips"] == len(logged)
    machine.panel.release("up")
    assert attempt(client.nudge, -1)[0] == "arrived"


@pytest.mark.parametrize("contacts_s", [0.35, 0.5])
def test_a_load_that_sinks_as_the_supply_fails_is_no_wrong_direction(contacts_s):
    axis = example("ball-screw", drive={"profile": "terminal"})
    bench = ready_bench(axis, replace(machine_spec(axis), brake_close_s=0.1))
    bench.machine.supply.drop_s = {
        signals.INPUTS & ~supply.RELAYS: contacts_s
    }  # the relays go first
    bench.inject("supply-lost", bench.now_s + 1)
    attempt(bench.client().jog, 1, 3, 1)
    bench.run(3)
    assert bench.machine.judge.highest_mm > bench.machine.position_mm + 0.3
    assert bench.client().status().faults == ()


def test_a_boot_at_a_desk_changes_no_record():
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}, **FITTED["switch"]))
    unplugged = ("supply-lost", "temperature-sensor-open", "vfd-unpowered")
    bench.power_off()
    for name in unplugged:
        bench.inject(name)
    bench.power_on()
    bench.run(60)
    assert bench.client().status().warnings == ("supply_lost",)
    bench.power_off()
    for name in unplugged:
        bench.mend(name)
    bench.power_on()
    counters = bench.client().counters()
    assert (counters["wear_nm"], counters["trips"]) == (0, 0)
    bench.client().move(205)


@pytest.mark.parametrize("profile", ["terminal", "delta-ms300"])
@pytest.mark.parametrize("after_s", [0.15, 0.5, 1.5])
def test_an_emergency_stop_keeps_the_position_and_restarts_nothing(profile, after_s):
    bench = ready_bench(axis_with(inputs=ESTOP, drive={"profile": profile}))
    client = bench.client()
    bench.run(2)
    bench.machine.panel.press("up")
    bench.inject("emergency-stop", bench.now_s + after_s)
    bench.run(4)
    status = client.status()
    assert (status.outcome, status.warnings) == ("emergency_stop", ("emergency_stop",))
    assert attempt(client.recover, 1)[1].result == "emergency_stop"
    assert stays_put(bench, lambda: bench.mend("emergency-stop"))
    bench.machine.panel.release("up")
    client.move(195)
    assert bench.machine.position_mm == pytest.approx(195, abs=0.1)


@pytest.mark.parametrize("gap_s", [0, 0.1, 0.6])
@pytest.mark.parametrize(("first", "then"), [("up", "down"), ("down", "up")])
def test_the_other_button_starts_once_the_axis_stands(first, then, gap_s):
    bench = ready_bench()
    machine = bench.machine
    bench.run(1)
    machine.panel.press(first)
    bench.run(1.5)
    machine.panel.release(first)
    bench.run(gap_s)
    machine.panel.press(then)
    bench.run(2.5)
    assert machine.judge.starts == 2
    assert machine.speed_mm_s * (1 if then == "up" else -1) > 5


def tap(bench, seconds, times):
    for _ in range(times):
        bench.machine.panel.press("up")
        bench.run(seconds)
        bench.machine.panel.release("up")
        bench.run(0.7)


@pytest.mark.parametrize("profile", ["terminal", "delta-ms300"])
def test_taps_inch_in_small_steps_and_four_count_as_one_start(profile):
    bench = ready_bench(axis_with(duty={"starts_per_hour": 12}, drive={"profile": profile}))
    bench.run(2)
    tap(bench, 0.25, 16)
    assert 16 * 0.05 < bench.machine.position_mm - 200 < 16 * 0.25
    assert bench.client().detail().starts_in_hour == 4
    hold(bench, "down", 1)
    assert bench.machine.position_mm < 200


def test_a_tap_that_starts_nothing_is_no_start():
    bench = ready_bench(axis_with(duty={"starts_per_hour": 6}))
    bench.run(1)
    tap(bench, 0.1, 10)
    assert (bench.machine.position_mm, bench.client().status().starts) == (200, 0)
    assert bench.client().detail().starts_in_hour == 0


def test_commissioning_tests_the_emergency_stop_input(tmp_path):
    path = tmp_path / "axis.toml"
    path.write_text(axis_text(inputs=ESTOP), encoding="utf-8")
    trial = Trial.begin(path)
    trial.bench.inject("emergency-stop-contact-dead")
    with pytest.raises(Mistake, match="emergency stop input did not change"):
        trial.run()


@pytest.mark.parametrize(("milliamps", "faults"), [(3.8, ()), (3.5, ("load_sensor",))])
def test_noise_does_not_make_a_pulled_load_cell_a_failed_one(monkeypatch, milliamps, faults):
    monkeypatch.setattr(analogue, "loop_steps", lambda _: milliamps * analogue.STEPS_PER_MA)
    bench = ready_bench(axis_with(load={"source": "cell"}))
    bench.inject("adc-noise")
    for _ in range(600):
        bench.run(0.1)
    assert bench.client().status().faults == faults
