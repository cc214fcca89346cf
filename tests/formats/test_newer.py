"""A format newer than the code knows is refused, and left as it is, byte for byte."""

import re
import shutil
import sqlite3
import zlib
from contextlib import closing

import pytest
from click.testing import CliRunner
from formats.stored import FORMATS, boot, todays_specimen

from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.errors import Refused
from jackguard.host.plan import compile_axis
from jackguard.shared import eventlog
from jackguard.shared.crc import crc16
from support.axis_files import REFERENCE, axis_text, axis_with
from support.bench import ready_bench
from support.operators import hold

# For each format on the computer: the file with the version, and command lines that would use it.
USES = {
    "axis": (
        "worm-gear.toml",
        "check worm-gear.toml",
        "config push worm-gear.toml --port bus",
        "calibrate worm-gear.toml --write",
        "commission worm-gear.toml --port bus",
        "sim worm-gear.toml --listen 0",
    ),
    "board": ("pico-four-jack.toml", "flash --board pico-four-jack.toml --into files"),
    "catalogue": ("own.toml", "catalogue list --catalogue own.toml", "check own-catalogue.toml"),
    "drive": ("delta-ms300.toml", "check own-drive.toml"),
    "database": (
        "plant.db",
        "log --once --port bus --db plant.db",
        "wear import sheet.csv --db plant.db",
        "service lubrication --db plant.db",
        "export --db plant.db",
        "report --db plant.db",
    ),
    "backup": ("board.json", "restore board.json --port bus"),
    "commissioning": (
        "axis.commissioning.json",
        "commission axis.toml --port bus",
        "commission axis.toml --port bus --restart",
    ),
    "simulator": ("machine.json", "sim axis.toml --listen 0 --state ."),
}


def make_newer(path):
    if path.suffix == ".db":
        with closing(sqlite3.connect(path)) as sql:
            sql.execute(f"PRAGMA user_version = {FORMATS['database'].version + 1}")
        return
    stamp = rb'(version"? ?[=:] )(\d+)'
    newer, count = re.subn(stamp, lambda m: b"%s%d" % (m[1], int(m[2]) + 1), path.read_bytes())
    assert count == 1
    path.write_bytes(newer)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_format_is_tried():
    assert {*USES, "flash", "line", "days"} == set(FORMATS)  # the board reads those


@pytest.mark.parametrize(
    ("name", "line"), [(name, line) for name, (_, *lines) in USES.items() for line in lines]
)
def test_a_command_refuses_a_newer_file(name, line, tmp_path, monkeypatch):
    shutil.copytree(todays_specimen(name), tmp_path, dirs_exist_ok=True)
    shutil.copy(REFERENCE, tmp_path / "axis.toml")
    (tmp_path / "own-catalogue.toml").write_text(axis_text(catalogues=["own.toml"]))
    (tmp_path / "own-drive.toml").write_text(axis_text(drive={"profile": "delta-ms300.toml"}))
    (tmp_path / "sheet.csv").write_text("date,backlash\n2025-06-01,0.2\n")
    make_newer(tmp_path / USES[name][0])
    before = contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Link, "open", lambda _: ready_bench().client().transport)
    result = CliRunner().invoke(cli, line.split(), catch_exceptions=False)
    assert result.exit_code == 2
    assert "newer" in result.stderr and USES[name][0] in result.stderr
    assert contents(tmp_path) == before


def _next_version(body):
    return (int.from_bytes(body[:2]) + 1).to_bytes(2) + body[2:]


def _newer_record(data, more=b"four more"):
    body = _next_version(data[:-2]) + more
    return body + crc16(body, 0, len(body)).to_bytes(2)


def _newer_config(data):
    body = _next_version(data[:-4])
    return body + zlib.crc32(body).to_bytes(4)


def _newer_last_event(data):
    return data[: -eventlog.SIZE] + _newer_record(data[-eventlog.SIZE :], b"")


NEWER_IN_FLASH = {
    "record": _newer_record,
    "tally": _newer_record,
    "day": _newer_record,
    "config": _newer_config,
    "events00": _newer_last_event,
}


def test_every_file_in_flash_is_tried():
    # A newer trace is left out, and stops nothing.
    assert set(boot(todays_specimen("flash")).files.stored) == {*NEWER_IN_FLASH, "trace0"}


@pytest.mark.parametrize("name", NEWER_IN_FLASH)
def test_the_firmware_leaves_a_newer_flash_alone_and_does_not_move(name, tmp_path):
    path = shutil.copytree(todays_specimen("flash"), tmp_path / "flash") / name
    shutil.copy(todays_specimen("days") / "day", path.parent)
    path.write_bytes(NEWER_IN_FLASH[name](path.read_bytes()))
    bench = boot(path.parent)
    client = bench.client()
    before = {each: (path.parent / each).read_bytes() for each in (*NEWER_IN_FLASH, "trace0")}
    assert "format_newer" in client.status().faults
    for order in (client.reset, client.home, lambda: client.push(compile_axis(axis_with()))):
        with pytest.raises(Refused, match="newer"):
            order()
    client.set_clock()
    hold(bench, "reset", 1)
    hold(bench, "down", 1)
    bench.run(4000)
    bench.power_cut()
    assert bench.machine.judge.starts == 0
    assert bench.files.stored == before
