"""Worn nuts, new boards, and boards that do not belong."""

import pytest

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.campaigns.groups import life
from jackguard.host.axis import own
from jackguard.host.errors import Refused
from jackguard.host.link.backup import restore, take_backup
from jackguard.host.plan import compile_axis
from jackguard.shared import record, registers
from support.groups import bench_of


def wear(bench, real_mm, estimated_mm):
    """The second post's nut, after some months."""
    bench.posts[1].machine.set_wear(real_mm)
    words = bench.posts[1].controller.store.words
    words[record.WEAR_NM] = round(1e6 * estimated_mm)
    words[record.FLAGS] &= ~record.WEAR_MEASURED
    bench.run(0.2)


def skew_after_measuring(bench, wear_mm):
    bench.client(2).record_wear(wear_mm)
    bench.run(0.3)
    leader = bench.client()
    leader.move(leader.status().position_mm + 3)
    return bench.skew_mm


@pytest.mark.parametrize("wear_mm", [0.6, 0.97])
def test_measured_wear_is_allowed_for_and_outlasts_a_power_cut(wear_mm):
    bench = bench_of()
    bench.turn_key()
    wear(bench, wear_mm, 0.2)
    assert bench.skew_mm == pytest.approx(wear_mm)
    assert skew_after_measuring(bench, wear_mm) < 0.1
    bench.posts[1].power_cut()
    bench.now_us = bench.posts[1].rig.now_us
    bench.run(3)
    assert skew_after_measuring(bench, wear_mm) < 0.1


def test_a_mistyped_wear_is_taken_back_by_the_right_one():
    bench = bench_of()
    bench.turn_key()
    wear(bench, 0.1, 0.1)
    bench.client(2).record_wear(1.1)
    bench.run(0.3)
    with pytest.raises(Refused, match="not level"):
        bench.client().move(210)
    assert skew_after_measuring(bench, 0.1) < 0.1


def test_wear_that_homing_has_taken_in_does_not_count_twice():
    bench = bench_of()
    bench.place(9)
    bench.turn_key()
    bench.client(2).record_wear(0.01)
    wear(bench, 0.6, 0.2)
    bench.client().home()
    assert bench.skew_mm < 0.1
    wear(bench, 0.9, 0.3)
    assert skew_after_measuring(bench, 0.9) < 0.1


@pytest.mark.slow
def test_a_members_board_is_replaced_from_a_backup():
    bench = bench_of()
    bench.place(12)
    bench.turn_key()
    backup = take_backup(bench.client(2), 0)
    bench.inject(2, "power-cut")
    board = bench.posts[1].board
    board.files, board.serial = MemoryFiles(), b"spare-01"
    bench.mend(2, "power-cut")
    bench.run(3)
    with pytest.raises(Refused, match=r"Member 2 was first \(member_absent"):
        bench.client().jog(1, 1)
    restore(bench.client(2), backup)
    bench.run(3)
    bench.client().home()
    bench.client().move(30)
    assert bench.heights_mm == pytest.approx([30, 30], abs=0.15)


def refused_for(bench, member):
    bench.run(2.5)
    with pytest.raises(Refused, match=rf"Member {member} was first \(member_absent"):
        bench.client().move(210)
    assert set(bench.heights_mm) == {200}


def test_a_member_with_other_firmware_is_not_heard(monkeypatch):
    bench = bench_of()
    with monkeypatch.context() as patch:
        patch.setattr(registers, "FIRMWARE_VERSION", registers.FIRMWARE_VERSION + 1)
        bench.posts[1].controller.build()
    refused_for(bench, 2)


@pytest.mark.parametrize("number", [1, 2])
def test_a_spare_board_with_a_members_number_bars_every_start(number):
    """Boards 1 and 2 are a whole group. The third claims a place in it."""
    bench = bench_of(3)
    bench.turn_key()
    pair = [own.with_values(each.axis, {"sync.members": 2}) for each in bench.group.members[:2]]
    for n, axis in enumerate([*pair, pair[number - 1]], 1):
        bench.client(n).push(compile_axis(axis))
    refused_for(bench, number)
    with pytest.raises(Refused):
        bench.client(3).move(210)
    assert set(bench.heights_mm) == {200}


@pytest.mark.slow
def test_the_example_goes_from_check_through_commission_to_work():
    results = list(life.run(1))
    assert [result.problem for result in results] == ["", "", ""]
