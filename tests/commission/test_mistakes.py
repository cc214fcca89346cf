"""A slice of `make campaign-commissioning`, and what happens after a mistake is named."""

import pytest

from jackguard.hil.campaigns.commissioning import MISTAKES
from jackguard.host.axis import load_axis
from jackguard.host.commission import contacts
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.commission.record import write_record
from jackguard.host.errors import Refused
from jackguard.host.link.errors import MoveEnded
from jackguard.host.plan import travel_plan
from support.commissioning import until


@pytest.mark.parametrize(
    "fault",
    [
        "switches-swapped",
        "buttons-swapped",
        "lower-switch-reversed",
        "upper-switch-dead",
        "stop-button-open",
        "lower-switch-intermittent",
        "vfd-wrong-unit",
        "vfd-link-cut",
    ],
)
def test_an_input_or_link_mistake_is_named_before_the_motor_ever_runs(begin, fault):
    trial = begin(fault)
    assert trial.first_mistake().name in MISTAKES[fault].split()
    assert trial.bench.machine.judge.starts == 0


@pytest.mark.parametrize(
    ("faults", "position_mm"),
    [
        ("phases-swapped", 0),
        ("phases-swapped", 6.1),
        ("encoder-reversed", 120),
        ("phases-swapped+encoder-reversed", 0),
        ("phases-swapped+encoder-reversed", 60),
        ("encoder-double-pulses", 113.5),
        ("encoder-half-pulses", 60),
        ("encoder-dead", 0),
        ("encoder-one-channel", 60),
    ],
)
def test_a_motor_or_encoder_mistake_is_named_well_short_of_the_stop(begin, faults, position_mm):
    trial = begin(*faults.split("+"), at="direction", position_mm=position_mm)
    assert trial.first_mistake().name == MISTAKES[faults]
    assert trial.nearest_stop_mm > 4
    assert abs(trial.bench.machine.position_mm - position_mm) < (25 if "half" in faults else 7)


def test_a_switch_that_stays_active_under_the_axis_is_named_once_it_should_have_let_go(begin):
    trial = begin("lower-switch-open", position_mm=2)
    assert trial.first_mistake().name == "input_stuck"
    assert 2 < trial.bench.machine.position_mm < 30


@pytest.mark.slow
def test_the_axis_file_can_follow_a_machine_with_five_mistakes(begin):
    spec = {"phases_swapped": True, "encoder_swapped": True, "encoder_pulses": 100}
    trial = begin("upper-switch-reversed", "vfd-wrong-unit", built=spec, position_mm=3)
    until(trial, "backlash")
    job = trial.open()
    file = load_axis(trial.path).file
    assert (file.drive.invert, file.encoder.invert, file.drive.unit) == (True, True, 2)
    assert (file.encoder.pulses_per_rev, file.inputs.upper_switch) == (100, "normally-open")
    assert any("broken wire will not show" in text for text in job.progress.reservations)
    trial.bench.client().move(50)
    assert trial.bench.machine.position_mm == pytest.approx(50, abs=0.3)
    assert trial.bench.machine.judge.stop_touches == 0


def test_a_mistake_mended_on_the_machine_leaves_the_axis_file_alone(begin):
    trial = begin(
        "phases-swapped", at="direction", mend=["phases-swapped"], answers={"write": False}
    )
    before = trial.path.read_bytes()
    until(trial, "travel")
    assert "direction" in trial.open().progress.results
    assert trial.path.read_bytes() == before


def test_a_wrong_answer_about_the_direction_ends_at_a_switch_and_is_asked_again(begin):
    trial = begin("phases-swapped", "encoder-reversed", at="direction", answers={"went": "up"})
    assert trial.first_mistake().name == "wrong_end"
    assert trial.nearest_stop_mm > 6
    assert "direction" not in trial.open().progress.results


def test_a_slow_ratio_jack_is_not_blamed_on_the_encoder(begin):
    trial = begin(at="scale", built={"travel_per_motor_rev_mm": 0.25})
    assert trial.first_mistake().name == "wrong_ratio"


