"""`init` and `commission` on each machine."""

import tomllib
from dataclasses import replace

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.from_axis import machine_spec
from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from support.machines import machine_axis

JACK = "--jack NSE25-SN --stroke-mm 300 --load-kn 5 --euler-case 2 --brake yes --motor 90L4"


@pytest.mark.parametrize(
    ("flags", "encoder"),
    [
        ("--drive contactor --encoder none --temperature-sensor ntc", {"kind": "none"}),
        ("--drive contactor --encoder pulse --pulses 1", {"kind": "pulse", "pulses_per_rev": 1}),
        ("--drive ms300 --encoder analogue --range-mm 750", {"kind": "analogue", "range_mm": 750}),
    ],
)
def test_init_asks_only_for_what_the_machine_has(tmp_path, flags, encoder):
    path = tmp_path / "axis.toml"
    result = CliRunner().invoke(cli, ["init", str(path), *f"{JACK} {flags}".split()])
    assert result.exit_code == 0, result.output
    assert tomllib.loads(path.read_text(encoding="utf-8"))["encoder"] == encoder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "sensor", "sections", "built", "written"),
    [
        ("contactor", "none", {}, {"upper_switch_mm": 87.0}, {"limits.upper_switch_mm": 87}),
        ("contactor", "pulse", {"plc": {"positions_mm": [50]}}, {"encoder_pulses": 1}, {}),
        ("delta-ms300", "analogue", {}, {"wire_offset_mm": 290.0}, {"encoder.offset_mm": 290}),
    ],
)
def test_it_finds_what_was_built_otherwise_and_leaves_a_working_axis(
    tmp_path, profile, sensor, sections, built, written
):
    axis = machine_axis(profile, sensor, duty={"percent": 100}, **sections)
    path = tmp_path / "axis.toml"
    path.write_text(axis.text, encoding="utf-8")
    spec = replace(machine_spec(axis), **built)
    on_switch_mm = spec.lower_switch_mm - 1.5 if sensor == "none" else None
    trial = Trial.begin(path, ["phases-swapped"], spec, on_switch_mm)
    job = trial.run()
    file = load_axis(path).file
    assert "sign" in job.progress.results and file.drive.invert
    for key, value in written.items():
        section, name = key.split(".")
        assert getattr(getattr(file, section), name) == pytest.approx(value, abs=1.5)
    job.client.move(60)
    assert trial.bench.machine.position_mm == pytest.approx(60, abs=4)
    assert trial.nearest_stop_mm > 6
