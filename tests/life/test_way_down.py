"""With the key, the load comes down from any state in which drive, brake and processor work."""

import pytest

from jackguard.hil.campaigns.scatter import as_modelled
from jackguard.hil.campaigns.way_down import Story
from jackguard.hil.lockstep import Bench
from jackguard.host.errors import BadInput, Refused
from jackguard.host.plan import compile_axis
from jackguard.shared import record
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import attempt, hold, stays_put

SENSORS = {
    "temperature": {"sensor": "ntc"},
    "wear": {"sensor": "gap"},
    "load": {"source": "cell"},
    "motor": {"ptc": True},
}
SHORT = {"jack": {"stroke_mm": 60}, "duty": {"percent": 100}}


def by_bus(bench, seconds):
    attempt(bench.client().recover, seconds)


def by_buttons(bench, seconds):
    bench.machine.panel.press("reset")
    bench.run(0.3)
    hold(bench, "down", seconds)
    bench.machine.panel.release("reset")
    bench.run(0.3)


def lowers(bench, operate, tries=1):
    machine = bench.machine
    top_mm = machine.position_mm
    machine.panel.service_key = False
    if operate is by_bus:
        assert stays_put(bench, lambda: operate(bench, 2))
    machine.panel.service_key = True
    for _ in range(tries):
        operate(bench, 2)
    return 2 < top_mm - machine.position_mm < 6 * tries


@pytest.mark.parametrize("operate", [by_bus, by_buttons])
@pytest.mark.parametrize(
    "fault",
    [
        *(f"temperature-sensor-{way}" for way in ("open", "short")),
        *(f"encoder-{way}" for way in ("dead", "one-channel", "reversed", "double-pulses")),
        *("load-cell-open", "gap-sensor-1-short", "nut-worn", "ptc-open", "motor-hot"),
        *("upper-switch-open", "lower-switch-open", "firmware-hang"),
    ],
)
def test_it_lowers_under_a_latched_fault(fault, operate):
    bench = ready_bench(axis_with(**SENSORS))
    bench.run(1)
    bench.inject(fault)
    bench.run(15)
    attempt(bench.client().move, 240)
    assert bench.client().status().state == "tripped"
    assert lowers(bench, operate)


@pytest.mark.parametrize("switch", ["lower", "upper"])
@pytest.mark.parametrize("way", ["open", "intermittent"])
@pytest.mark.parametrize("target_mm", [12, 48])
def test_a_switch_that_fails_in_a_move_leaves_a_way_down_that_ends_above_the_stop(
    switch, way, target_mm
):
    bench = ready_bench(axis_with(**SHORT))
    client = bench.client()
    bench.inject(f"{switch}-switch-{way}", bench.now_s + 0.8)
    assert attempt(client.move, target_mm)[0] == "fault"
    bench.power_cut()
    if (switch, way, target_mm) == ("lower", "open", 12):  # it may really be on the switch
        assert stays_put(bench, lambda: by_bus(bench, 2))
        client.reset()
        assert attempt(client.home)[1].faults == ("switch_stuck",)
    for _ in range(4):
        by_bus(bench, 30)
    assert 0 < bench.machine.judge.lowest_mm < 10


@pytest.mark.parametrize("fault", [None, "encoder-dead"])
def test_with_the_position_unknown_the_lower_switch_ends_it(fault):
    axis = axis_with(**SHORT)
    bench = Bench.blank(axis, position_mm=12)
    bench.client().push(compile_axis(axis))
    bench.run(1)
    if fault:
        bench.inject(fault)
    for _ in range(4):
        by_bus(bench, 10)
    assert 5 < bench.machine.judge.lowest_mm < 6


def test_it_lowers_when_overheated_or_too_cold():
    for celsius in (90, -30):
        bench = ready_bench(axis_with(temperature={"sensor": "ntc"}))
        bench.machine.set_temperature(celsius)
        bench.run(30)
        assert attempt(bench.client().nudge, -1)[0] == "refused"
        assert lowers(bench, by_bus)


def test_recovery_waits_where_creeping_would_take_the_housing_past_80_degrees():
    tiny = {"heat_capacity_j_per_k": 200, "cooling_w_per_k": 0.05}
    axis = axis_with(temperature=tiny, duty={"percent": 100})
    bench = ready_bench(axis, as_modelled(axis))
    bench.controller.store.words[record.HOUSING_UC] = 77_000_000
    bench.machine.set_temperature(77)
    assert attempt(bench.client().recover, 60)[0] == "temperature"
    assert attempt(bench.client().recover, 60)[1].wait_s > 0
    assert bench.machine.position_mm < 195
    assert bench.machine.judge.peak_housing_c <= 80


@pytest.mark.parametrize("operate", [by_bus, by_buttons])
def test_it_lowers_with_a_damaged_record(operate):
    bench = ready_bench()
    bench.power_off()
    bench.files.stored["record"] = b"damaged"
    bench.power_on()
    assert lowers(bench, operate)


@pytest.mark.parametrize("operate", [by_bus, by_buttons])
def test_it_lowers_when_the_flash_cannot_be_written(operate):
    bench = ready_bench()

    def full():
        raise OSError(28)

    bench.controller.store.state.save = full
    assert attempt(bench.client().move, 210)[0] == "refused"
    assert lowers(bench, operate)


