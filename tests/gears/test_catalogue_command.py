import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from jackguard.host.axis.gear_section import GearUnitSection
from jackguard.host.axis.gear_unit import resolve
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.cli import cli
from jackguard.host.commands.catalogue.library import DRIVE, Library
from jackguard.host.commands.catalogue.sheet import sheet
from jackguard.host.drives import load_profile
from jackguard.host.sizing import parts

LIBRARY = Library()
MANUAL = Path(__file__).parents[2] / "docs" / "reference/catalogues.md"
OWN = re.search(r"```toml\n(version = 1.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)[1]


def run(*words):
    return CliRunner().invoke(cli, ["catalogue", *map(str, words)])


def data(*words):
    result = run(*words, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.fixture
def own(tmp_path):
    def write(text=OWN, encoding="utf-8"):
        path = tmp_path / "own.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_the_bare_command_counts_every_kind():
    counts = data("list")
    assert {"jack", "screw", "motor", "gear_unit", "brake_motor", "drive"} <= counts.keys()
    assert re.search(rf"gear_unit +{counts['gear_unit']}\n", run().stdout)


@pytest.mark.parametrize("kind", LIBRARY.kinds)
def test_text_and_json_list_the_same_entries(kind):
    codes = [entry["code"] for entry in data("list", kind)]
    lines = run("list", kind).stdout.splitlines()[1:]
    assert [line.split("  ")[0] for line in lines] == codes != []


def test_a_list_is_narrowed_by_part_of_a_code_and_gives_the_units_own_rating():
    _, row = run("list", "Gear-Units", "chm", "063-7,5").stdout.splitlines()
    assert row.split() == ["CHM063-7.5", "7.5", "1400", "121.3", "0.88", "Nozag", "10.3"]
    assert data("list", "jack", "nothing") == []


def test_a_code_is_found_however_it_is_typed():
    assert [entry["code"] for entry in data("show", "nse", "25", "sn")] == ["NSE25-SN"]
    assert [entry["kind"] for entry in data("show", "90 l 4")] == ["motor", "brake_motor"]
    assert [entry["brake_torque_nm"] for entry in data("show", "brake-motor", "90L4")] == [20]
    assert [entry["code"] for entry in data("show", "Delta MS300")] == ["delta-ms300"]


def test_a_correction_is_shown_beside_its_value():
    assert "printed 41.5 kW" in run("show", "RM55-3").stdout


@pytest.mark.parametrize("kind", [kind for kind in LIBRARY.kinds if kind != DRIVE])
def test_what_show_prints_is_a_catalogue_file_that_reads_back_the_same(kind, own):
    items = LIBRARY.items(kind)
    copies = Library([own(sheet(items))]).items(kind)
    assert copies == items
    assert copies[0].data is not items[0].data


def test_what_show_prints_of_a_drive_is_a_profile_file(own):
    for item in LIBRARY.items(DRIVE):
        if item.data.has_feedback:
            assert load_profile(own(sheet([item]))) == item.data
    assert data("show", own(run("show", "delta-ms300").stdout))[0]["kind"] == DRIVE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_own_file_adds_a_unit_with_its_own_method(own, encoding):
    path = own(OWN.replace("\n", "\r\n"), encoding)
    assert data("show", "w 70-20", "--catalogue", path)[0]["ratio"] == 20
    section = GearUnitSection(model="W70-20")
    unit = resolve(section, input_rpm=1400, ambient_c=20, catalogue=Catalogue([path]))
    service, *_ = parts.gear_unit(unit, Operation(16, 5, 10, 20), torque_nm=100, peak_torque_nm=0)
    assert (service.value, service.limit, unit.oil.hours) == (pytest.approx(130), 170, 8000)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "newer"),
        ("[[gear_unit]]", "[[gear_units]]", "did you mean [[gear_unit]]"),
        ("ratio =", "ration =", "did you mean ratio"),
        ("[190, 170, 140]", "[190, 170]", "one value for each of input_rpm"),
        ("[190, 170, 140]", "[1900, 1700, 1400]", "efficiency between 1 and 100"),
        ("[900, 1400, 2800]", "[1400, 900, 2800]", "input_rpm must rise"),
        ('rule = "Example"', 'rule = "Exampel"', "the nearest is Example"),
        ("[8, 16, 24]", "[8, 24]", "one value for each column"),
    ],
)
def test_a_wrong_file_exits_2_with_the_cause(own, old, new, message):
    assert old in OWN
    result = run("list", "--catalogue", own(OWN.replace(old, new)))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["show", "RM91-1"], "the nearest is the bevel gear RM"),
        (["show", "jack", "NSE25-SX"], "the nearest is the jack NSE25-S"),
        (["show", "jack"], "give an order code"),
        (["show", "-"], "unknown order code"),
        (["list", "cuplings"], "the nearest is coupling"),
        (["list", "--catalogue", "missing.toml"], "missing.toml"),
    ],
)
def test_a_wrong_argument_exits_2_with_the_nearest_choice(words, message):
    result = run(*words)
    assert result.exit_code == 2
    assert message in result.stderr
