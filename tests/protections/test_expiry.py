"""The motor's outputs drop without the loop, and the plan spends that only where it holds."""

import pytest

from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.from_axis import make_rig
from jackguard.hil.lockstep import Bench
from jackguard.host.errors import Refused
from jackguard.host.plan import compile_axis
from jackguard.host.plan.image import for_firmware
from jackguard.host.plan.travel import travel_plan
from jackguard.shared import signals
from support.axis_files import AXIS_EXAMPLES, axis_with, example
from support.bench import ready_bench

needs_micropython = pytest.mark.skipif(find_interpreter() is None, reason="no MicroPython here")
PROCESSORS = [lambda: None, pytest.param(MicroPython, marks=needs_micropython)]


def motor_on(bench):
    return bench.rig.board_outputs & signals.MOTOR_OUTPUTS


def run_up(bench):
    bench.machine.panel.press("up")
    bench.run(2)
    assert bench.machine.moving
    return bench


def short_ramp(**limits):
    """Its ramp is too short to cover the distance of a hang."""
    return axis_with(motion={"ramp_s": 0.3}, limits=limits)


@pytest.mark.parametrize("processor", PROCESSORS)
@pytest.mark.parametrize("drive", [{}, {"profile": "terminal"}])
def test_a_loop_that_stalls_loses_the_outputs_and_does_not_get_them_back(processor, drive):
    with run_up(ready_bench(axis_with(drive=drive), processor=processor())) as bench:
        bench.inject("firmware-hang")
        bench.run(0.1)
        assert not motor_on(bench)
        bench.run(0.2)
        bench.mend("firmware-hang")
        assert not bench.run_until(lambda: motor_on(bench), 2)
        status = bench.client().status()
        assert (status.faults, bench.watchdog_resets) == (("watchdog",), 0)
        assert status.position_mm == pytest.approx(bench.machine.position_mm, abs=0.1)

        bench.machine.panel.release("up")
        bench.client().reset()
        bench.client().move(190)
        assert bench.machine.position_mm == pytest.approx(190, abs=0.1)


def test_a_short_stall_stops_nothing():
    bench = run_up(ready_bench())
    bench.inject("firmware-hang")
    bench.run(0.05)
    bench.mend("firmware-hang")
    assert not bench.run_until(lambda: not motor_on(bench), 1)


@pytest.mark.parametrize("processor", PROCESSORS)
@pytest.mark.parametrize("contact", ["normally-closed", "normally-open"])
def test_a_switch_that_only_the_hardware_saw_drops_the_outputs_and_trips(processor, contact):
    axis = axis_with(inputs={"upper_switch": contact})
    with run_up(ready_bench(axis, processor=processor())) as bench:
        inputs = bench.rig.inputs
        bench.inject("firmware-hang")
        bench.rig.inputs = lambda: inputs() ^ signals.IN_UPPER
        bench.step(1)
        bench.step(1000)
        assert not motor_on(bench)
        bench.rig.inputs = inputs
        bench.mend("firmware-hang")
        assert not bench.run_until(lambda: motor_on(bench), 2)
        assert bench.client().status().faults == ("upper_switch",)


@pytest.mark.parametrize("name", [path.stem for path in AXIS_EXAMPLES])
def test_expiry_moves_no_switch_and_no_soft_limit(name):
    places = [
        (plan.lower_switch_mm, plan.upper_switch_mm, plan.soft_low_mm, plan.soft_high_mm)
        for expire in (False, True)
        for plan in [travel_plan(example(name, limits={"outputs_expire": expire}))]
    ]
    assert places[0] == places[1]


def test_expiry_allows_more_speed_only_when_the_axis_file_asks():
    before, after = travel_plan(short_ramp()), travel_plan(short_ramp(outputs_expire=True))
    assert before.speed_limited_by == "the overrun behind the limit switches"
    assert after.speed_mm_s > 1.2 * before.speed_mm_s


@pytest.mark.parametrize("expire", [False, True])
@pytest.mark.parametrize("ahead_mm", [0.5, 2, 4, 7])
def test_a_hang_near_the_end_at_the_planned_speed_touches_no_stop(expire, ahead_mm):
    axis = short_ramp(outputs_expire=expire)
    bench = ready_bench(axis)
    if not expire:
        bench.board.features &= ~signals.HAS_EXPIRY
    machine = bench.machine
    low_mm = travel_plan(axis).soft_low_mm
    machine.panel.press("down")
    assert bench.run_until(lambda: machine.position_mm < low_mm + ahead_mm, 30)
    bench.inject("firmware-hang")
    bench.run(2)
    assert not machine.moving and machine.judge.stop_touches == 0


def test_a_board_or_firmware_without_expiry_refuses_an_axis_that_relies_on_it():
    axis = short_ramp(outputs_expire=True)
    bench = Bench(make_rig(axis))
    bench.board.features &= ~signals.HAS_EXPIRY
    with pytest.raises(Refused, match="outputs that expire"):
        bench.client().push(compile_axis(axis))
    with pytest.raises(Refused, match="too old"):
        for_firmware(compile_axis(axis), 100)
    bench.client().push(compile_axis(short_ramp()))


@pytest.mark.parametrize(
    ("lacking", "drive"), [(signals.HAS_ENCODER, {}), (signals.HAS_SPEED, {"profile": "terminal"})]
)
def test_a_board_without_an_encoder_or_a_speed_output_refuses_an_axis_that_needs_it(lacking, drive):
    axis = axis_with(drive=drive)
    bench = Bench(make_rig(axis))
    bench.board.features &= ~lacking
    with pytest.raises(Refused, match="pin"):
        bench.client().push(compile_axis(axis))
