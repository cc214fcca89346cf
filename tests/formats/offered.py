"""All that a script, a PLC or a program can rely on, as one line for each fact.

A line "X needs Y" is a demand on the user: there it is a new one that breaks the promise.
"""

import dataclasses
import dis
import inspect
import json
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import click
from click.testing import CliRunner
from formats import story

import jackguard.host as api
from jackguard.hil.benchmarks.calibration import log_heat_run
from jackguard.hil.faults import FAULTS
from jackguard.hil.machine import trace
from jackguard.host.axis.sections import AxisFile
from jackguard.host.catalogue.registry import all_kinds
from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.drives.loader import profile_names
from jackguard.host.drives.profile import ModbusProfile
from jackguard.host.flash import boardfile
from jackguard.host.link import scan
from jackguard.host.link.line import LineSettings
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.records import export
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.metrics import AxisCollector
from jackguard.shared import codes, eventlog, faults, record, registers, signals
from jackguard.shared.table import Table
from support.axis_files import EXAMPLES, REFERENCE, axis_with
from support.bench import ready_bench

SNAPSHOT = Path(__file__).with_name("offered.txt")
NEEDS = " needs "


def _wire():
    for module in (registers, codes, faults, eventlog, record):
        home = module.__name__.rpartition(".")[2]
        for title, table in vars(module).items():
            if isinstance(table, Table):
                for entry in table:
                    yield f"{home} {title.lower()} {entry.number} {entry.name} {entry.kind}".strip()
    for module, starts in (
        (registers, ("COUNTERS", "EVENTS", "MAGIC_JG", "NO_VALUE")),
        (eventlog, ("CAPACITY", "SIZE")),
        (codes, ("HOME_", "CLOCK_EPOCH")),
        (signals, ("IN_", "OUT_")),
    ):
        for name, value in vars(module).items():
            if name.startswith(starts):
                yield f"number {name.lower()} {value}"
    yield f"number config {registers.CONFIG}"


def commands(command=cli, words=()):
    yield " ".join(words), command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*words, name))


def _command_line():
    for words, command in commands():
        head = f"command jackguard {words}".strip()
        yield head
        places = [param for param in command.params if isinstance(param, click.Argument)]
        for param in command.params:
            names = [f"argument {places.index(param) + 1}"] if param in places else param.opts
            for name in (*names, *param.secondary_opts):
                yield f"{head} {name}" + (" (flag)" if getattr(param, "is_flag", False) else "")
            if param.required:
                yield f"{head}{NEEDS}{names[0]}"
            if param.multiple or param.nargs < 0:
                yield f"{head} {names[0]} repeated"
            if param.envvar:
                yield f"{head} {names[0]} from {param.envvar}"
            for choice in getattr(param.type, "choices", ()):
                yield f"{head} {names[0]} = {choice}"
    yield from (f"simulated fault {name}" for name in FAULTS)
    yield from (f"built-in drive {name}" for name in profile_names())
    yield from (f"built-in board {name}" for name in boardfile.built_in_boards())


def _fields(value, path):
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _fields(item, f"{path}[]")


def _output(folder):
    """The JSON and CSV that the commands really write."""
    plant, heat = folder / "plant.db", folder / "heat.db"
    with Database(plant, create=True) as db:
        bench = story.live(db)
        for table, rows in export.TABLES.items():
            for place, title in enumerate(next(rows(export.Selection(db, db.axes.find(None))))):
                yield f"csv {table} column {place + 1} {title}"
    with Database(heat, create=True) as db:
        log_heat_run(ready_bench(axis_with(temperature={"sensor": "ntc"})), db, 600, 2400)
    for place, title in enumerate(trace.HEADER.strip().split(",")):
        yield f"csv trace column {place + 1} {title}"

    def opener(*_):
        return bench.client().transport

    port = ("--port", "bus")
    lines = (
        ("check", EXAMPLES / "worm-gear.toml"),
        ("status", "--counters", *port),
        ("events", *port),
        ("history", *port),
        ("drive read", 8453, *port),
        ("drive link", *port),
        ("line", *port),
        ("config diff", REFERENCE, *port),
        ("scan", "--units", 1, *port),
        ("service", "--db", plant),
        ("service", "oil", "--db", plant),
        ("wear list", "--db", plant),
        ("wear forecast", "--db", plant),
        ("calibrate", "--db", heat),
        ("catalogue list",),
        ("catalogue list", "jack"),
        ("catalogue show", "NSE25-SN"),
    )
    with (
        mock.patch.object(Link, "open", opener),
        mock.patch.object(scan, "Search", partial(scan.Search, opener=opener)),
    ):
        for words, *more in lines:
            line = [*words.split(), *map(str, more), "--json"]
            result = CliRunner().invoke(cli, line, catch_exceptions=False)
            assert result.stdout, result.stderr
            yield from _fields(json.loads(result.stdout), f"json {words}: ")


