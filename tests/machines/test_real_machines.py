"""Sound machines that differ from their files run, and faults on them get their right names."""

from dataclasses import replace
from pathlib import Path

import pytest

from jackguard.hil import drives
from jackguard.hil.campaigns.population.life import live
from jackguard.hil.campaigns.single_faults.remedies import names_the_part
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import load_axis
from jackguard.host.link.wording import explain
from jackguard.host.plan import compile_axis, travel_plan
from jackguard.host.sizing.check import check_axis
from jackguard.shared import faults
from support.axis_files import axis_with, example
from support.bench import ready_bench
from support.operators import attempt, hold

AXES = Path(__file__).parent / "axes"


def nse50(profile="delta-ms300", **encoder):
    return axis_with(
        jack={"model": "NSE50-SN", "stroke_mm": 500, "screw": None},
        load={"force_kn": 12, "free_length_mm": None},
        motor={"model": "100LA4", "brake": True},
        drive={"profile": profile},
        encoder=encoder,
    )


def goes_there_and_back(bench, way_mm=12):
    client, from_mm = bench.client(), bench.machine.position_mm
    for target_mm in (from_mm + way_mm, from_mm):
        client.move(target_mm)
        assert bench.machine.position_mm == pytest.approx(target_mm, abs=0.2)
    bench.run(3)
    assert client.status().faults == ()


@pytest.mark.parametrize("profile", drives.NAMES)
def test_a_drive_that_starts_late_and_has_a_least_frequency_runs(profile):
    bench = ready_bench(axis_with(drive={"profile": profile}))
    bench.rig.drive.start_delay_s, bench.rig.drive.min_hz = 0.45, 6
    goes_there_and_back(bench)
    assert bench.machine.judge.starts == 2


def test_a_ball_screw_is_not_let_go_before_a_late_drive_on_terminals_carries_it():
    bench = ready_bench(example("ball-screw", drive={"profile": "terminal"}))
    bench.rig.drive.start_delay_s, from_mm = 0.45, bench.machine.position_mm
    bench.client().move(from_mm + 10)
    assert bench.machine.judge.lowest_mm > from_mm - 0.02


@pytest.mark.parametrize(
    "differences",
    [
        {"rocking_degrees": 2, "twist_degrees": 1},
        {"brake_open_s": 0.4},
        {"rest_loss": 0.33, "breakaway": 1.3, "new_loss": 0.12, "cold_loss": 0.08},
        {"magnetising_s": 0.2},
    ],
    ids=lambda differences: next(iter(differences)),
)
def test_a_machine_that_is_unlike_its_file_runs_and_homes(differences):
    axis = axis_with(encoder={"pulses_per_rev": 1024}, jack={"stroke_mm": 80})
    bench = ready_bench(axis, replace(machine_spec(axis), **differences))
    goes_there_and_back(bench)
    assert bench.client().home().state == "ready"


def test_the_largest_jack_runs():
    goes_there_and_back(ready_bench(load_axis(AXES / "largest.toml")))


@pytest.mark.parametrize("profile", ["delta-ms300", "contactor"])
@pytest.mark.parametrize("hysteresis_mm", [2.5, 3.5, 4.8])
def test_a_switch_that_lets_go_late_homes(profile, hysteresis_mm):
    axis = nse50(profile)
    spec = replace(machine_spec(axis), switch_hysteresis_mm=hysteresis_mm)
    bench = Bench.blank(axis, spec, position_mm=25)
    client = bench.client()
    client.push(compile_axis(axis))
    for _ in range(2):
        client.home()
        bench.run(2)
        client.move(travel_plan(axis).soft_low_mm)
        bench.run(2)
    assert client.status().faults == ()
    assert client.status().position_mm == pytest.approx(bench.machine.position_mm, abs=0.5)


SENSORS = [
    {"kind": "pulse", "pulses_per_rev": 1},
    {"kind": "pulse", "pulses_per_rev": 4},
    {"kind": "incremental", "pulses_per_rev": 2},
    {"kind": "analogue", "range_mm": 600},
]


