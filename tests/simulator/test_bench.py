from contextlib import suppress
from dataclasses import replace

import pytest

from jackguard.hil import drives
from jackguard.hil.benches.flash import FolderFiles, MemoryFiles, PowerCut
from jackguard.hil.benches.processor import Crashed
from jackguard.hil.campaigns.single_faults.run import AXES, REMOTE, fits
from jackguard.hil.faults import FAULTS
from jackguard.hil.from_axis import machine_spec, make_rig
from jackguard.hil.lockstep import NEAR_WRAP_MS, Bench
from jackguard.host.errors import JackguardError
from jackguard.host.plan import compile_axis
from jackguard.shared import signals
from support.axis_files import axis_with
from support.bench import ready_bench

FULLY_FITTED = {
    "jack": {"count": 4},
    "load": {"force_kn": 2, "source": "cell"},
    "motor": {"ptc": True},
    "temperature": {"sensor": "pt1000"},
    "encoder": {"rotation_pulses_per_rev": 4},
}


def test_a_ready_bench_is_homed_at_mid_stroke_with_nothing_used():
    bench = ready_bench()
    status = bench.client().status()
    assert (status.state, status.position_mm, bench.machine.position_mm) == ("ready", 200, 200)
    assert (status.duty_used_percent, status.starts, status.temperature_c) == (0, 0, 20)


def test_a_blank_bench_is_commissioned_and_homed_over_either_port():
    axis = axis_with()
    bench = Bench.blank(axis, position_mm=30, unit=9)
    assert bench.client().status().state == "uncommissioned"
    bench.client("service").push(compile_axis(axis))
    bench.run(1)
    assert bench.client().home().position_mm == pytest.approx(bench.machine.position_mm, abs=0.1)


@pytest.mark.parametrize(
    "sections",
    [
        *({"drive": {"profile": name}} for name in drives.NAMES),
        {"drive": {"invert": True, "unit": 7, "baud": 19200}, "encoder": {"invert": True}},
        {"inputs": {"upper_switch": "normally-open", "buttons": "normally-closed"}},
        FULLY_FITTED,
    ],
)
def test_the_rig_is_wired_as_the_axis_file_says(sections):
    bench = ready_bench(axis_with(**sections))
    status = bench.client().move(260)
    assert bench.machine.position_mm == pytest.approx(260, abs=0.1)
    assert not status.faults


def test_both_tick_counters_can_be_made_to_wrap():
    bench = ready_bench(start_ms=NEAR_WRAP_MS)
    board = bench.board
    before = board.ticks_ms(), board.ticks_us()
    bench.run(5)
    assert board.ticks_ms() < 1000 < before[0] and board.ticks_us() < 1_000_000 < before[1]


def test_an_hour_at_rest_takes_few_steps_and_a_button_is_still_heard_at_once():
    bench = ready_bench()
    steps = 0
    while bench.now_s < 3600:
        bench.step()
        steps += 1
    assert steps < 500
    bench.machine.panel.press("up")
    pressed_s = bench.now_s
    assert bench.run_until(lambda: bench.machine.moving, 20)
    assert bench.now_s - pressed_s < 1


def test_a_clone_goes_its_own_way_and_the_same_orders_give_the_same_result():
    bench = ready_bench()
    bench.client().move(220)
    first, second = bench.clone(), bench.clone()
    for clone in (first, second):
        clone.client().move(180)
    assert first.machine.position_mm == second.machine.position_mm == pytest.approx(180, abs=0.1)
    assert bench.machine.position_mm == pytest.approx(220, abs=0.1)
    assert bench.client().status().starts == 1


def running_bench():
    bench = ready_bench()
    bench.machine.panel.press("up")
    bench.run(3)
    assert bench.machine.motor_rpm > 1400
    return bench


def test_without_expiry_a_hang_keeps_the_outputs_until_the_watchdog_runs_out():
    bench = running_bench()
    bench.board.features &= ~signals.HAS_EXPIRY
    bench.inject("firmware-hang", at_s=bench.now_s + 0.123)
    bench.run(0.55)
    assert bench.rig.board_outputs & signals.OUT_ENABLE
    bench.run(0.1)
    assert (bench.rig.board_outputs, bench.watchdog_resets) == (0, 1)
    bench.run(3)
    assert "watchdog" in bench.client().status().faults


