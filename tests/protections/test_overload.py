"""No overload gets past the guard, in any move; no sound machine trips it."""

import random
from dataclasses import replace

import pytest

from jackguard.hil.campaigns import normal_cycles
from jackguard.hil.campaigns.random_axes import other_machine
from jackguard.hil.campaigns.sound_machine import SoundMachine
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.machine.load import Load, Workpiece
from jackguard.host.limits import permitted_load_n
from jackguard.host.plan import compile_axis
from jackguard.host.plan.image import for_firmware
from jackguard.host.plan.overload import drive_torque_limit_percent
from support.axis_files import axis_with, example
from support.bench import ready_bench
from support.operators import attempt, hold, stays_put

BY_TORQUE, BY_CURRENT = "delta-ms300", "automationdirect-gs2"


def slender(profile=BY_TORQUE, motor="90L4", **load):
    load = {"force_kn": 3, "euler_case": 1, "free_length_mm": None} | load
    return axis_with(
        jack={"stroke_mm": 700}, load=load, motor={"model": motor}, drive={"profile": profile}
    )


def limited(profile=BY_TORQUE, **load):
    return axis_with(load={"overload_kn": 10} | load, drive={"profile": profile})


def loaded(axis, load, boost=None):
    bench = ready_bench(axis)
    bench.machine.load = load
    bench.rig.drive.boost = boost
    bench.run(1)
    return bench


def times_permitted(bench, axis):
    return bench.machine.load_n / permitted_load_n(axis, bench.machine.judge.highest_mm)


@pytest.mark.parametrize(
    ("profile", "motor"), [(BY_TORQUE, "90L4"), (BY_CURRENT, "90L4"), (BY_TORQUE, "112M4")]
)
def test_a_light_declared_load_does_not_switch_the_buckling_guard_off(profile, motor):
    axis = slender(profile, motor)
    bench = loaded(axis, Load(12_000))
    assert attempt(bench.client().move, 690)[1].faults == ("overload",)
    assert 1 < times_permitted(bench, axis) < 1.5


@pytest.mark.parametrize(
    ("profile", "boost"), [(BY_TORQUE, None), (BY_CURRENT, None), (BY_CURRENT, 0.06)]
)
@pytest.mark.parametrize("how", [0.5, 0.7, 1.2, "slowly"])
def test_short_and_slow_moves_are_weighed(profile, boost, how):
    axis = slender(profile)
    bench = loaded(axis, Load(3000), boost)
    client = bench.client()
    client.move(360)
    bench.machine.load_n = 14_000
    if how == "slowly":
        attempt(client.move, 440, 12)
    else:
        for _ in range(16):
            hold(bench, "up", how)
    assert client.status().faults == ("overload",)
    assert times_permitted(bench, axis) < 1.75


@pytest.mark.parametrize("profile", [BY_TORQUE, BY_CURRENT])
@pytest.mark.parametrize("press_s", [0.15, 0.25, 0.6])
def test_taps_and_resets_do_not_push_an_overload_on(profile, press_s):
    bench = loaded(limited(profile), Load(15_000))
    client = bench.client()
    for _ in range(24):
        hold(bench, "up", press_s)
        if client.status().faults:
            client.reset()
    assert attempt(client.move, 300)[1].result == "overloaded"
    assert bench.machine.position_mm < 208