@pytest.mark.parametrize("encoder", SENSORS, ids=str)
@pytest.mark.parametrize("interlock", [False, True])
def test_a_weld_that_the_brake_hides_is_found_before_the_direction_changes(encoder, interlock):
    axis = nse50("contactor", **encoder)
    bench = ready_bench(axis, replace(machine_spec(axis), interlock=interlock))
    bench.inject("forward-contactor-welded")
    hold(bench, "up", 1.5)
    up_mm = bench.machine.position_mm
    hold(bench, "down", 3)
    assert bench.client().status().faults == ("contactor_welded",)
    assert bench.machine.position_mm < up_mm + 8
    assert bench.machine.judge.short_circuits == 0


@pytest.mark.parametrize("encoder", [*SENSORS[::3], {}, {"kind": "none"}], ids=str)
@pytest.mark.parametrize("button", ["up", "down"])
def test_tries_with_swapped_phases_never_add_up_to_the_stop(encoder, button):
    bench = ready_bench(nse50("contactor", **encoder))
    client = bench.client()
    hold(bench, button, 60)
    bench.run(600)
    bench.inject("phases-swapped")
    hold(bench, "down" if button == "up" else "up", 3)
    bench.machine.panel.service_key = True
    for _ in range(6):
        attempt(client.reset)
        attempt(client.recover, 3) if button == "up" else attempt(client.home, upper=True)
    assert bench.machine.judge.stop_touches == 0
    assert "leaving_inhibited" in client.status().warnings


@pytest.mark.parametrize("profile", ["delta-ms300", "yaskawa-v1000", "terminal"])
@pytest.mark.parametrize("encoder", [{}, SENSORS[0]], ids=str)
@pytest.mark.parametrize("boost", [0.0, 0.02])
def test_a_stall_under_v_f_names_the_boost(profile, encoder, boost):
    bench = ready_bench(
        axis_with(drive={"profile": profile}, encoder=encoder, load={"force_kn": 13})
    )
    bench.rig.drive.boost = boost
    found = attempt(bench.client().move, 230, 1)[1].faults
    # With no figure for the torque, it looks like a motor that runs behind a dead sensor.
    alike = {"terminal": "no_motion", "yaskawa-v1000": "encoder_lost"}
    assert found == (alike.get(profile, "low_torque"),)
    assert "boost" in explain(faults.FAULTS, found)[0]


@pytest.mark.parametrize("encoder", [*SENSORS[::3], {}, {"kind": "none"}], ids=str)
@pytest.mark.parametrize("percent", [1, 100])
def test_a_brake_that_stays_closed_is_no_overload(encoder, percent):
    bench = ready_bench(axis_with(load={"overload_kn": 10}, encoder=encoder))
    bench.inject("brake-stuck")
    assert attempt(bench.client().move, 230, percent)[1].faults == ("jam",)


@pytest.mark.parametrize(("profile", "state"), [("delta-ms300", "estimated"), ("terminal", "off")])
def test_a_single_jacks_coupling_is_watched_or_listed_as_off(profile, state):
    axis = axis_with(drive={"profile": profile})
    assert check_axis(axis).protections["coupling"].state == state
    bench = ready_bench(axis)
    bench.inject("coupling-broken")
    found = attempt(bench.client().move, 300)[1].faults
    assert found == (() if state == "off" else ("coupling_broken",))


def test_the_status_says_what_a_jam_has_left_inhibited_and_what_frees_it():
    bench = ready_bench(example("retrofit"))
    client = bench.client()
    bench.inject("jam")
    hold(bench, "up", 120)
    bench.mend("jam")
    client.reset()
    bench.run(1)
    assert "up_inhibited" in client.status().warnings
    bench.machine.panel.service_key = True
    bench.run(3600)
    client.home(upper=True)
    bench.run(2)
    assert "up_inhibited" not in client.status().warnings


