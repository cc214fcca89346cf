"""`jackguard catalogue`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._options import json_option
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

if TYPE_CHECKING:
    from jackguard.host.commands.catalogue.library import Library

_files_option = click.option(
    "--catalogue",
    "files",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A catalogue file of your own. May be given more than once.",
)


def _library(files: tuple[Path, ...]) -> "Library":
    from jackguard.host.commands.catalogue.library import Library

    library = Library(files)
    if files:
        library.check_rules()
    return library


@click.group(invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """List and show jacks, screws, motors, gear units, other parts and drives."""
    if context.invoked_subcommand is None:
        context.invoke(list_entries)


@command.command("list")
@click.argument("kind", required=False)
@click.argument("text", nargs=-1)
@_files_option
@json_option
def list_entries(
    kind: str | None, text: tuple[str, ...] | None, files: tuple[Path, ...], as_json: bool
) -> None:
    """List the kinds of entry, or the entries of KIND whose code contains TEXT."""
    from jackguard.host.commands.catalogue.listing import listing, table

    library = _library(files)
    if kind is None:
        counts = {each: len(library.items(each)) for each in library.kinds}
        rows = [
            (msg("kind"), msg("entries")),
            *((each, str(count)) for each, count in counts.items()),
        ]
        hint = msg("`jackguard catalogue list KIND` lists one kind; `show CODE` shows one entry.")
        echo(json.dumps(counts, indent=2) if as_json else msg("{0}\n\n{1}", table(rows), hint))
        return
    kind, part = library.kind(kind), msg(" ").join(text or ())
    items = library.items(kind, part)
    if as_json:
        echo(json.dumps([item.as_json() for item in items], indent=2))
    else:
        echo(listing(items) if items else msg('No {0} has "{1}" in its code.', kind, part))


@command.command()
@click.argument("words", nargs=-1, required=True, metavar="[KIND] CODE")
@_files_option
@json_option
def show(words: tuple[str, ...], files: tuple[Path, ...], as_json: bool) -> None:
    """Show the entry with this order code, as a file that you can copy and change."""
    from jackguard.host.commands.catalogue.sheet import sheet

    library = _library(files)
    try:
        kind, code = library.kind(words[0]), words[1:]
    except BadInput:
        kind, code = None, words
    if not code:
        raise BadInput(msg("give an order code; `jackguard catalogue list {0}` shows them", kind))
    items = library.find(" ".join(code), kind)
    echo(json.dumps([item.as_json() for item in items], indent=2) if as_json else sheet(items))
