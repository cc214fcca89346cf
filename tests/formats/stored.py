"""Each stored format: how to write a specimen into a folder, and how to read all of it back."""

import json
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import NamedTuple

import tomlkit
from formats import story
from pydantic import BaseModel

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.provision import provision
from jackguard.hil.from_axis import make_rig
from jackguard.hil.lockstep import Bench
from jackguard.hil.sim import state
from jackguard.host.axis import load_axis, loader
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.registry import all_kinds
from jackguard.host.commission import progress
from jackguard.host.drives import load_profile
from jackguard.host.flash import boardfile
from jackguard.host.link import backup_file
from jackguard.host.link.backup import take_backup
from jackguard.host.plan.image import unpack
from jackguard.host.records import schema
from jackguard.host.records.database import Database
from jackguard.shared import config, days, eventlog, params, record
from support.axis_files import AXIS_EXAMPLES, EXAMPLES, axis_with
from support.years import rest

ROOT = Path(__file__).parents[2]
SPECIMENS = Path(__file__).with_name("specimens")
HOLDS = "holds.json"  # in a specimen's folder: what the release that wrote it read from it


class Format(NamedTuple):
    version: object
    write: Callable[[Path], None]
    read: Callable[[Path], object]


def _plain(value):
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if is_dataclass(value):
        return {name: item for name, item in asdict(value).items() if name != "raw"}
    return str(value)


def read(name, folder):
    """What today's code reads, as JSON values. It works on a copy, which it may convert."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, name), ignore=shutil.ignore_patterns(HOLDS))
        return json.loads(json.dumps(FORMATS[name].read(copy), default=_plain))


def _copies(folder_name, *names):
    def write(folder):
        for name in names:
            shutil.copy(ROOT / "catalogues" / folder_name / f"{name}.toml", folder)

    return write


def _version_of(built_in):
    return tomlkit.parse((ROOT / "catalogues" / built_in).read_text(encoding="utf-8"))["version"]


def _each_file(read_one):
    return lambda folder: {path.name: read_one(path) for path in sorted(folder.glob("*.toml"))}


def _write_axes(folder):
    """The examples, and one of them with every default written out."""
    for path in AXIS_EXAMPLES:
        shutil.copy(path, folder)
    keys = load_axis(EXAMPLES / "worm-gear.toml").file.model_dump(mode="json", exclude_none=True)
    keys["gear_unit"] = {"model": keys["gear_unit"]["model"]}
    text = tomlkit.dumps({"version": loader.FORMAT_VERSION} | keys)
    (folder / "defaults.toml").write_bytes(text.encode())


def _read_axis(path):
    axis = load_axis(path)
    parts = (axis.jack, axis.screw, axis.motor, axis.gear_unit)
    return {"parts": [part.code for part in parts if part], "keys": axis.file}


def _write_catalogue(folder):
    """The example of the manual."""
    page = (ROOT / "docs" / "reference/catalogues.md").read_text(encoding="utf-8")
    (folder / "own.toml").write_bytes(
        re.search(r"```toml\n(version.*?)```", page, re.S)[1].encode()
    )


def _read_catalogue(path):
    own, built_in = Catalogue([path]), Catalogue()
    return {
        entry.code: entry
        for kind in all_kinds()
        for entry in own.entries(kind)
        if entry != built_in.get(kind, entry.code)
    }


def _write_files(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.stored.items():
        (folder / name).write_bytes(content)


def _write_flash(folder):
    with Database(":memory:", create=True) as db:
        _write_files(folder, story.live(db).files)


def boot(folder):
    """Today's firmware on these files, wired to the machine of the story."""
    stored = {path.name: path.read_bytes() for path in folder.iterdir() if path.name != HOLDS}
    return Bench.blank(axis_with(temperature={"sensor": "ntc"}), files=MemoryFiles(stored))


def _read_flash(folder):
    client = boot(folder).client()
    counters, status, image = client.counters(), client.status(), unpack(client.pull())
    shown = ("state", "homed", "position_mm", "wear_mm", "faults", "code_set")
    return {
        "counters": counters,
        "status": {name: getattr(status, name) for name in shown},
        "duty_used_percent": round(status.duty_used_percent),
        "starts_in_hour": client.detail().starts_in_hour,
        "events": client.events().events,
        "name": image.name,
        "axis_file": image.text,
        "parameters": {entry.name: image.all_params[entry.number] for entry in params.PARAMETERS},
    }


def _write_database(folder):
    with Database(folder / "plant.db", create=True) as db:
        story.live(db)
    with closing(sqlite3.connect(folder / "plant.db")) as sql:
        for [table] in sql.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
            assert sql.execute(f"SELECT * FROM {table}").fetchone(), f"the story leaves out {table}"


