"""A group on the page, after a jam."""

import re

import pytest

from jackguard.hil.campaigns.groups.faults import strike
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.monitor.guard import TOKEN_HEADER
from jackguard.host.records.database import Database
from jackguard.host.records.logger import AxisState, Logger
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.targets import Target
from support.groups import bench_of


def jammed(path, size=3):
    """A logger that has seen it."""
    bench = bench_of(size)
    strike(bench, "jam", 2, 300, 1.6)
    bench.run(2)
    with Database(path, create=True) as db:
        polls = [
            Recorder(bench.client(n), lambda: 1.8e9 + bench.now_s).catch_up(db)
            for n in range(1, size + 1)
        ]
    logger = Logger(path, [])
    logger.states = lambda: [
        AxisState(Target("COM3", n), poll.axis.id, snapshot=poll.snapshot, group=poll.group)
        for n, poll in enumerate(polls, 1)
    ]
    return bench, logger


def test_the_posts_stand_side_by_side_and_their_traces_share_one_time_axis(tmp_path):
    bench, logger = jammed(tmp_path / "plant.db")
    web = Dashboard(logger).app.test_client()
    token = {TOKEN_HEADER: re.search(r'"token" content="(.+?)"', web.get("/").text)[1]}

    view = web.get("/api/axes/3/group", headers=token).json
    heights_mm = [post["height_mm"] for post in view["posts"]]
    assert heights_mm == pytest.approx(bench.heights_mm, abs=0.05)
    assert view["skew_mm"] == pytest.approx(bench.skew_mm, abs=0.05)
    assert [post["first"] for post in view["posts"]] == [False, True, False]

    members = web.get("/api/axes/3/group/traces", headers=token).json["members"]
    assert [member["number"] for member in members] == [1, 2, 3]
    before_mm = [
        next(mm for t_s, mm in zip(each["t_s"], each["curves"][0], strict=True) if t_s >= -0.5)
        for each in members
    ]
    assert max(before_mm) - min(before_mm) < 1  # two samples at that speed
