"""The commands of docs/manual/first-axis.md run as printed, and answer as printed."""

import re
import shlex
from contextlib import ExitStack
from pathlib import Path

import pytest
from click.testing import CliRunner

from jackguard.host import connect
from jackguard.host.cli import cli
from support.bench import running_sim

PAGE = (Path(__file__).parents[2] / "docs/manual/first-axis.md").read_text(encoding="utf-8")


def steps():
    for block in re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL):
        for step in block.split("$ jackguard ")[1:]:
            command, *answers = step.splitlines()
            yield shlex.split(command), answers


def test_the_page_leads_from_an_order_code_to_logged_wear(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("JACKGUARD_DB", raising=False)
    ports = {}  # the page's port may be taken, so the simulator picks a free one
    with ExitStack() as stack:
        for words, answers in steps():
            if words[0] == "sim":
                at = words.index("--listen") + 1
                printed, words[at] = f"socket://127.0.0.1:{words[at]}", "0"
                sim = stack.enter_context(running_sim(tmp_path, *words[2:], axis_file=words[1]))
                ports[printed] = sim.port
                continue
            if "--port" in words:
                at = words.index("--port") + 1
                words[at] = ports[words[at]]
            result = CliRunner().invoke(cli, words)
            assert result.exit_code == 0, (words, result.output)
            for answer in answers:
                assert answer in result.output
        with connect(sim.port) as board:
            assert board.status().position_mm == pytest.approx(300, abs=0.2)
    assert "0.25" in Path("lift.html").read_text(encoding="utf-8")