def cranked(by_mm):
    bench = ready_bench(axis_with(**SHORT))
    bench.power_off()
    bench.machine.place(30 + by_mm)
    bench.power_on()
    assert attempt(bench.client().home)[1].faults == ("lower_switch_missing",)
    return bench


@pytest.mark.parametrize("by_mm", [5, 20])
def test_an_axis_that_was_cranked_up_finds_its_switch_with_the_key(by_mm):
    bench = cranked(by_mm)
    client, machine = bench.client(), bench.machine
    machine.panel.service_key = False
    client.reset()
    assert stays_put(bench, lambda: attempt(client.home))
    machine.panel.service_key = True
    client.reset()
    if by_mm > 10:  # it stops once, where a dead switch would leave it just short of the stop
        assert attempt(client.home)[1].faults == ("lower_switch_missing",)
        client.reset()
    fastest = []
    client.home(watch=lambda _: fastest.append(abs(machine.speed_mm_s)))
    client.move(20)
    assert (machine.position_mm, max(fastest) < 3) == (pytest.approx(20, abs=0.1), True)


def test_recovery_lowers_an_axis_that_was_cranked_up():
    bench = cranked(5)
    assert bench.client().recover(10).outcome == "soft_limit"
    assert 5 < bench.machine.position_mm < 6


def test_the_first_search_for_a_dead_switch_stops_short_of_the_mechanical_stop():
    bench = ready_bench(axis_with(**SHORT))
    bench.inject("lower-switch-dead")
    attempt(bench.client().home)
    by_bus(bench, 60)
    assert bench.machine.position_mm < 0
    assert bench.machine.judge.stop_touches == 0


def cut_near_the_top():
    bench = ready_bench(axis_with(duty={"percent": 100}))
    bench.client().move(370)
    bench.client().start_jog(1)
    bench.run(0.8)
    bench.power_cut()
    assert not bench.client().status().homed
    return bench


def test_it_homes_on_the_upper_switch_and_tests_the_brake_there():
    bench = cut_near_the_top()
    client = bench.client()
    client.home(upper=True)
    client.move(380)
    assert bench.machine.position_mm == pytest.approx(380, abs=0.1)
    assert bench.machine.judge.lowest_mm >= 199
    bench.inject("brake-output-welded")
    assert attempt(client.home, upper=True)[1].faults == ("brake_slip",)


def test_it_takes_a_measured_position_with_the_key_and_homing_corrects_it():
    bench = ready_bench(axis_with(**SHORT))
    client, machine = bench.client(), bench.machine
    client.nut_changed()
    machine.panel.service_key = False
    bench.run(0.1)
    assert attempt(client.set_position, 33)[1].result == "locked"
    machine.panel.service_key = True
    bench.run(0.1)
    with pytest.raises(BadInput, match="outside the stroke"):
        client.set_position(61)
    with pytest.raises(Refused, match="limit switches"):
        client.set_position(1)
    client.set_position(33)
    client.move(23)
    assert machine.position_mm == pytest.approx(20, abs=0.1)
    client.home()
    client.move(23)
    assert machine.position_mm == pytest.approx(23, abs=0.1)


@pytest.mark.parametrize("tries", [1, 6])
def test_it_lowers_an_overload_that_was_put_on_at_height_and_never_weighed(tries):
    bench = Story(138, seed=1).bench  # four jacks that trip at 7.2 kN
    client = bench.client()
    bench.machine.load_n = 24_000
    for _ in range(tries):
        assert attempt(client.move, 20)[0] in ("fault", "refused")
        client.reset()
    assert lowers(bench, by_bus)


def test_a_loose_lower_switch_does_not_keep_ending_recovery_with_the_position_unknown():
    bench = cut_near_the_top()
    bench.inject("lower-switch-intermittent")
    top_mm = bench.machine.position_mm
    for _ in range(10):
        by_bus(bench, 3)
    assert top_mm - bench.machine.position_mm > 25


def test_a_lower_switch_that_is_known_to_be_broken_does_not_bar_a_measured_position():
    bench = ready_bench(axis_with(**SHORT))
    bench.run(1)
    bench.inject("lower-switch-open")
    bench.run(2)
    by_bus(bench, 30)
    bench.machine.place(40)
    bench.client().set_position(40)
    bench.run(2)
    by_bus(bench, 30)
    assert 5 < bench.machine.position_mm < 10


def test_a_nut_that_gives_way_shows_within_seconds_on_a_noisy_line():
    bench = ready_bench(axis_with(wear={"sensor": "gap", "gap_range_mm": 25}))
    bench.inject("adc-noise")
    bench.run(600)
    bench.machine.set_wear(2.5)
    for _ in range(50):
        bench.client().status()
        bench.run(0.1)
    assert bench.client().status().faults == ("nut_worn",)


def test_a_lower_switch_that_is_still_active_at_the_top_does_not_bar_the_way_down():
    axis = axis_with(**SHORT)
    bench = Bench.blank(axis, position_mm=51)
    bench.inject("lower-switch-stuck")
    bench.client().push(compile_axis(axis))
    bench.run(2)
    assert attempt(bench.client().home)[1].faults == ("both_switches",)
    assert lowers(bench, by_bus)
