"""Input past a limit is refused by name, and a hint never changes what a key means."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import openpyxl
import pytest
from click.testing import CliRunner

from jackguard.host.axis import parse_axis
from jackguard.host.axis.edit import with_keys
from jackguard.host.cli import cli
from jackguard.host.errors import BadInput
from jackguard.host.records.database import Database
from jackguard.host.tomlfile import parse_toml
from jackguard.host.wear.sheets.tables import read_tables
from support.axis_files import EXAMPLES, axis_text, axis_with

TOO_MUCH = {
    "dots": (".".join("a" * 30_000) + " = 1", "line 1: a key may have at most 8 parts"),
    "quoted": ("[" + " . ".join(['"a"'] * 30_000) + "]", "at most 8 parts"),
    "keys": ("".join(f"k{n}=1\n" for n in range(90_000)), "at most 50,000 keys"),
    "deep": ("a = " + "{a = " * 11, "nested at most 10"),
    "tiny": ("\nspeed_mm_s = 1e-320", "(?s)line 2: 1e-320 is out of range.*speed_mm_s"),
    "underflow": ("a = 1e-999", "1e-999 is out of range"),
    "huge": ("a = 0x" + "f" * 5000, "out of range"),
}


@pytest.mark.parametrize(("text", "cause"), TOO_MUCH.values(), ids=TOO_MUCH)
def test_toml_past_a_limit_is_refused(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_toml(text, "a.toml")


def test_strings_comments_dates_and_zeros_do_not_count():
    odd = "a.b.c.d.e.f.g.h.i.j [[[[[[[[[[[[ 1e-99"
    text = (
        f'a = \'{odd}\' # {odd}\nb = """\\"\n{odd}"""\nc = [0.0, 0e5{", 1.5" * 20}]\nd = 2024-01-31'
    )
    assert parse_toml(text, "a.toml")["b"].endswith(odd)


def test_a_catalogue_cannot_multiply_its_common_keys(tmp_path):
    rows = ", ".join(f'{{code = "B{n}"}}' for n in range(1000))
    (tmp_path / "own.toml").write_text(f'[[brake]]\nmaker = "{"x" * 9000}"\nentries = [{rows}]')
    with pytest.raises(BadInput, match="bytes of keys that they share"):
        parse_axis(axis_text(catalogues=["own.toml"]), "axis.toml", tmp_path)


def workbook(part, end, inserted):
    clean, changed = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append(["Date", "Backlash"])
    book.save(clean)
    with zipfile.ZipFile(clean) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, data.replace(end, inserted + end) if part in name else data)
    return changed.getvalue()


FAR_CELLS = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(2, 3000))
SHEETS = {
    "wide": (lambda: b"Date" + b",Backlash" * 2000, "1,000 cells in a row"),
    "empty": (lambda: b"Date" + b"\n" * 300_000, "200,000 lines"),
    "long": (lambda: b"Date," + b"a" * 40_000, "32,767 characters"),
    "cells": (lambda: workbook("sheet1", b"</row>", b"<c/>" * 800_000), "250,000 cells"),
    "far": (lambda: workbook("sheet1", b"</sheetData>", FAR_CELLS), "250,000 cells"),
    "styles": (lambda: workbook("styles", b"</cellXfs>", b"<xf/>" * 200_000), "too large"),
    "sheets": (lambda: workbook("workbook", b"</sheets>", b"<sheet />" * 101), "100 sheets"),
}


@pytest.mark.parametrize(("content", "cause"), SHEETS.values(), ids=SHEETS)
def test_a_sheet_past_a_limit_is_refused(tmp_path, content, cause):
    (tmp_path / "sheet").write_bytes(content())
    with pytest.raises(BadInput, match=cause):
        list(read_tables(tmp_path / "sheet"))


def test_a_database_whose_table_is_an_endless_view_is_refused(tmp_path):
    path = tmp_path / "plant.db"
    Database(path, create=True).close()
    with closing(sqlite3.connect(path)) as sql:
        sql.executescript("CREATE VIEW mine AS SELECT 1")
        Database(path).close()
        sql.executescript(
            "ALTER TABLE axes RENAME TO x; CREATE VIEW axes AS WITH RECURSIVE r(n) AS "
            "(SELECT 1 UNION ALL SELECT n FROM r) SELECT x.* FROM r, x"
        )
    with pytest.raises(BadInput, match="not a jackguard database"):
        Database(path)


def test_a_finding_that_quotes_an_error_is_given_as_json(tmp_path):
    text = (EXAMPLES / "worm-gear.toml").read_text("utf-8")
    (tmp_path / "cold.toml").write_text(with_keys(text, {"site.ambient_c": -40}), "utf-8")
    result = CliRunner().invoke(cli, ["check", str(tmp_path / "cold.toml"), "--json"])
    assert json.loads(result.stdout)["ok"] is False


def complaint(**changes):
    with pytest.raises(BadInput) as error:
        axis_with(**changes)
    return str(error.value)


@pytest.mark.parametrize(
    ("section", "key"),
    [
        ("motor", "count"),
        ("jack", "power_kw"),
        ("encoder", "model"),
        ("drive", "min_hz"),
        ("motor", "torque_nm"),
        ("motor", "sensor"),
    ],
)
def test_a_key_is_not_sent_to_one_that_means_something_else(section, key):
    assert f"{section}.{key}: unknown key; valid here: " in complaint(**{section: {key: 4}})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jack": {"rated_kn": 25}}, "belongs in [jack.data]"),
        ({"load": {"force_kg": 800}}, "force_kn? Convert the value"),
        ({"load": {"direction": "push"}}, '"push": choose one of'),
        ({"jack": {"stroke_mm": None, "stroke_in": -5}}, "jack.stroke_in = -5"),
        ({"jack": {"count": ["a", True]}}, 'jack.count = ["a", true]'),
    ],
)
def test_an_error_quotes_what_was_typed_and_hints_safely(changes, words):
    assert words in complaint(**changes)


def test_check_leads_with_its_verdict_and_says_each_thing_once():
    path = str(EXAMPLES / "retrofit.toml")
    short, whole = (
        CliRunner().invoke(cli, ["check", path, *more]).stdout for more in ([], ["--all"])
    )
    for text in (short, whole):
        assert text.startswith("retrofit passes")
        assert text.count("Reverse overload") == 1
    assert "\nok  " not in short
    assert whole.count("\nok  ") > 10


def test_the_simulators_faults_can_be_filtered():
    def listed(*words):
        return CliRunner().invoke(cli, ["sim", "--list-faults", *words])

    some, everything = listed("Brake").stdout.splitlines(), listed("a.toml").stdout.splitlines()
    assert len(some) == sum("brake" in line for line in everything) < len(everything)
    assert listed("teapot").exit_code == 2
