"""After a fault, the platform comes down or works again, and its frame is not racked."""

import pytest

from jackguard.hil.campaigns.groups.way_back import BLACKOUT, hold_recovery, run_case
from jackguard.host.errors import Refused
from support.groups import bench_of


def with_no_network():
    bench = bench_of()
    bench.inject(1, "switch-dead")
    bench.turn_key()
    bench.run(2)
    return bench


def test_with_no_network_the_key_lowers_all_posts_together_or_none():
    bench = with_no_network()
    for alone in (1, 2):
        hold_recovery(bench, [alone], 1.5)
    assert bench.heights_mm == [200, 200]
    hold_recovery(bench, [2, 1], 3)
    assert max(bench.heights_mm) < 196
    assert bench.peak_skew_mm < 0.4

    bench.mend(1, "switch-dead")
    bench.run(2)
    bench.client().move(199)
    assert bench.heights_mm == pytest.approx([199, 199], abs=0.1)


def test_with_no_network_tries_against_a_jam_add_no_skew():
    bench = with_no_network()
    bench.inject(2, "jam")
    for _ in range(3):
        hold_recovery(bench, [1, 2], 2)
    assert 0.5 < bench.skew_mm < 1.5


def test_with_no_network_a_bridged_wire_lets_no_post_move_alone():
    bench = with_no_network()
    bench.bridged.update((1, 2))
    bench.run(0.1)
    for number in (1, 2):
        with pytest.raises(Refused):
            bench.client(number).recover(2)
    assert bench.heights_mm == [200, 200]


def test_a_member_that_hears_its_leader_does_not_recover_alone():
    bench = bench_of()
    bench.turn_key()
    with pytest.raises(Refused, match="not_leader"):
        bench.client(2).recover(1)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [BLACKOUT, "encoder-dead", "jam", "nut-worn", "wire-open"])
def test_the_manuals_steps_lead_back(fault):
    assert not run_case((fault, 2, -1), seed=1, size=2).problem
