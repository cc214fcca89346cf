"""A person at a simulated group."""

import subprocess

import pytest

from jackguard.hil.people.group_hands import GroupHands
from jackguard.host.errors import BadInput, Refused
from support.axis_files import EXAMPLES
from support.bench import JACKGUARD
from support.groups import bench_of


def test_hands_work_at_the_member_that_is_named():
    bench = bench_of()
    hands = GroupHands(bench, bench.run)
    hands.do("2 fault wire-open")
    with pytest.raises(Refused, match="group_wire"):
        bench.client().move(201)
    hands.do("2 mend wire-open")
    bench.client().reset()
    hands.do("1 up")
    assert min(bench.heights_mm) > 220
    for typed in ("3 look", "up", "2 fault none"):
        with pytest.raises(BadInput):
            hands.do(typed)


def test_only_a_fitted_platform_moves_load():
    bench = bench_of()
    hands = GroupHands(bench, bench.run)
    hands.do("2 load 3")
    machine = bench.posts[1].machine
    machine.place(202)
    for load_n in (4000, 3000, 4000):
        bench.run(0.1)
        assert machine.load_n == pytest.approx(load_n)
        hands.do("platform")


def test_a_simulated_group_starts_level_whatever_its_strokes_and_offsets(tmp_path):
    text = (EXAMPLES / "post.toml").read_text()
    (tmp_path / "long.toml").write_text(text)
    (tmp_path / "short.toml").write_text(text.replace("stroke_mm = 400", "stroke_mm = 300"))
    (tmp_path / "lift.toml").write_text(
        'group.name = "lift"\nmember = [{axis = "long.toml", unit = 1},'
        ' {axis = "short.toml", unit = 2, offset_mm = 0.5}]'
    )
    command = [*JACKGUARD, "sim", tmp_path / "lift.toml", "--hands"]
    said = subprocess.run(command, input="level\n2 look\n", capture_output=True, text=True).stdout
    assert "member 1: 150.00 mm; member 2: 150.00 mm; skew 0.00 mm" in said
    assert "155.5 mm above the lower stop" in said
