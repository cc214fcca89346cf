"""The manual's commands run as printed, and answer as printed."""

import re
import shlex
import textwrap
from contextlib import ExitStack
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.records.logger import Logger
from support.axis_files import REFERENCE
from support.bench import ready_bench, running_sim

ROOT = Path(__file__).parents[2]
PAGES = {path.stem: path.read_text("utf-8") for path in sorted(ROOT.glob("docs/manual/*.md"))}


def steps(page):
    for block in re.findall(r"```console\n(.*?) *```", page, re.DOTALL):
        for step in textwrap.dedent(block).split("$ jackguard ")[1:]:
            command, *answers = step.splitlines()
            yield shlex.split(command), answers


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if "```console" in page])
def test_a_page_can_be_followed(name, tmp_path, monkeypatch):
    """The reader has lift.toml and a board at COM3, unless the page starts its own simulator."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("JACKGUARD_DB", raising=False)
    if "$ jackguard init lift.toml" not in PAGES[name]:
        Path("lift.toml").write_text(REFERENCE.read_text("utf-8").replace("lift-table", "lift"))
    if any("COM3" in words for words, _ in steps(PAGES[name])):
        bench = ready_bench(load_axis("lift.toml"))

        def open_port(*_):
            return bench.client("service").transport

        monkeypatch.setattr(Link, "open", open_port)
        monkeypatch.setitem(Logger.__init__.__kwdefaults__, "opener", open_port)
    ports = {}  # the page's port may be taken, so the simulator picks a free one
    with ExitStack() as stack:
        for words, answers in steps(PAGES[name]):
            if words[0] == "sim" and "--listen" in words:
                at = words.index("--listen") + 1
                printed, words[at] = f"socket://127.0.0.1:{words[at]}", "0"
                sim = stack.enter_context(running_sim(tmp_path, *words[2:], axis_file=words[1]))
                ports[printed] = sim.port
                continue
            result = CliRunner().invoke(cli, [ports.get(word, word) for word in words])
            assert result.exit_code == 0, (words, result.output)
            assert [each for each in answers if each not in result.output] == [], result.output


def unknown_word(line):
    """The first command or option in `line` that the tool does not have."""
    command = cli
    for word in shlex.split(line, comments=True)[1:]:
        context = click.Context(command)
        if word.startswith("--"):
            known = [[*each.opts, *each.secondary_opts] for each in command.get_params(context)]
            if not any(word.partition("=")[0] in names for names in known):
                return word
        elif isinstance(command, click.Group) and re.fullmatch(r"[a-z][a-z-]+", word):
            command = command.get_command(context, word)
            if command is None:
                return word
    return None


def test_an_unknown_command_or_option_is_noticed():
    lines = ("jackguard wear record --gap 1", "jackguard wear note", "jackguard move 1 --fast")
    assert list(map(unknown_word, lines)) == [None, "note", "--fast"]


def test_every_command_that_is_named_exists_with_its_options():
    text = "\n".join([*PAGES.values(), (ROOT / "README.md").read_text("utf-8")])
    blocks = "\n".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", " ")
    lines = re.findall(r"`(jackguard [^`]+)`", text) + re.findall(r"(?m)^ *(jackguard .*)", blocks)
    assert len(lines) > 50
    assert {line: word for line in lines if (word := unknown_word(line))} == {}
