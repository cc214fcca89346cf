import json
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.host.axis import load_axis
from jackguard.host.axis.edit import with_keys
from jackguard.host.cli import cli
from jackguard.host.commission.mistakes import Mistake, Paused
from jackguard.host.commission.progress import progress_path
from jackguard.host.commission.record import identify, write_record
from jackguard.host.commission.steps import STEPS, forget_outdated
from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.plan import compile_axis
from jackguard.host.records.database import Database
from jackguard.host.records.recorder import Recorder
from jackguard.host.wear.friction import check_friction
from support.axis_files import REFERENCE
from support.commissioning import until

NAMES = [step.name for step in STEPS]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """The reference axis, commissioned from a file saved on Windows. Tests only read it."""
    path = tmp_path_factory.mktemp("done") / "lift-table.toml"
    path.write_bytes(REFERENCE.read_bytes().replace(b"\n", b"\r\n"))
    trial = Trial.begin(path, answers={"name": "<b>Jörg</b> & Co"})
    return trial, trial.run()


def test_the_reference_axis_takes_under_ten_simulated_minutes_and_stays_in_its_stroke(done):
    trial, _ = done
    judge = trial.bench.machine.judge
    assert trial.bench.now_s < 600
    assert 0 < judge.lowest_mm < judge.highest_mm < 400


def test_what_was_measured_is_in_the_file_and_on_the_board_and_nothing_else_changed(done):
    trial, _ = done
    axis = load_axis(trial.path)
    assert trial.path.read_bytes().startswith(REFERENCE.read_bytes().replace(b"\n", b"\r\n"))
    assert axis.file.limits.upper_switch_mm == pytest.approx(394, abs=0.15)
    assert 1 < axis.file.limits.overrun_down_mm < 2
    assert trial.bench.client().pull() == compile_axis(axis)
    assert trial.bench.client().status().state == "ready"


def test_backlash_and_both_reference_runs_are_in_the_database(done):
    trial, job = done
    with Database(job.db_path) as db:
        axis = db.axes.find("lift-table")
        (backlash,) = db.upkeep.measurements(axis.id)
        loaded, unloaded = (db.upkeep.reference_run(axis.id, flag) for flag in (True, False))
    assert backlash.value_mm == pytest.approx(trial.bench.machine.backlash_mm, abs=0.025)
    assert trial.bench.client().status().wear_mm == pytest.approx(backlash.value_mm, abs=0.005)
    assert loaded.up[0][0] < 50 < 350 < loaded.up[-1][0]
    assert min(t for _, t in loaded.up) > 5 * max(t for _, t in unloaded.up)


def test_the_record_is_one_page_with_the_plot_and_the_name_as_text(done):
    _, job = done
    html = write_record(job.axis, job.progress).read_text(encoding="utf-8")
    assert "&lt;b&gt;Jörg&lt;/b&gt; &amp; Co" in html
    assert "Every step has passed" in html
    assert "loaded, up" in html
    assert job.client.identity().config_crc in html
    assert "passed: the brake held" in html
    assert "25.0 mm/s without slip" in html
    assert "Customer" in html


def test_the_dialogue_gives_numbers_and_says_hands_off(done):
    said = "\n".join(done[1].engineer.transcript)
    assert "01-00: 50 Hz" in said
    assert said.index("Hands off") < said.index("Actuate the lower switch")


def test_naming_the_machine_is_kept_and_asks_for_a_new_signature(done, tmp_path):
    _, job = done
    progress = job.progress.model_copy(deep=True)
    identify(progress, {"customer": None})
    assert "sign" in progress.results
    identify(progress, {"customer": "Müller <&> Söhne"})
    identify(progress, {"customer": None, "jack_serial": "0047, 0048"})
    axis = replace(job.axis, source=str(tmp_path / "a.toml"))
    html = write_record(axis, progress).read_text(encoding="utf-8")
    assert all(text in html for text in ("Müller &lt;&amp;&gt; Söhne", "0047, 0048", "Draft"))


