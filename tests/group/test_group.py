"""A group on the lockstep bench, judged by what its posts did."""

import json
import shutil
import struct
import tomllib
from dataclasses import replace

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.groups.faults import group_of, post, reference, strike
from jackguard.hil.campaigns.groups.life import Tape
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.group.bench import GroupBench, Post
from jackguard.hil.sim.group import parse_group_fault
from jackguard.host.axis import own
from jackguard.host.cli import cli
from jackguard.host.commands._group import member_links
from jackguard.host.errors import BadInput, Refused
from jackguard.host.group import skew
from jackguard.host.group.check import check_group
from jackguard.host.group.commission import commission_group
from jackguard.host.group.file import GroupFile, load_group, make_group, parse_group
from jackguard.host.link.configuration import for_board
from jackguard.host.link.line import LineSettings
from jackguard.host.plan import compile_axis, room
from jackguard.shared import faults, record, registers, signals
from support.axis_files import EXAMPLES
from support.groups import bench_of

LIFT = EXAMPLES / "four-post-lift.toml"


def first_causes(bench):
    told = (bench.client(n).group() for n, each in enumerate(bench.posts, 1) if each.running)
    return {(each.first, each.cause) for each in told}


def test_check_prints_at_most_5_mm_for_the_example():
    result = CliRunner().invoke(cli, ["check", str(LIFT), "--json"])
    report = json.loads(result.output)
    assert report["ok"]
    assert 2 < report["skew_after_mm"]["jam"] <= report["worst_skew_mm"] <= 5


def test_a_ball_screws_brake_is_named_as_beyond_software():
    ball = own.with_values(post(), {"jack.screw": "KGT32x10", "wear.sensor": "none"})
    assert "brake" in [row.name for row in skew.uncovered(group_of([ball] * 2))]
    assert "brake" not in [row.name for row in skew.uncovered(reference())]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("unit = 2", "unit = 1", "two members have unit = 1"),
        ("skew_mm", "skew", "skew"),
        ("post.toml", "none.toml", "none.toml"),
        ("[group]", "version = 2\n[group]", "newer"),
    ],
)
def test_a_bad_group_file_names_its_fault(old, new, cause):
    with pytest.raises(BadInput, match=cause):
        parse_group(LIFT.read_text().replace(old, new), "lift.toml", EXAMPLES)


def test_check_finds_members_with_one_address():
    fixed = own.with_values(post(), {"plc.address": "192.168.1.21/24"})
    assert not check_group(group_of([fixed, post(), post()])).problems
    (problem,) = check_group(group_of([fixed, post(), fixed])).problems
    assert "members 1 and 3 both have plc.address = 192.168.1.21" in problem


def test_check_allows_for_a_member_that_coasts_in_homing():
    axes = [post(), own.with_values(post(), {"motor.brake": False})]
    (problem,) = check_group(group_of(axes)).problems
    assert "member 2 has no brake" in problem
    assert not check_group(group_of(axes, 6)).problems


@pytest.mark.parametrize(
    ("port", "ports"),
    [
        (None, ["tcp://lift-a:502", "tcp://lift-b:1502"]),
        ("tcp://lift-a", ["tcp://lift-a:502", "tcp://lift-b:1502"]),
        ("socket://127.0.0.1:5020", ["socket://127.0.0.1:5020"] * 2),
    ],
)
def test_a_port_that_is_not_the_leaders_never_leads_to_the_hosts(port, ports):
    members = [
        {"axis": "post.toml", "unit": unit, "host": host}
        for unit, host in ((1, "lift-a"), (2, "tcp://lift-b"))
    ]
    file = GroupFile.model_validate({"group": {"name": "lift"}, "member": members})
    group = make_group(file, [post(), own.with_values(post(), {"plc.port": 1502})], "lift")
    assert [link.port for link in member_links(group, port, LineSettings())] == ports


def test_a_simulated_fault_needs_its_member():
    assert parse_group_fault("3:jam@20", reference()) == (3, "jam", 20)
    with pytest.raises(BadInput, match="from 1 to 4"):
        parse_group_fault("5:jam@20", reference())


def test_four_unlike_posts_stay_level_and_come_back_from_a_jam():
    bench = bench_of(4)
    leader = bench.client()
    leader.move(245)
    assert bench.peak_skew_mm < 0.5
    assert bench.heights_mm == pytest.approx([245] * 4, abs=0.1)

    assert not strike(bench, "jam", 3, 340, 1.9).problem
    assert bench.skew_mm > 1
    assert first_causes(bench) == {(3, "group_skew")}
    bench.mend(3, "jam")
    bench.turn_key()
    leader.recover(5)
    assert bench.skew_mm < 0.3
    leader.reset()
    with pytest.raises(Refused, match="unhomed"):  # it may have been a dead encoder
        leader.move(200)


