"""Every file in examples/, through the command line."""

import csv
import json

import pytest
from click.testing import CliRunner

from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from support.axis_files import AXIS_EXAMPLES
from support.bench import running_sim

pytestmark = pytest.mark.parametrize("path", AXIS_EXAMPLES, ids=lambda path: path.stem)


def jackguard(*words):
    result = CliRunner().invoke(cli, [*map(str, words)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_it_passes_check(path):
    assert json.loads(jackguard("check", path, "--json"))["ok"]


@pytest.mark.slow
def test_it_moves_in_the_simulator(path, tmp_path):
    target_mm = load_axis(path).stroke_mm / 2 + 10
    trace = tmp_path / "trace.csv"
    with running_sim(
        tmp_path, "--listen", 0, "--speed", 4, "--trace", trace, axis_file=path
    ) as sim:
        jackguard("move", target_mm, "--port", sim.port)
        status = json.loads(jackguard("status", "--json", "--port", sim.port))
    assert (status["state"], status["faults"], status["starts"]) == ("ready", [], 1)
    last = list(csv.DictReader(trace.read_text().splitlines()))[-1]
    assert float(last["position_mm"]) == pytest.approx(target_mm, abs=0.2)
