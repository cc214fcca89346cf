"""The `jackguard` command. A subcommand is imported only when it is used, to start quickly."""

import importlib
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from jackguard.host import commands, language
from jackguard.host.commands._groups import GROUPS
from jackguard.host.errors import BadInput, JackguardError
from jackguard.host.language import help


def _check_language(ctx: click.Context, option: click.Parameter, given: str | None) -> None:
    """The last --lang counts, and JACKGUARD_LANG only if there is none."""
    if given is not None:
        ctx.meta["lang"] = given
    try:
        language.code_of(ctx.meta.get("lang", os.environ.get("JACKGUARD_LANG", "")))
    except BadInput as error:
        if "lang" in ctx.meta:
            raise click.BadParameter(str(error)) from None
        if not isinstance(ctx.command, click.Group):  # a subcommand's --lang may yet follow
            raise BadInput(f"JACKGUARD_LANG: {error}") from None


_LANG = click.Option(
    ["--lang"],
    metavar="en|de",
    callback=_check_language,
    expose_value=False,
    help="The language of messages, pages and documents. Or set JACKGUARD_LANG.",
)


def _with_language(command: click.Command) -> click.Command:
    if _LANG not in command.params:
        command.params.append(_LANG)
        command.context_class = help.Context
        for subcommand in getattr(command, "commands", {}).values():
            _with_language(subcommand)
    return command


def _language_named(args: Sequence[str]) -> str:
    """Help and usage errors come before any option is processed."""
    given = re.findall(r"(?:^|\0)--lang[=\0]([^\0]*)", "\0".join(map(str, args)))
    return given[-1] if given else os.environ.get("JACKGUARD_LANG", "")


class _Commands(click.Group):
    context_class = help.Context

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        help.translate_click()
        with suppress(BadInput):
            language.choose(_language_named(sys.argv[1:] if args is None else args))
        try:
            return super().main(args, *more, **settings)
        finally:
            language.choose(language.ENGLISH)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(len(name) for lines in GROUPS.values() for name in lines)
        for title, lines in GROUPS.items():
            with formatter.section(language.translate(title)):
                formatter.write_dl(
                    [(name.ljust(width), language.translate(line)) for name, line in lines.items()]
                )

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(commands.__path__))
        return sorted(name.replace("_", "-") for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = f"{commands.__name__}.{cmd_name.replace('-', '_')}"
        return _with_language(importlib.import_module(module).command)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except JackguardError as error:
            click.echo(f"jackguard: {language.shown(str(error))}", err=True)
            ctx.exit(error.exit_status)


@click.group(
    cls=_Commands, params=[_LANG], context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="jackguard")
def cli() -> None:
    """Size, commission, run and log a screw jack that a jackguard board protects.

    Exit status: 0 done, 1 refused or check failed, 2 bad input, 3 no answer.
    """


def main() -> None:
    # A redirected stream on Windows has a legacy code page that lacks some of our characters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    cli(prog_name="jackguard")
