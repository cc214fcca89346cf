"""`jackguard init`"""

import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import click

from jackguard.host.axis import parse_axis
from jackguard.host.axis.edit import replace_text
from jackguard.host.commands import check
from jackguard.host.commands._options import Callback
from jackguard.host.commission.console import Console
from jackguard.host.commission.questions import QUESTIONS, Answers, Question
from jackguard.host.commission.template import axis_text
from jackguard.host.errors import BadInput
from jackguard.host.flash import advice
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


def _flags(callback: Callback) -> Callback:
    for question in reversed(QUESTIONS):
        flag = click.option(
            f"--{question.flag}",
            metavar="ANSWER",
            help=question.text,
            show_default=question.default or False,
        )
        callback = flag(callback)
    return callback


@click.command()
@click.argument(
    "axis_file",
    metavar="[AXIS.toml]",
    default="axis.toml",
    type=click.Path(dir_okay=False, path_type=Path),
)
@click.option("--name", help="Of the axis.  [default: the file's]")
@_flags
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def command(axis_file: Path, name: str | None, force: bool, **flags: str | None) -> None:
    """Write a commented axis file from a few questions, and check it.

    A flag answers its question. Once the flags answer all that have no default, nothing is asked.
    """
    _require_free(axis_file, force)
    if not axis_file.resolve().parent.is_dir():
        raise BadInput(msg("there is no folder {0}. Make it first.", axis_file.parent))
    if name is not None and not (0 < len(name.strip()) <= 32 and name.isprintable()):
        raise BadInput(msg("--name must be one line of 1 to 32 characters."))
    given = {key.replace("_", "-"): text.strip() for key, text in flags.items() if text is not None}
    answers = dict(_interview(given))
    name = name or axis_file.stem[:32]
    axis = parse_axis(axis_text(name, answers), str(axis_file), axis_file.parent)
    board = advice.board_of(axis, None)
    changes = (board and advice.changes_for(axis, board)) or {}
    if changes.keys() == {"io.modules"}:  # any other change is the user's to make
        answers |= changes
        echo(
            msg("On this board the axis needs I/O modules: {0}.", ", ".join(answers["io.modules"]))
        )
    text = axis_text(name, answers)
    _require_free(axis_file, force)  # the questions took a while
    replace_text(axis_file, text)
    echo(msg("Wrote {0}.\n", axis_file))
    click.get_current_context().invoke(check.command, axis_file=axis_file)
    if board:
        echo(
            msg(
                "Next: jackguard wiring {0}, then jackguard flash --axis {0} --port PORT", axis_file
            )
        )
        return
    echo(msg("Next: jackguard commission {0} --port PORT", axis_file))


def _require_free(axis_file: Path, force: bool) -> None:
    if axis_file.exists() and not force:
        raise BadInput(
            msg("{0} exists. Choose another name, or replace it with --force.", axis_file)
        )


def _interview(given: Mapping[str, str]) -> Answers:
    answers: dict[str, Any] = {}
    known = {q.key: given[q.flag].casefold() for q in QUESTIONS if q.flag in given}
    asking = any(q.flag not in given and not q.default and q.applies(known) for q in QUESTIONS)
    for question in QUESTIONS:
        if question.flag in given:
            try:
                answers[question.key] = _read(question, answers, given[question.flag])
            except BadInput as error:
                raise BadInput(msg("--{0}: {1}", question.flag, error)) from None
        elif question.applies(answers):
            ask = asking or not question.default
            answers[question.key] = _ask(question, answers) if ask else _read(question, answers, "")
    return answers


def _read(question: Question, answers: Answers, typed: str) -> Any:
    if not (typed := typed or question.default or ""):
        raise BadInput(msg("this needs an answer"))
    try:
        return question.read(typed, answers)
    except BadInput as error:
        raise BadInput(str(error).removeprefix(f"{question.key}: ")) from None


def _ask(question: Question, answers: Answers) -> Any:
    default = msg(" [{0}]", question.default) if question.default else ""
    try:
        return Console().ask(question.text + default, partial(_read, question, answers))
    except click.Abort:
        echo()
        if question.optional and not sys.stdin.isatty():
            return _read(question, answers, "")
        raise BadInput(
            msg("nothing was written: answer that question, or give --{0}.", question.flag)
        ) from None