def _read_database(folder):
    with Database(folder / "plant.db") as db:
        axis = db.axes.find(None)
        start_s, end_s = db.samples.span_s(axis.id)
        samples = [sample._asdict() for sample in db.samples.read(axis.id)]
        days = db.samples.series(axis.id, start_s - 3e6, end_s + 3e6).channels["position_mm"]
        return {
            "axis": axis,
            "axis_file": db.axes.file_text(axis.id),
            "parameters": db.axes.parameters(axis.id),
            "sample_count": len(samples),
            "samples": samples[::20],
            "rolled_up_position_mm": [min(days.low), max(days.high)],
            "counters": list(db.counters.read(axis.id)),
            "events": list(db.events.read(axis.id, newest_first=False)),
            "traces": [
                db.traces.get(axis.id, stored.trace_id).points[::50]
                for stored in db.events.read(axis.id)
                if stored.trace_id
            ],
            "days": [dict(each.day) for each in db.days.read(axis.id)],
            "alarms": db.alarms.after(0),
            "standing_alarms": sorted(db.alarms.standing(str(axis.id))),
            "bookmark": db.alarms.furthest("notify"),
            "lost_events": db.events.lost(axis.id),
            "lives": db.upkeep.lives(axis.id),
            "services": db.upkeep.services(axis.id),
            "reference_run": db.upkeep.reference_run(axis.id, loaded=True),
        }


def _write_backup(folder):
    with Database(":memory:", create=True) as db:
        backup = take_backup(story.live(db).client(), story.START.timestamp())
    backup_file.save_backup(backup, folder / "board.json")


def _read_backup(folder):
    backup = backup_file.load_backup(folder / "board.json")
    return vars(backup) | {"image": unpack(backup.image).text}


def _write_commissioning(folder):
    start_s = story.START.timestamp()
    result = progress.Result(
        time_s=start_s + 60,
        basis={"encoder.pulses_per_rev": 25},
        facts={"load": "8 kN"},
        reservations=[story.NOTE],
        trace=progress.Trace(up=[(10, 40), (390, 42)], down=[(390, 9), (10, 8)]),
        overrun_down_mm=1.25,
    )
    words = {"name": "phases", "cause": "it ran down", "remedy": "swap two", "settled": "accepted"}
    found = progress.Found(time_s=start_s + 30, step="direction", **words)
    kept = progress.Progress(
        serial="e66038b7", board="rp2040", started_s=start_s, results={"inputs": result}
    )
    kept.found.append(found)
    progress.save_progress(kept, progress.progress_path(folder / "axis.toml"))


def _read_commissioning(folder):
    return progress.load_progress(progress.progress_path(folder / "axis.toml"))


def _write_simulator(folder):
    machine, files = make_rig(axis_with(), position_mm=123.5).machine, MemoryFiles()
    machine.set_wear(0.25)
    machine.set_temperature(41.5)
    provision(axis_with(), files)
    with closing(state.State(folder, machine)) as kept:
        kept.files(files.stored)


def _read_simulator(folder):
    machine = make_rig(axis_with()).machine
    with closing(state.State(folder, machine)) as kept:
        names = ("position_mm", "wear_mm", "housing_c")
        return {"serial": kept.serial.hex()} | {name: getattr(machine, name) for name in names}


def _write_line(folder):
    bench = Bench.blank(axis_with())
    bench.client("service").set_bus_settings(7, baud=38400, parity="O", stop_bits=2)
    (folder / record.LINE_FILE).write_bytes(bench.files.stored[record.LINE_FILE])


def _read_line(folder):
    return boot(folder).client("service").bus_settings()


def _write_days(folder):
    with Database(":memory:", create=True) as db:
        bench = story.live(db)
    rest(bench, 48)
    _write_files(folder, bench.files)


def _read_days(folder):
    return [dict(day) for day in boot(folder).client().history() if day.complete]


FORMATS = {
    "axis": Format(loader.FORMAT_VERSION, _write_axes, _each_file(_read_axis)),
    "board": Format(
        boardfile.VERSION,
        _copies("boards", "pico-four-jack", "esp32-terminal"),
        _each_file(lambda path: boardfile.load_board(path).settings),
    ),
    "catalogue": Format(_version_of("jacks.toml"), _write_catalogue, _each_file(_read_catalogue)),
    "drive": Format(
        _version_of("drives/delta-ms300.toml"),
        _copies("drives", "delta-ms300", "schneider-atv320"),
        _each_file(load_profile),
    ),
    "flash": Format(
        f"{config.VERSION}.{record.VERSION}.{eventlog.VERSION}", _write_flash, _read_flash
    ),
    "days": Format(days.VERSION, _write_days, _read_days),
    "line": Format(record.LINE_VERSION, _write_line, _read_line),
    "database": Format(len(schema.STEPS), _write_database, _read_database),
    "backup": Format(backup_file.FORMAT_VERSION, _write_backup, _read_backup),
    "commissioning": Format(progress.FORMAT_VERSION, _write_commissioning, _read_commissioning),
    "simulator": Format(state.VERSION, _write_simulator, _read_simulator),
}


def todays_specimen(name):
    return SPECIMENS / f"{name}-{FORMATS[name].version}"


def write_specimen(name, folder):
    """Whole or not at all, and never over one that is there."""
    with tempfile.TemporaryDirectory() as scratch:
        FORMATS[name].write(Path(scratch))
        holds = json.dumps(read(name, scratch), indent=1, ensure_ascii=False) + "\n"
        Path(scratch, HOLDS).write_bytes(holds.encode())
        shutil.copytree(scratch, folder)
        folder.chmod(0o755)


def lost(then, now, path=""):
    """What `now` lacks of `then`, or holds otherwise. It may have more keys, and longer lists."""
    if isinstance(then, list) and isinstance(now, list):
        then, now = dict(enumerate(then)), dict(enumerate(now))
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from lost(value, now.get(key, "nothing"), f"{path}/{key}")
    elif then != now:
        yield f"{path} was {then!r}, and is {now!r}"
