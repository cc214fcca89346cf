"""The key levels the platform by the members' counts, as long as they deserve it."""

from contextlib import suppress

import pytest

from jackguard.hil.campaigns.groups.faults import group_of, post, strike
from jackguard.hil.group.bench import GroupBench
from jackguard.host.errors import Refused
from jackguard.host.group import skew
from support.groups import bench_of


def test_it_levels_after_a_jam_that_the_members_own_guard_found():
    bench = GroupBench(group_of([post()] * 2, skew_mm=2.2))
    strike(bench, "jam", 2, 300, 0.1)
    assert bench.client(2).status().faults == ("jam",)
    assert bench.skew_mm > 1
    lowest_mm = min(bench.heights_mm)
    bench.mend(2, "jam")
    bench.turn_key()
    bench.client().recover(3)
    assert bench.heights_mm == pytest.approx([lowest_mm] * 2, abs=0.2)


def test_tries_with_a_dead_encoder_do_not_rack_the_frame():
    bench = bench_of()
    strike(bench, "encoder-dead", 2, 100, 0.2)
    bench.turn_key()
    for _ in range(6):
        with suppress(Refused):
            bench.client().recover(3)
    assert bench.peak_skew_mm < skew.worst_mm(bench.group)
