"""A slice of the single-fault campaign, and proof that its checks can fail."""

import random
from pathlib import Path

import pytest

from jackguard.firmware.control import modes
from jackguard.firmware.guards.endstops import EndStopGuard
from jackguard.firmware.guards.standstill import StandstillGuard
from jackguard.firmware.guards.tracking import TrackingGuard
from jackguard.firmware.interface.buttons import Buttons
from jackguard.hil.campaigns.single_faults.campaign import cases, judge
from jackguard.hil.campaigns.single_faults.page import current_page
from jackguard.hil.campaigns.single_faults.run import Case
from jackguard.hil.faults import FAULTS
from jackguard.shared import codes

CASES = cases(rounds=1, seed=1)


@pytest.mark.parametrize(
    "fault", [pytest.param(f, marks=[pytest.mark.slow] * (n % 2)) for n, f in enumerate(FAULTS)]
)
def test_no_fault_reaches_a_stop_restarts_the_axis_or_gets_a_wrong_name(fault):
    case = random.Random(fault).choice([case for case in CASES if case.fault == fault])
    assert judge(case).failures == ()


def test_the_campaign_sees_a_stop_touched(monkeypatch):
    monkeypatch.setattr(
        EndStopGuard, "switch_missed", lambda guard, _: guard.verdict.lose_reference()
    )
    monkeypatch.setattr(EndStopGuard, "_judge_place", lambda _: None)
    assert "unreported" in judge(Case("lower-switch-dead", "trapezoidal", "ready", 1)).failures
    monkeypatch.setattr(StandstillGuard, "watch_rest", lambda *_: None)
    monkeypatch.setattr(TrackingGuard, "watch", lambda *_: None)
    assert any(
        "touched" in judge(Case("vfd-runaway", "no-brake", "moving", seed)).failures
        for seed in range(5)
    )


def test_the_campaign_sees_a_wrong_name(monkeypatch):
    monkeypatch.setattr(TrackingGuard, "watch", lambda *_: None)
    assert "misnamed" in judge(Case("encoder-dead", "four-jacks", "ready", 1)).failures


def test_the_campaign_sees_a_start_that_nobody_ordered(monkeypatch):
    def start_once(buttons, elapsed_ms):
        if 0 <= buttons._axis.board.ticks_ms() - 2000 < elapsed_ms:
            modes.move(buttons._axis, codes.SOURCE_BUTTONS, 50_000, 100)

    monkeypatch.setattr(Buttons, "step", start_once)
    assert "restarted" in judge(Case("ptc-slow", "trapezoidal", "ready", 2)).failures


@pytest.mark.parametrize("fault", ["brake-failed", "coupling-broken"])
def test_a_gap_is_real_a_ball_screw_runs_down_to_its_stop(fault):
    verdicts = (judge(Case(fault, "ball-screw", "ready", seed)) for seed in range(6))
    assert any(verdict.outcome.touched and verdict.gap for verdict in verdicts)


def test_final_limits_close_the_gap_of_a_dead_switch_with_the_position_unknown():
    verdict = judge(Case("lower-switch-dead", "trapezoidal", "unhomed", 1))
    assert verdict.outcome.touched
    assert verdict.failures == ()


def test_the_reliability_page_lists_every_fault():
    page = (Path(__file__).parents[2] / "docs" / "development/reliability.md").read_text(
        encoding="utf-8"
    )
    assert current_page(page) == page, "run `make docs-faults`"


@pytest.mark.parametrize(
    "case",
    [
        Case("vfd-ignores-commands", "draw-wire", "homing", 711686729),
        Case("vfd-ignores-commands", "no-brake", "homing", 800443581),
        Case("encoder-dead", "trapezoidal", "tripped", 918448758),
        Case("encoder-dead", "trapezoidal", "ready", 212498580),
        Case("draw-wire-snapped", "draw-wire", "ready", 921736708),
        Case("phases-swapped", "draw-wire", "tripped", 128801684),
        Case("phases-swapped", "draw-wire", "moving", 118848288),
    ],
    ids=lambda case: f"{case.fault}-{case.scene}",
)
def test_rare_moments_reach_no_stop_and_get_the_right_name(case):
    assert judge(case).failures == ()