@pytest.mark.parametrize(
    ("fault", "bridged", "first"),
    [
        ("power-cut", (), (2, "group_link")),
        ("power-cut", (1, 2), (2, "group_link")),
        ("supply-lost", (), (2, "supply_lost")),
        ("wire-open", (), (1, "group_wire")),
    ],
)
def test_the_wire_and_the_network_each_stop_all(fault, bridged, first):
    bench = bench_of()
    leader = bench.client()
    leader.start_move(300)
    while bench.posts[0].machine.speed_mm_s < 23:
        leader.heartbeat()
        bench.run(0.1)
    bench.bridged.update(bridged)
    before_mm = bench.heights_mm[0]
    bench.inject(2, fault)
    bench.run(1.7)
    motion = bench.group.motion
    most_mm = motion.by_silence_mm() if bridged else motion.by_wire_mm()
    assert bench.heights_mm[0] - before_mm < most_mm
    assert first_causes(bench) == {first}


@pytest.mark.parametrize("number", [1, 2])
def test_a_drive_that_does_not_start_is_named_and_not_those_that_waited(number):
    bench = bench_of()
    bench.inject(number, "vfd-ignores-commands")
    with pytest.raises(Refused, match=rf"Member {number} was first \(drive_"):
        bench.client().move(210)
    assert bench.client(3 - number).status().faults == ("group_member",)


def test_a_bridged_contact_is_found_within_one_start_for_each_member():
    bench = bench_of()
    bench.inject(2, "wire-bridged")
    with pytest.raises(Refused, match=r"Member 2 was first \(group_wire"):
        for _ in bench.posts:
            bench.client().nudge(0.3)


def test_frames_that_are_lost_late_and_repeated_do_no_harm():
    bench = bench_of()
    for name in ("frames-lost", "frames-late", "frames-repeated"):
        bench.inject(1, name)
    bench.client().move(160)
    assert bench.peak_skew_mm < 0.5


def test_nothing_moves_unless_the_leader_asks_and_all_admit():
    bench = bench_of()
    leader, member = bench.client(1), bench.client(2)
    for asked in (lambda: member.move(210), member.home, lambda: member.nudge(1)):
        with pytest.raises(Refused, match="not_leader"):
            asked()
    with pytest.raises(Refused, match="member of a group"):
        for_board(post(), member, False, None)

    bench.posts[1].controller.store.words[record.HOUSING_UC] = 74_900_000
    with pytest.raises(Refused, match=r"Member 2 was first \(temperature.*Wait \d+ s"):
        leader.move(380)

    bench.turn_key()
    for keys in ({"sync.group": "another"}, {"sync.member": 1}):
        member.push(compile_axis(own.with_values(bench.group.members[1].axis, keys)))
        bench.run(1.7)
        with pytest.raises(Refused, match=r"Member 2 was first \(member_absent"):
            leader.move(210)
    with pytest.raises(Refused):
        member.move(210)
    assert bench.heights_mm == [200, 200]


def test_one_member_is_jogged_with_the_key_and_only_so_far():
    bench = bench_of()
    leader = bench.client()
    bench.turn_key(False)
    with pytest.raises(Refused, match="locked"):
        leader.nudge_member(2, 1)
    bench.turn_key()
    leader.nudge_member(2, 2)
    assert bench.heights_mm == pytest.approx([200, 202], abs=0.2)
    with pytest.raises(Refused, match="not level"):
        leader.nudge_member(2, 2)


def test_after_a_power_cut_in_a_move_the_group_homes_and_is_level_again():
    bench = bench_of()
    bench.place(12)
    leader = bench.client()
    leader.start_move(100)
    while bench.heights_mm[0] < 20:
        leader.heartbeat()
        bench.run(0.1)
    for number in (1, 2):
        bench.inject(number, "power-cut")
    bench.run(0.5)
    for number in (1, 2):
        bench.mend(number, "power-cut")
    bench.run(3)
    assert not leader.status().homed
    bench.turn_key()
    leader.recover(1.5)
    assert bench.heights_mm[1] < 21
    for each in bench.posts:  # the wait for the ED
        each.controller.axis.guards.duty.was_off(600_000, False)
    assert leader.home().homed
    assert bench.peak_skew_mm < 1
    assert bench.skew_mm < 0.2