def test_switches_set_elsewhere_are_measured_and_the_soft_limits_follow(begin):
    trial = begin(at="homing", built={"lower_switch_mm": 14, "upper_switch_mm": 110})
    until(trial, "backlash")
    limits = load_axis(trial.path).file.limits
    assert limits.lower_switch_mm == pytest.approx(14, abs=0.6)
    assert limits.upper_switch_mm == pytest.approx(110, abs=0.6)
    assert trial.bench.client().jog(1, 60).outcome == "soft_limit"
    assert 105 < trial.bench.machine.position_mm < 110


def test_an_upper_switch_beyond_the_stroke_is_named_short_of_the_stop(begin):
    trial = begin(at="switches", built={"upper_switch_mm": 130}, position_mm=10)
    assert trial.first_mistake().name == "upper_switch_misplaced"
    assert trial.nearest_stop_mm > 5


def test_a_long_overrun_that_is_accepted_sets_a_margin_that_covers_a_real_trip(begin):
    trial = begin(
        at="overrun", built={"brake_close_s": 0.12}, position_mm=10, answers={"accept": True}
    )
    estimate_mm = travel_plan(load_axis(trial.path)).overrun_up_mm
    until(trial, "backlash")
    machine = trial.bench.machine
    machine.place(machine.position_mm + 40)  # so that it meets the switch at top speed
    with pytest.raises(MoveEnded) as ended:
        trial.bench.client().move(110)
    assert ended.value.status.faults == ("upper_switch",)
    assert (
        estimate_mm
        < machine.judge.highest_mm - 114
        < travel_plan(load_axis(trial.path)).overrun_up_mm
    )


def test_a_weak_brake_on_a_ball_screw_cannot_be_accepted(begin):
    trial = begin(
        "brake-slipping", at="homing", file={"example": "ball-screw"}, answers={"accept": True}
    )
    with pytest.raises(Mistake, match="brake"):
        trial.run()
    assert trial.bench.machine.load_n == 0


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["delta-ms300", "terminal"])
def test_misalignment_is_shown_and_gives_no_reference(begin, profile):
    trial = begin(
        "misalignment", at="overrun", file={"drive": {"profile": profile}}, position_mm=10
    )
    assert trial.first_mistake().name == "misalignment"
    job = trial.open()
    assert "loaded" not in job.progress.results
    draft = write_record(job.axis, job.progress).read_text(encoding="utf-8")
    assert ("not accepted, up" in draft) == (profile != "terminal")


def test_on_a_board_in_service_no_button_moves_the_axis_and_no_wear_switch_locks_it(begin):
    trial = begin()
    job = trial.open()
    job.put_in_force()
    until(trial, "drive-set")
    assert trial.bench.machine.judge.starts == 0
    status = trial.bench.client().status()
    assert (status.wear_mm, status.faults) == (0, ())
    with pytest.raises(Refused, match="stop_held"):
        trial.bench.client().nudge(1)


@pytest.mark.slow
def test_a_lock_out_by_a_miswired_wear_switch_ends_with_a_measurement(begin):
    trial = begin("wear-switch-1-open", mend=["wear-switch-1-open"])
    trial.open().put_in_force()
    assert "nut_worn" in trial.bench.client().status().faults
    until(trial, "travel")
    assert trial.bench.client().status().wear_mm == pytest.approx(0.1, abs=0.03)


def test_a_broken_forward_wire_is_not_blamed_on_an_encoder_that_has_just_counted(begin):
    file = {"drive": {"profile": "terminal"}}
    trial = begin("forward-output-open", at="direction", file=file, position_mm=120)
    assert trial.first_mistake().name == "motor_still"


def test_a_loose_wire_that_shows_only_while_its_button_is_held_is_found_each_time(begin):
    trial = begin("reset-button-intermittent")
    job = trial.open()
    for _ in range(15):
        trial.bench.machine.panel.pressed = 0
        with pytest.raises(Mistake, match="comes and goes"):
            contacts.prove(job, contacts.BUTTONS[-1], resting=contacts.at_rest(job))