@pytest.mark.parametrize(
    ("keys", "lost"),
    [
        ({"site.ambient_c": 25}, "sign"),
        ({"inputs.stop": "normally-open"}, "inputs sign"),
        ({"load.force_kn": 9}, "loaded sign"),
        ({"motion.speed_mm_s": 15}, "overrun unloaded loaded sign"),
        ({"limits.upper_switch_mm": 380}, "switches unloaded loaded sign"),
        ({"drive.invert": True}, "direction scale homing switches overrun unloaded loaded sign"),
        ({}, ""),
    ],
)
def test_a_changed_setting_undoes_just_the_steps_that_rest_on_it(done, keys, lost):
    _, job = done
    progress = job.progress.model_copy(deep=True)
    forget_outdated(progress, job.variant(keys))
    assert [name for name in NAMES if name not in progress.results] == lost.split()


def test_progress_is_not_carried_to_another_board(done, tmp_path):
    trial, _ = done
    for file in (trial.path, progress_path(trial.path)):
        shutil.copy(file, tmp_path)
    other = Trial.begin(tmp_path / trial.path.name)
    other.bench.board.serial = b"bench-02"
    other.bench.power_cut()
    with pytest.raises(Refused, match="--restart"):
        other.open()
    assert other.open(restart=True).progress.results == {}


@pytest.mark.parametrize(
    ("text", "cause"),
    [(json.dumps({"version": 3}), "newer"), ("{", "damaged"), ("[]", "damaged")],
)
def test_progress_that_cannot_be_read_is_refused_and_left_untouched(begin, text, cause):
    trial = begin()
    progress_path(trial.path).write_text(text)
    with pytest.raises(BadInput, match=cause):
        trial.run(restart=cause == "newer")
    assert progress_path(trial.path).read_text() == text


@pytest.mark.slow
def test_each_no_to_a_motion_leaves_the_machine_still_and_the_next_run_goes_on(begin):
    trial = begin(at="direction")
    judge, asked = trial.bench.machine.judge, []

    def no_and_then_yes():
        asked.append(judge.starts)
        return len(asked) % 2 == 0

    trial.engineer.answers["move"] = no_and_then_yes
    for _ in range(20):
        try:
            trial.run()
            break
        except Paused:
            trial.bench.run(5)
    assert list(trial.open().progress.results) == NAMES
    assert asked[0] == 0
    assert len(asked) >= 12


def break_in_at_speed(trial, action):
    """Once, when the axis first runs at top speed."""
    show = trial.engineer.show

    def watch(text):
        if abs(trial.bench.machine.speed_mm_s) > 20:
            trial.engineer.show = show
            action()

    trial.engineer.show = watch


def ctrl_c():
    raise KeyboardInterrupt


@pytest.mark.slow
@pytest.mark.parametrize("how", ["ctrl-c", "cable", "stop button", "power cut"])
def test_a_run_broken_off_at_speed_stops_the_axis_and_can_be_finished(begin, how):
    trial = begin(at="switches", position_mm=10)
    bench = trial.bench
    action, error = {
        "ctrl-c": (ctrl_c, KeyboardInterrupt),
        "cable": (lambda: bench.inject("bus-link-cut"), NoAnswer),
        "stop button": (lambda: bench.machine.panel.press("stop"), Paused),
        "power cut": (bench.power_cut, Refused),
    }[how]
    break_in_at_speed(trial, action)
    with pytest.raises(error):
        trial.run()
    bench.run(2.5)
    assert not bench.machine.moving
    assert bench.machine.position_mm > 40  # it was on its way to the bottom
    bench.mend("bus-link-cut")
    assert list(trial.open().progress.results) == NAMES[:7]
    if how == "power cut":  # which also loses the position, and spends the ED
        assert list(trial.run().progress.results) == NAMES
    assert bench.machine.judge.stop_touches == 0


@pytest.mark.slow
def test_a_stroke_too_long_for_the_ed_is_run_in_parts_and_asked_for_after_each_wait(begin):
    trial = begin(at="switches", file={"duty": {"window_s": 30, "percent": 15}}, position_mm=10)
    trial.run()
    said = trial.engineer.transcript
    waits = [n for n, line in enumerate(said) if line.startswith("Waiting")]
    assert waits
    assert all(said[n + 1].startswith("MOTION") for n in waits)
    assert trial.bench.machine.judge.worst_on_time_s(30) <= 4.5


def test_a_ball_screws_margin_is_that_of_the_loaded_way_down(begin):
    trial = begin(
        at="overrun", file={"example": "ball-screw", "jack": {"stroke_mm": 200}}, position_mm=25
    )
    job = trial.run()
    unloaded_mm = job.progress.results["overrun"].overrun_down_mm
    assert load_axis(trial.path).file.limits.overrun_down_mm > 1.05 * unloaded_mm