@pytest.mark.parametrize("profile", [BY_TORQUE, BY_CURRENT])
@pytest.mark.parametrize("steps_mm", [[0.1], [0.3], [0.2, 0.2, -0.15]], ids=str)
def test_tiny_moves_do_not_push_an_overload_on(profile, steps_mm):
    bench = loaded(limited(profile), Load(15_000))
    client = bench.client()
    results = [attempt(client.nudge, step_mm) for step_mm in steps_mm * (30 // len(steps_mm))]
    assert "overloaded" in {each.result for outcome, each in results if outcome == "refused"}
    assert 199.99 < bench.machine.judge.lowest_mm < bench.machine.judge.highest_mm < 201.5


def test_a_workpiece_is_pressed_in_tiny_moves_with_under_15_kn():
    bench = loaded(limited(), Load(8000, workpiece=Workpiece(200, 2000)))
    client = bench.client()
    for _ in range(20):
        attempt(client.nudge, 0.3)
    assert 12_000 < bench.machine.judge.peak_force_n < 15_000


@pytest.mark.parametrize("profile", [BY_TORQUE, BY_CURRENT, "toshiba-vfs11"])
def test_tiny_moves_of_a_permitted_load_go_straight_to_their_targets(profile):
    bench = loaded(limited(profile), Load(8000))
    client = bench.client()
    for step in range(1, 16):
        client.move(200 + step / 10)
    assert bench.machine.judge.starts == 15


@pytest.mark.parametrize("profile", [BY_TORQUE, BY_CURRENT])
def test_a_load_that_was_inched_until_refused_lifts_in_one_move_once_it_is_lighter(profile):
    bench = loaded(limited(profile), Load(15_000))
    client = bench.client()
    while attempt(client.nudge, 0.1)[0] != "refused":
        pass
    bench.machine.load_n = 8000
    starts = bench.machine.judge.starts
    client.move(210)
    assert bench.machine.judge.starts == starts + 1


def test_a_jog_under_too_high_a_load_ends_as_soon_as_one_under_a_sound_load():
    def run_on_s(load_n):
        bench, longest_s = loaded(limited(), Load(load_n)), 0
        for _ in range(12):
            bench.machine.panel.press("up")
            bench.run(0.3)
            bench.machine.panel.release("up")
            released_s = bench.machine.t_s
            bench.run(1.5)
            longest_s = max(longest_s, bench.machine.judge.runs[-1][1] - released_s)
        return longest_s

    assert run_on_s(15_000) < run_on_s(8000) + 0.06


def test_an_overload_bounds_the_height_until_a_lighter_load_is_measured():
    axis = slender(source="drive")
    bench = loaded(axis, Load(12_000))
    client = bench.client()
    attempt(client.move, 690)
    tripped_mm = bench.machine.position_mm
    for escape in (bench.power_cut, lambda: client.push(compile_axis(axis)), bench.power_cut):
        for press_s in (1.2, 0.4):
            client.reset()
            hold(bench, "up", press_s)
        client.reset()
        attempt(client.move, 690, 29)
        escape()
        bench.run(2)
    client.reset()
    assert attempt(client.move, 690)[1].result == "overloaded"
    client.move(tripped_mm - 30)
    attempt(client.move, 690)
    assert bench.machine.judge.highest_mm < tripped_mm + 2

    bench.machine.load_n = 3000
    client.reset()
    client.move(tripped_mm - 2)
    client.move(tripped_mm + 30)


@pytest.mark.parametrize("profile", [BY_TORQUE, BY_CURRENT, "siemens-v20"])
def test_a_load_that_was_lightened_lifts_from_where_it_tripped(profile):
    bench = loaded(limited(profile), Load(15_000))
    client = bench.client()
    assert attempt(client.move, 300)[1].faults in (("overload",), ("jam",))
    bench.machine.load_n = 8000
    client.reset()
    client.move(240)


@pytest.mark.parametrize(
    "axis",
    [{}, {"profile": BY_CURRENT}, {"source": "cell"}, {"profile": BY_CURRENT, "force_kn": 10}],
    ids=str,
)
@pytest.mark.parametrize("move", ["move", "home", "recover"])
def test_a_force_that_resists_the_way_down_trips(axis, move):
    bench = loaded(limited(**axis), Load(-14_000))
    client = bench.client()
    arguments = {"move": [20], "home": [], "recover": [5]}[move]
    assert attempt(getattr(client, move), *arguments)[1].faults == ("overload",)
    assert bench.machine.position_mm > 170


@pytest.mark.parametrize("axis", [{}, {"profile": BY_CURRENT}, {"source": "cell"}], ids=str)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_workpiece_met_at_creep_is_pressed_with_under_15_kn(axis, direction):
    bench = loaded(limited(**axis), Load(0, workpiece=Workpiece(200 + direction, 2000, direction)))
    client = bench.client()
    assert attempt(client.move, 200 + 50 * direction, 1)[1].faults == ("overload",)
    assert 10_000 < bench.machine.judge.peak_force_n < 14_500
    for _ in range(6):
        client.reset()
        attempt(client.move, 200 + 50 * direction, 1)
    assert bench.machine.judge.peak_force_n < 15_000
    client.reset()
    client.move(200)


def test_the_named_torque_limit_starts_the_load_and_holds_a_stiff_workpiece_off():
    axis = limited()
    bench = loaded(axis, Load(8000, workpiece=Workpiece(215, 10_000)))
    bench.rig.drive.torque_limit = drive_torque_limit_percent(axis) / 100
    client = bench.client()
    client.move(214)
    assert attempt(client.move, 250, 1)[1].faults in (("jam",), ("overload",))
    assert bench.machine.judge.peak_force_n < 15_000


@pytest.mark.parametrize("name", ["lift-table", "ball-screw"])
def test_a_weight_far_beyond_the_limit_can_be_lowered(name):
    axis = example(name, load={"force_kn": 2, "overload_kn": 2})
    bench = loaded(axis, Load(9000))
    client = bench.client()
    start_mm = bench.machine.position_mm
    assert attempt(client.move, start_mm + 50)[1].faults
    client.reset()
    attempt(client.recover, 2)
    assert client.status().faults == ()
    assert bench.machine.position_mm < bench.machine.judge.highest_mm - 2


@pytest.mark.parametrize(
    ("axis", "boost"),
    [
        (limited(force_kn=10), None),
        (limited(BY_CURRENT, force_kn=10), 0.06),
        (slender(motor="112M4"), None),
        (slender(BY_CURRENT), 0.06),
        (slender("yaskawa-v1000", "112M4"), 0.04),
        (slender("siemens-v20", inertia_kgm2=0.03), None),
        (limited(force_kn=10, opposes="both"), None),
    ],
    ids=range(7),
)
def test_a_sound_machine_that_is_cold_and_stiff_never_trips(axis, boost):
    spec = machine_spec(axis)
    spec = replace(
        spec,
        friction=1.3,
        idle_torque_nm=2 * spec.idle_torque_nm,
        inertia_kgm2=1.3 * spec.inertia_kgm2,
        brake_open_s=1.3 * spec.brake_open_s,
    )
    bench = ready_bench(axis, spec)
    bench.rig.drive.boost = boost
    client = bench.client()
    top_mm = axis.stroke_mm - 50
    client.move(top_mm)
    for button in ("up", "down"):
        for press_s in (0.4, 0.5, 0.5, 0.5, 0.6, 0.8):
            hold(bench, button, press_s)
    for percent in (1, 32):
        client.move(top_mm - 8, percent)
        client.move(top_mm, percent)
    assert client.status().faults == ()


@pytest.mark.parametrize(("profile", "motor"), [(BY_CURRENT, "90L4"), (BY_TORQUE, "132M4")])
def test_a_drive_at_its_torque_limit_opens_the_brake_and_homes(profile, motor):
    load = {"force_kn": 4, "overload_kn": 5}
    axis = axis_with(load=load, motor={"model": motor}, drive={"profile": profile})
    bench = ready_bench(axis)
    bench.rig.drive.torque_limit = drive_torque_limit_percent(axis) / 100
    bench.client().move(210)
    assert bench.client().home().faults == ()


@pytest.mark.parametrize(
    ("motor", "stated_kn", "true_kn", "boost"),
    [("112M4", 1, 1, 0.06), ("90L4", 2, 2, 0.06), ("90L4", 4, 4, None), ("90L4", 4, 12, 0.06)],
)
def test_heat_and_wear_get_the_true_load_from_a_drive_that_reports_only_current(
    motor, stated_kn, true_kn, boost
):
    axis = axis_with(
        load={"force_kn": stated_kn}, motor={"model": motor}, drive={"profile": BY_CURRENT}
    )
    client = loaded(axis, Load(1000 * true_kn), boost).client()
    shown_kn = []
    client.move(280, watch=lambda status: shown_kn.append(status.load_kn))
    assert shown_kn[len(shown_kn) // 2] == pytest.approx(true_kn, rel=0.1)


def test_a_refused_lift_does_not_start_the_motor():
    bench = loaded(limited(), Load(20_000))
    client = bench.client()
    for _ in range(9):
        attempt(client.move, 300)
        client.reset()
    assert stays_put(bench, lambda: hold(bench, "up", 1))


def test_a_released_block_with_a_drive_that_reports_only_current_runs_and_trips():
    axis = limited(BY_CURRENT)
    bench = ready_bench(axis)
    client = bench.client()
    client.push(for_firmware(compile_axis(axis), 100))
    bench.run(2)
    client.move(205, 1)
    client.move(230)
    bench.machine.load_n = 16_000
    assert attempt(client.move, 300)[1].faults in (("overload",), ("jam",))


def test_a_noisy_current_of_a_motor_with_hardly_any_load_is_no_jam():
    rng = random.Random("1/8")
    work = SoundMachine(other_machine(8, 1), rng)
    assert work.axis.file.drive.profile == "mitsubishi-fr-d700"
    work.stand_at(work.plan.soft_low_mm)
    normal_cycles._cycle(work, rng)
    assert work.violations == []


@pytest.mark.parametrize(
    ("motor", "hz", "real_kn"), [("90L4", 60, 17), ("90L6", 70, 10), ("90L6", 87, 9)]
)
def test_a_load_is_weighed_by_current_in_the_weakened_field(motor, hz, real_kn):
    axis = axis_with(
        drive={"profile": "invertek-e3", "max_hz": hz},
        motor={"model": motor},
        motion={"speed_mm_s": 28},
        load={"force_kn": 6},
    )
    bench = ready_bench(axis)
    bench.machine.carry(1000 * real_kn)
    client = bench.client()
    client.move(390)
    status = client.status()
    assert status.load_kn == pytest.approx(real_kn, rel=0.07)
    assert "no_torque" not in status.warnings


@pytest.mark.parametrize("encoder", [{"kind": "analogue", "range_mm": 750}, {"kind": "none"}])
@pytest.mark.parametrize("seconds", [0.35, 0.6])
def test_jogs_too_short_for_a_coarse_sensor_do_not_push_an_overload_on(encoder, seconds):
    def jogged_mm(load_n):
        bench = loaded(axis_with(load={"overload_kn": 11}, encoder=encoder), Load(load_n))
        client, from_mm = bench.client(), bench.machine.position_mm
        ends = []
        while len(ends) < 40 and "refused" not in ends:
            ends.append(attempt(client.jog, 1, seconds)[0])
            client.reset()
        return ends[-1] == "refused", bench.machine.position_mm - from_mm

    refused, way_mm = jogged_mm(17_000)
    assert refused and way_mm < 15
    assert not jogged_mm(8000)[0]
