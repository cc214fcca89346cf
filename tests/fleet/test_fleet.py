"""Equal machines with one axis file."""

import json
import re

import pytest

from jackguard.host.commission.progress import Progress, progress_path, save_progress
from jackguard.host.link.backup_file import load_backup
from jackguard.host.plan.image import unpack
from jackguard.host.tomlfile import parse_toml
from support.axis_files import axis_text, axis_with
from support.bench import ready_bench
from support.plant import command_line

OVERRUNS = {"overrun_up_mm": 1.5, "overrun_down_mm": 2.5, "overrun_speed_mm_s": 20}
LEFT = {"name": "left", "limits": OVERRUNS, "drive": {"invert": True}}
RIGHT = {"name": "right", "limits": OVERRUNS | {"overrun_up_mm": 1.1}}
RIGHT |= {"measured": {"brake_open_ms": 90}}


@pytest.fixture
def benches():
    found = {"a": ready_bench(axis_with(**LEFT)), "b": ready_bench(axis_with(**RIGHT))}
    found["b"].board.serial = b"bench-02"
    found["b"].power_cut()
    return found


@pytest.fixture
def run(monkeypatch, tmp_path, benches):
    return command_line(monkeypatch, tmp_path, benches)


def held(bench):
    return parse_toml(unpack(bench.client().pull()).text, "")


def assert_their_own(benches):
    left, right = held(benches["a"]), held(benches["b"])
    assert (left["name"], left["limits"], left["drive"]["invert"]) == ("left", OVERRUNS, True)
    assert (right["name"], right["limits"]) == ("right", RIGHT["limits"])
    assert right["measured"] == RIGHT["measured"]
    assert "measured" not in left and "invert" not in right["drive"]
    assert left["load"]["force_kn"] == right["load"]["force_kn"] == 7


@pytest.mark.parametrize("written_into", [{}, LEFT], ids=["plain", "with one machine's results"])
def test_a_push_to_all_leaves_each_machine_its_own(run, benches, tmp_path, written_into):
    (tmp_path / "all.toml").write_text(axis_text(load={"force_kn": 7}, **written_into))
    listed = json.loads(run("config diff all.toml --port a --port b --json", 1))
    assert [[each["key"] for each in one["settings"]] for one in listed] == [["load.force_kn"]] * 2
    said = run("config push all.toml --port a --port off --port b", 3)
    assert "2 of 3 boards done. Failed: address 1 on off" in said
    assert_their_own(benches)
    run("config diff all.toml --port a --port b")


@pytest.mark.parametrize("written_into", [{}, LEFT], ids=["plain", "with one machine's results"])
def test_so_does_a_push_to_one_after_the_other(run, benches, tmp_path, written_into):
    (tmp_path / "all.toml").write_text(axis_text(load={"force_kn": 7}, **written_into))
    if written_into:
        progress = Progress(serial=b"bench-01".hex(), board="", started_s=0)
        save_progress(progress, progress_path(tmp_path / "all.toml"))
    run("config push all.toml --port a")
    assert "keeps its own" in run("config push all.toml --port b")
    assert_their_own(benches)


def test_a_machines_own_file_holds_and_other_mechanics_keep_nothing(run, benches, tmp_path):
    (tmp_path / "own.toml").write_text(axis_text(**RIGHT | {"limits": OVERRUNS, "measured": {}}))
    run("config push own.toml --port b")
    assert (held(benches["b"])["limits"], held(benches["b"])["measured"]) == (OVERRUNS, {})
    (tmp_path / "long.toml").write_text(axis_text(jack={"stroke_mm": 380}))
    assert "Commission it again" in run("config push long.toml --port b")
    (tmp_path / "all.toml").write_text(axis_text())
    run("config push all.toml --port a --replace-measured")
    assert "limits" not in held(benches["a"]) | held(benches["b"])


def test_commissioning_by_name_leaves_the_shared_file_alone(run, tmp_path):
    (tmp_path / "all.toml").write_text(text := axis_text(**LEFT))
    run("commission all.toml --name halle-3 --port off", 3)
    own = parse_toml((tmp_path / "halle-3.toml").read_text(), "")
    assert own["name"] == "halle-3" and "limits" not in own and "invert" not in own["drive"]
    assert (tmp_path / "all.toml").read_text() == text
    run("commission all.toml --name all --port off", 2)


def test_status_backup_and_report_cover_every_board(run, benches, tmp_path):
    benches["b"].client().record_wear(1.3)
    listed = json.loads(run("status --port a --port off --port b --json", 3))
    assert [(each["port"], each.get("state"), bool(each["error"])) for each in listed] == [
        ("a", "ready", False),
        ("off", None, True),
        ("b", "tripped", False),
    ]
    run("backup one.json --port a --port b", 2)
    run("backup saved --port a --port b")
    assert sorted(load_backup(p).name for p in (tmp_path / "saved").iterdir()) == ["left", "right"]
    run("log --once --port a --port b")
    run("wear record --axis <b>spare --backlash 1.1 --pitch-mm 6")
    run("report --all -o fleet.html")
    names = re.findall(r'class="text"><strong>(.*?)</', (tmp_path / "fleet.html").read_text())
    assert names == ["right", "&lt;b&gt;spare", "left"]
