"""Help, results and complaints of the commands: grouped, whole, and German when asked."""

import click
import pytest
from click.testing import CliRunner
from formats.offered import commands

from jackguard.host.cli import cli
from jackguard.host.commands._groups import GROUPS
from support.axis_files import AXIS_EXAMPLES, REFERENCE
from support.german import english_in


def run(*words):
    return CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)


def test_each_command_is_in_one_group_with_one_whole_line():
    grouped = [name for lines in GROUPS.values() for name in lines]
    assert sorted(grouped) == cli.list_commands(click.Context(cli)), "see commands/_groups.py"
    shown = [" ".join(line.split()) for line in run("--help").stdout.splitlines()]
    for title, lines in GROUPS.items():
        assert {f"{title}:", *(f"{name} {line}" for name, line in lines.items())} <= set(shown)


def test_all_help_is_german_wherever_the_option_stands():
    for words, command in commands():
        english = " ".join(run(*words.split(), "--help").stdout.split())
        german = " ".join(run(*words.split(), "--help", "--lang", "de").stdout.split())
        texts = [command.help, *(getattr(param, "help", None) for param in command.params)]
        for text in (" ".join(text.split()[:6]) for text in texts if text):
            assert text not in german, words
        assert english.startswith("Usage:")
        assert german.startswith("Aufruf:")
        assert "Show this message" not in german


@pytest.mark.parametrize("path", AXIS_EXAMPLES, ids=lambda path: path.stem)
def test_check_is_german(path, tmp_path):
    name = path.stem
    text = run("check", path, "--all", "--lang", "de").output.replace(name, "")
    assert "besteht" in text
    assert english_in(text) == []


def test_select_explains_in_german_and_writes_the_same_file():
    job = (
        "select",
        "--load-kn",
        1.5,
        "--stroke-mm",
        100,
        "--speed-mm-s",
        12.5,
        "--screw",
        "ball",
        "--cycles",
        2,
    )
    english, german = run(*job), run(*job, "--lang", "de")
    assert german.stdout == english.stdout
    assert "Gewählt" in german.stderr
    assert english_in(german.stderr) == []


def test_import_forecast_and_errors_are_german(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JACKGUARD_LANG", "de")
    rows = (f"2024-0{month}-01;0,{month + 1}" for month in range(1, 6))
    (tmp_path / "a.csv").write_text("\n".join(["Datum;Axialspiel", *rows]))
    (tmp_path / "b.csv").write_text("Datum;Axialspiel\ngestern;0,1\n2024-01-01;viel")
    (tmp_path / "a.toml").write_text(REFERENCE.read_text("utf-8").replace("400", "true\nhub = 4"))
    for words, status in (
        ("wear import a.csv --axis Hubtisch", 0),
        ("wear forecast --pitch-mm 6", 0),
        ("wear list", 0),
        ("wear import b.csv", 2),
        ("check a.toml", 2),
        ("check fehlt.toml --jsn", 2),
        ("move", 2),
    ):
        result = run(*words.split())
        lines = [
            line for line in result.output.splitlines() if not line.startswith(("Aufruf", "Hilfe"))
        ]
        said = "\n".join(line.partition("hier gültig")[0] for line in lines)
        assert (result.exit_code, english_in(said)) == (status, []), words