def test_an_injected_exception_restarts_the_firmware_and_any_other_reaches_the_test():
    bench = running_bench()
    bench.inject("firmware-exception")
    bench.run(3)
    assert not bench.machine.moving and "firmware_error" in bench.client().status().faults
    bench.board.feed = None
    with pytest.raises(Crashed, match="TypeError"):
        bench.run(1)


def test_the_machine_brakes_to_rest_in_a_power_cut():
    bench = running_bench()
    cut_mm = bench.machine.position_mm
    bench.power_cut()
    assert 0.5 < bench.machine.position_mm - cut_mm < 2.5
    assert bench.client().status().state == "unhomed"


def test_a_file_system_can_cut_the_power():
    class Failing(MemoryFiles):
        armed = False

        def land(self, name, content):
            if self.armed:
                raise PowerCut
            super().land(name, content)

    bench = ready_bench(files=Failing())
    bench.files.armed = True
    bench.machine.panel.press("up")
    bench.run(2)
    assert not bench.powered and bench.machine.judge.starts == 0


def test_a_write_lands_whole_at_flush_and_outlives_the_process(tmp_path):
    file = FolderFiles(tmp_path).open("record", "wb")
    file.write(bytearray(b"first"))
    file.flush()
    file.seek(0)
    file.write(bytearray(b"again"))
    assert FolderFiles(tmp_path).stored == {"record": b"first"}


@pytest.mark.parametrize(("final_limits", "touches"), [(False, 1), (True, 0)])
def test_final_limits_stop_a_drive_that_nothing_else_does(final_limits, touches):
    axis = axis_with(drive={"profile": "terminal"})
    rig = make_rig(axis, replace(machine_spec(axis), final_limits=final_limits), position_mm=380)
    rig.inject("vfd-ignores-enable")
    rig.outputs(signals.OUT_BRAKE | signals.OUT_FORWARD)
    rig.speed_output(65535)
    rig.advance(3_000_000)
    assert rig.machine.position_mm > 400 and rig.machine.judge.stop_touches == touches


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("encoder-dead", "encoder_lost"),
        ("encoder-reversed", "wrong_direction"),
        ("encoder-double-pulses", "overspeed"),
        ("vfd-link-cut", "drive_lost"),
        ("vfd-trip", "drive_fault"),
        ("jam", "jam"),
        ("nut-worn", "nut_worn"),
        ("upper-switch-open", "upper_switch"),
        ("enable-open", "drive_stopped"),
    ],
)
def test_a_fault_reaches_the_firmware(name, named):
    bench = running_bench()
    bench.inject(name)
    bench.run(5)
    assert not bench.machine.moving and named in bench.client().status().faults


@pytest.mark.parametrize(
    ("name", "beyond_mm"), [("lower-switch-dead", 3), ("upper-switch-dead", 397)]
)
def test_a_dead_switch_shows_nothing(name, beyond_mm):
    rig = make_rig(axis_with())
    clear = rig.inputs()
    rig.machine.place(beyond_mm)
    rig.advance(10_000)
    assert rig.inputs() != clear
    rig.inject(name)
    assert rig.inputs() == clear


def test_an_overload_is_there_for_the_load_cell_to_see():
    bench = ready_bench(axis_with(load={"source": "cell", "cell_range_kn": 50}))
    bench.inject("overload")
    bench.run(2)
    assert bench.client().status().load_kn == pytest.approx(32.5, abs=0.2)


def test_every_fault_fits_some_axis_and_leaves_a_working_bench_once_mended():
    axes = [
        axis_with(**FULLY_FITTED, wear={"sensor": "gap"}),
        axis_with(**FULLY_FITTED, drive={"profile": "terminal"}),
    ]
    for name, fault in FAULTS.items():
        axis = next((axis for axis in axes if fault.applies(machine_spec(axis))), None)
        if axis is None:  # a part of the other machines, which tests/faults runs
            assert any(fits(name, other) for other in (*AXES, REMOTE)), name
            continue
        bench = ready_bench(axis)
        bench.inject(name)
        bench.run(0.1)
        bench.mend(name)
        bench.power_cut()
        bench.run(600)
        client = bench.client()
        with suppress(JackguardError):
            client.record_wear(0)
            client.reset()
        client.nudge(1)
        assert bench.machine.position_mm == pytest.approx(201, abs=0.2), name
