"""Writes messages to the terminal, in the reader's language."""

from collections.abc import Sequence

import click

from jackguard.host.language import shown


def echo(text: str = "", *, err: bool = False, nl: bool = True) -> None:
    click.echo(shown(text), err=err, nl=nl)


def columns(rows: Sequence[Sequence[str]], indent: str = "", gap: int = 2) -> list[str]:
    """Translated lines, with each column as wide as its widest cell."""
    cells = [[shown(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) + gap for column in zip(*cells, strict=True)]
    return [(indent + "".join(map(str.ljust, row, widths))).rstrip() for row in cells]