@pytest.mark.slow
def test_a_lower_switch_moved_down_is_worked_by_hand_and_then_found_at_its_new_place(begin):
    trial = begin(at="homing")
    until(trial, "backlash")
    spec = trial.bench.machine.spec
    object.__setattr__(spec, "lower_switch_mm", spec.lower_switch_mm - 4)
    trial.engineer.transcript.clear()
    job = trial.run(redo=["homing"])
    assert job.plan.lower_switch_mm == pytest.approx(spec.lower_switch_mm, abs=0.5)
    assert trial.nearest_stop_mm > 0
    said = "\n".join(trial.engineer.transcript)
    assert "MOTION: The axis runs down" in said.partition("lower switch by hand")[2]


def test_a_light_test_load_does_not_reduce_the_margin(begin):
    job = begin(at="overrun", position_mm=10, answers={"load": 2}).run()
    assert job.axis.file.limits.overrun_down_mm is None
    assert "2 kN of the 8 kN" in job.progress.reservations[0]


def test_a_load_left_on_for_the_unloaded_run_is_a_deviation(begin):
    trial = begin(at="unloaded", position_mm=10)
    trial.bench.machine.load_n = 8000
    until(trial, "backlash")
    assert "runs lighter" in trial.open().progress.reservations[0]


def test_an_edit_made_during_a_step_is_not_overwritten(begin):
    trial = begin(at="homing", position_mm=10)

    def edit_and_answer():
        trial.path.write_text(with_keys(trial.path.read_text(), {"site.ambient_c": 30}))
        return 15

    trial.engineer.answers["free-below"] = edit_and_answer
    with pytest.raises(Mistake, match="edited"):
        trial.run()
    assert load_axis(trial.path).ambient_c == 30


def rise_after_lifts(trial, db_path):
    client = trial.bench.client()
    with Database(db_path) as db:
        recorder = Recorder(client, trial.now_s)
        trial.bench.run(600)
        client.service_done("lubrication")
        recorder.catch_up(db)
        trial.bench.run(5)
        client.move(100, watch=lambda _: recorder.poll(db))
        client.move(20)
        return check_friction(db, db.axes.find(None).id)


def test_a_dry_screw_raises_the_lubrication_warning_against_the_reference_run(begin):
    trial = begin(at="overrun", position_mm=10)
    db_path = trial.run().db_path
    assert abs(rise_after_lifts(trial, db_path).rise_percent) < 2
    trial.bench.inject("screw-dry")
    assert rise_after_lifts(trial, db_path).warning
    said = CliRunner().invoke(cli, ["service", "--db", str(db_path)]).output
    assert "WARNING: Lifting takes" in said
    trial.bench.mend("screw-dry")
    trial.bench.run(700)
    assert abs(rise_after_lifts(trial, db_path).rise_percent) < 2


def test_with_a_load_cell_another_load_neither_fakes_nor_hides_friction(begin):
    trial = begin(at="overrun", file={"load": {"source": "cell"}}, position_mm=10)
    db_path = trial.run().db_path
    trial.bench.machine.load_n = 11_000
    assert abs(rise_after_lifts(trial, db_path).rise_percent) < 3
    trial.bench.machine.load_n = 5000
    trial.bench.inject("screw-dry")
    trial.bench.run(700)
    assert rise_after_lifts(trial, db_path).warning


@pytest.mark.slow
def test_the_command_asks_again_goes_on_after_a_break_and_ends_in_a_record(at_keyboard):
    trial, run = at_keyboard
    result = run("y\nno\nstop\nn\nyes\n\nmaybe\n")
    assert result.exit_code == 1
    assert "Answer yes or no" in result.stdout
    assert trial.bench.machine.judge.starts == 0  # Enter alone starts nothing
    assert "not released" in (trial.path.parent / "axis.record-draft.html").read_text("utf-8")

    trial.bench.machine.load_n = 8000
    result = run("y\nup\ndown\ny\ny\n15\ny\ny\n7\n0,1 mm\n8\ny\ny\nA. Tester\n\n")
    assert result.exit_code == 0, result.output
    assert "the nearest is 3 mm" in result.stdout
    (record,) = trial.path.parent.glob("*.html")
    assert "A. Tester" in record.read_text("utf-8")
    assert "Backlash, Loaded run" in " ".join(run("").stdout.split())
    assert run("", "--redo", "nothing").exit_code == 2