def test_tries_against_a_jam_do_not_rack_an_unhomed_frame():
    bench = bench_of()
    bench.posts[1].controller.axis.lose_reference()
    bench.inject(2, "jam")
    leader = bench.client()
    for _ in range(8):
        leader.reset()
        with pytest.raises(Refused) as refusal:
            leader.jog(-1, 3)
        if "not level" in str(refusal.value):
            break
    assert "not level" in str(refusal.value)
    assert bench.skew_mm < 5


def test_a_move_right_after_a_reset_is_taken():
    bench = bench_of()
    bench.posts[1].controller.axis.trip(faults.DRIFT)
    bench.run(0.5)
    leader = bench.client()
    leader.reset()
    leader.move(201)
    assert bench.heights_mm == pytest.approx([201, 201], abs=0.1)


def test_the_leaders_button_moves_all_and_a_members_stop_button_stops_all():
    bench = bench_of()
    bench.posts[0].machine.panel.pressed = signals.IN_UP
    bench.run(1.8)
    bench.posts[1].machine.panel.pressed = signals.IN_STOP
    assert bench.settle(3)
    assert 201 < bench.heights_mm[1] < 230
    assert bench.peak_skew_mm < 0.5
    assert first_causes(bench) == {(2, "stopped")}


def test_the_control_word_moves_all_on_the_leader_and_nothing_on_a_member():
    bench = bench_of()
    for number in (2, 1):
        plc = bench.client(number).transport
        for life, word in enumerate((0, 0, *[1 << registers.BIT_UP] * 15, 0)):
            plc.write(number, registers.CONTROL_WORD, struct.pack(">HiHH", word, 0, 100, life))
            bench.run(0.1)
        assert bench.settle(3)
        assert (min(bench.heights_mm) > 201) == (number == 1)
    assert bench.peak_skew_mm < 0.5


def test_commissioning_sets_the_offsets_and_writes_the_record(tmp_path):
    shutil.copy(EXAMPLES / "post.toml", tmp_path)
    path = tmp_path / "lift.toml"
    path.write_text(LIFT.read_text().partition('[[member]]\naxis = "post.toml"\nunit = 3')[0])
    group = load_group(path)
    singles = tuple(replace(each, axis=post()) for each in group.members)
    wired = machine_spec(group.members[0].axis)
    bench = GroupBench(replace(group, members=singles), [Post(wired), Post(wired, high_mm=0.6)])
    bench.place(10)
    bench.turn_key()
    commission_group(group, [bench.client(1), bench.client(2)], Tape(bench), {"customer": "<b>&"})
    (printed,) = (each.read_text() for each in tmp_path.glob("lift.record-*.html"))
    assert "&lt;b&gt;&amp;" in printed and "Do not use it to lift people" in printed
    assert bench.client(2).identity().config_crc in printed
    assert f">{load_group(path).members[1].offset_mm:.2f}<" in printed
    assert load_group(path).members[1].offset_mm == pytest.approx(0.6, abs=0.05)
    assert bench.skew_mm < 0.15


def test_switches_at_other_positions_count_as_level_until_they_are_measured():
    higher = own.with_values(post(), {"limits.lower_switch_mm": 7.5})
    places = [each.axis.file.sync for each in group_of([post(), higher]).members]
    assert [place.level_mm for place in places] == [0, -1.5]


def test_a_members_door_label_sends_the_operator_to_the_leader(tmp_path):
    words = ["wiring", str(LIFT), "--board", "w5500-evb-pico", "-o", str(tmp_path / "w.html")]
    assert CliRunner().invoke(cli, words).exit_code == 0
    leader, member = ((tmp_path / f"w-{n}.html").read_text() for n in (1, 4))
    assert "found its switch" in leader and "found its switch" not in member
    assert "at member 1, the leader" in member and "stop wire" in member


def test_an_rp2040_has_the_room_to_lead_six_and_to_be_a_member_of_eight():
    for axis in (reference(6).members[0].axis, reference(8).members[1].axis):
        assert room.heap_kb(compile_axis(axis)) <= room.RP2040_KB


def test_a_member_is_flashed_with_its_address_and_a_pin_for_the_stop_wire():
    words = ["flash", "--axis", str(LIFT), "--member", "3", "--board", "cytron-iriv", "--show"]
    board = tomllib.loads(CliRunner().invoke(cli, words).stdout)
    assert board["bus"]["unit"] == 3
    assert "group" in board["inputs"]
