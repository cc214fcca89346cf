"""The command line, with lockstep benches in place of ports."""

from click.testing import CliRunner

from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.errors import NoAnswer
from jackguard.host.records.logger import Logger


def command_line(monkeypatch, folder, benches):
    """`benches` are by the name of their port."""

    def transport(port, *_):
        if port not in benches:
            raise NoAnswer(f"no answer on {port}.")
        return benches[port].client().transport

    def run(line, status=0, typed=None):
        result = CliRunner().invoke(cli, line.split(), typed, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.stdout if "--json" in line else result.output

    monkeypatch.chdir(folder)
    monkeypatch.setattr(Link, "open", lambda link: transport(link.port))
    monkeypatch.setitem(Logger.__init__.__kwdefaults__, "opener", transport)
    return run