def test_a_remedy_that_leaves_the_part_out_is_a_wrong_name():
    assert names_the_part("jam", "brake-stuck")
    assert not names_the_part("overload", "coupling-broken")
    assert not names_the_part("encoder_lost", "fuse-blown")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "number"),
    [
        (1, 1),
        (1, 3),
        (1, 64),
        *((3, n) for n in (4, 41, 176, 449, 457, 527, 544, 652, 793, 821, 865)),
        (101, 75),
        (106, 425),
        (201, 901),
        (201, 960),
        (202, 449),
        (202, 467),
        (202, 687),
        (202, 732),
        *((401, n) for n in (59, 176)),
        *((402, n) for n in (90, 106, 727, 728, 855, 856, 967)),
        *((403, n) for n in (580, 625, 642, 711)),
        *((404, n) for n in (691, 813, 1038, 1084, 1350)),
        *((405, n) for n in (42, 83, 122, 292, 1120)),
        *((406, n) for n in (470, 580, 863)),
        *((408, n) for n in (303, 373)),
        *((501, n) for n in (284, 425)),
        *((102, n) for n in (40, 147, 214, 249, 396, 523, 568, 583, 616, 821, 978, 1023, 1197)),
        *((102, n) for n in (1324, 1334, 1393)),
        (103, 7),
        *((104, n) for n in (39, 120, 210, 418, 523)),
        *((105, n) for n in (17, 98, 367, 389, 426)),
    ],
)
def test_a_plant_of_the_population_lives_without_a_failure(seed, number):
    life = live(number, seed)
    assert (life.failures, life.moves > 10, bool(life.fault)) == ([], True, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "number", "names"), [(401, 176, {"brake_slip"}), (402, 967, {"jam", "low_torque"})]
)
def test_a_motor_short_of_flux_still_shows_a_failed_or_closed_brake(seed, number, names):
    assert live(number, seed).named in names


def test_short_moves_add_up_to_show_a_broken_coupling():
    bench = ready_bench()
    bench.inject("coupling-broken")
    ends = [attempt(bench.client().move, 200 + 36 * n)[1] for n in range(1, 5)]
    assert "coupling_broken" in bench.client().status().faults, ends


@pytest.mark.parametrize("target_mm", [150, 250])
def test_a_load_that_sinks_before_a_late_brake_closes_is_named(target_mm):
    bench = ready_bench(example("ball-screw"))
    bench.client().move(200)
    bench.inject("brake-slow")
    assert attempt(bench.client().move, target_mm)[1].faults == ("brake_slip",)


def test_a_start_that_an_emergency_stop_cut_short_does_not_trip_the_next():
    bench = ready_bench(axis_with(drive={"profile": "terminal"}))
    bench.machine.panel.emergency_stop = True
    bench.client().jog(1, 0.6)
    bench.machine.panel.emergency_stop = False
    bench.run(5)
    bench.rig.drive.start_delay_s = 0.4
    goes_there_and_back(bench)


@pytest.mark.parametrize("way_mm", [2.5, -2.5])
def test_a_short_move_by_draw_wire_and_vfd_ends_at_its_target(way_mm):
    bench = ready_bench(nse50(kind="analogue", range_mm=750))
    from_mm = bench.machine.position_mm
    attempt(bench.client().nudge, way_mm)
    assert bench.machine.position_mm == pytest.approx(from_mm + way_mm, abs=1.9)


def test_slow_ramps_get_one_name():
    bench = ready_bench()
    bench.inject("vfd-slow-ramps")
    assert attempt(bench.client().move, 300)[1].faults == ("drive_frequency",)


def test_a_drive_with_no_torque_is_not_silent_beside_a_load_cell():
    bench = ready_bench(axis_with(load={"source": "cell"}))
    bench.inject("vfd-torque-zero")
    assert "no_torque" in bench.client().move(260).warnings


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"motor": {"model": "90LB4"}, "drive": {"profile": "contactor"}}, "closed_brake"),
        ({"motor": {"model": "90LB4"}}, "protection_brake_test"),
        ({"jack": {"screw": "KGT32x40"}, "load": {"force_kn": 2}}, "brake_overload"),
    ],
)
def test_check_says_what_the_brake_cannot_do(changes, name):
    def warned(axis):
        return name in {each.name for each in check_axis(axis).warnings}

    assert (warned(axis_with(**changes)), warned(axis_with())) == (True, False)


@pytest.mark.parametrize(
    ("seat", "name"),
    [({"force_kn": 2}, "seat_shows"), ({"stiffness_kn_per_mm": 0.7}, "seat_depth")],
)
def test_check_refuses_a_seat_that_the_torque_cannot_find(seat, name):
    findings = check_axis(example("sluice-gate", seat=seat)).findings
    assert [each.status for each in findings if each.name == name] == ["failed"]


def test_jogs_that_are_each_too_short_to_show_a_dead_encoder_add_up():
    bench = ready_bench()
    client = bench.client()
    bench.inject("encoder-dead")
    assert not client.jog(1, 0.4).faults
    for _ in range(8):
        attempt(client.jog, 1, 0.4)
    assert client.status().faults == ("no_motion",)
    assert bench.machine.position_mm < 205