def _served(folder):
    logger = Logger(folder / "plant.db", [], LineSettings())
    for rule in Dashboard(logger, allow_motion=True).app.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield f"route {method} {rule.rule}"
    for metric in AxisCollector(list, float).collect():
        yield f"metric {metric.name} {metric.type}"


def _keys(schema, head, definitions):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("enum", ()):
        yield f"{head} = {choice}"
    for part in schema.get("anyOf", ()):
        yield from _keys(part, head, definitions)
    if isinstance(schema.get("items"), dict):
        yield from _keys(schema["items"], head, definitions)
    for key, part in schema.get("properties", {}).items():
        yield f"{head}.{key}"
        yield from _keys(part, f"{head}.{key}", definitions)
    for key in schema.get("required", ()):
        yield f"{head}{NEEDS}{key}"


def _files():
    models = {"axis": AxisFile, "board": boardfile.Settings, "drive": ModbusProfile}
    models |= {f"catalogue.{kind.name}": kind.model for kind in all_kinds()}
    for name, model in models.items():
        schema = model.model_json_schema()
        yield f"key {name}"
        yield from _keys(schema, f"key {name}", schema.get("$defs", {}))


def signature(function, head):
    yield head
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        yield f"{head} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{head} takes {parameter.name} in place {place + 1}"
        if parameter.default is not parameter.empty:
            yield f"{head} takes {parameter.name} = {parameter.default!r}"
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{head}{NEEDS}{parameter.name}"


def _class(kind, head):
    yield head
    yield from (f"{head} is a {base.__name__}" for base in kind.__mro__[1:] if base in _EXPORTED)
    if dataclasses.is_dataclass(kind):
        yield from (f"{head}.{field.name}" for field in dataclasses.fields(kind))
    if kind in (api.Client, api.LineSettings):  # users build no others
        yield from signature(kind, head)
    if inspect.isfunction(kind.__init__):
        for step in dis.get_instructions(kind.__init__):
            if step.opname == "STORE_ATTR" and not step.argval.startswith("_"):
                yield f"{head}.{step.argval}"
    for name, member in inspect.getmembers(kind):
        hidden = name.startswith("_") and name not in ("__enter__", "__exit__")
        if hidden or hasattr(Exception, name) or name == "parse":
            continue
        if callable(member):
            yield from signature(member, f"{head}.{name}")
        else:
            yield f"{head}.{name}" + (f" = {member}" if name == "exit_status" else "")


_EXPORTED = [getattr(api, name) for name in api.__all__]


def _python():
    for name, thing in zip(api.__all__, _EXPORTED, strict=True):
        yield from (_class if inspect.isclass(thing) else signature)(thing, f"python {name}")


def offered():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = (_wire(), _command_line(), _output(folder), _served(folder), _files(), _python())
        return {line.strip() for part in parts for line in part}


def recorded():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines()) if SNAPSHOT.exists() else set()


def broken(then, now):
    gone = [f"gone: {line}" for line in then - now if NEEDS not in line]
    demands = [line for line in now - then if NEEDS in line and line.split(NEEDS)[0] in then]
    return sorted(gone + [f"new demand: {line}" for line in demands])
