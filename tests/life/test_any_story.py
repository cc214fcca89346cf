"""A slice of the way-down campaign, and proof that its checks can fail."""

import pytest

from jackguard.firmware.control import modes
from jackguard.firmware.guards.duty import DutyGuard
from jackguard.firmware.guards.heat import HeatGuard
from jackguard.firmware.guards.load import LoadGuard
from jackguard.firmware.guards.wear import WearGuard
from jackguard.firmware.storage.latch import Latch
from jackguard.hil.campaigns.way_down import Story, play
from jackguard.shared import codes


@pytest.mark.parametrize("number", range(5))
def test_after_any_story_no_inhibit_was_escaped_and_the_load_comes_down(number):
    assert play(number, seed=1)[1] is None


def nothing(*_):
    return None


def _dull(monkeypatch, story):
    monkeypatch.setattr(WearGuard, "admit", nothing)
    monkeypatch.setattr(WearGuard, "tend", nothing)
    monkeypatch.setattr(Latch, "count", property(lambda _: 0, nothing), raising=False)


@pytest.mark.parametrize(
    ("violations", "before", "broken", "after"),
    [
        ({"escaped wear", "escaped fault"}, ["wear_out"], _dull, ["move"]),
        ({"escaped temperature"}, ["overheat"], (HeatGuard, "admit", "_overheat"), ["press"]),
        (
            {"escaped overload"},
            ["overload", "lift"],
            (LoadGuard, "admit", "_trip"),
            ["reset", "lift"],
        ),
        ({"escaped duty"}, [], (DutyGuard, "admit"), ["move", "lift"] * 4),
    ],
)
def test_it_sees_an_escape(monkeypatch, violations, before, broken, after):
    story = Story(0 if before == ["overheat"] else 3, seed=2)  # only the first has a sensor
    story.tell(before)
    if callable(broken):
        broken(monkeypatch, story)
    else:
        for method in broken[1:]:
            monkeypatch.setattr(broken[0], method, nothing)
    story.tell(after)
    assert set(story.violations) >= violations


def test_it_sees_a_load_that_stays_up(monkeypatch):
    monkeypatch.setattr(modes, "recover", lambda *_: codes.RESULT_TRIPPED)
    story = Story(0, seed=1)
    story.tell(["wear_out"])
    story.come_down()
    assert story.violations == ["no way down"]
