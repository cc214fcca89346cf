"""Questions at the keyboard. A bad answer is asked for again, with the nearest good one."""

import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeVar

import click

from jackguard.host.errors import BadInput
from jackguard.host.language import msg, translate
from jackguard.host.language.terminal import echo
from jackguard.host.tomlfile import nearest

T = TypeVar("T")

_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)) *(.*)")
_GERMAN = {"j": "yes", "ja": "yes", "nein": "no"}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read_number(text: str, unit: str, low: float, high: float) -> float:
    """With a decimal point or comma, and with or without its unit."""
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not match or match[2].casefold() not in ("", unit.casefold(), unit.casefold().lstrip("°")):
        raise BadInput(
            msg('"{0}" is not a number of {1}', text, unit)
            if unit
            else msg('"{0}" is not a number', text)
        )
    value = float(match[1].replace(",", "."))
    if _THOUSANDS.fullmatch(match[1]) and 1000 * value <= high:
        raise BadInput(
            msg('"{0}" can be read two ways; write {1:g} or {2:.4f}', text, 1000 * value, value)
        )
    if not low <= value <= high:
        closest = msg("{0:g} {1}", min(max(value, low), high), unit).strip()
        raise BadInput(
            msg("{0:g} is outside {1:g} to {2:g}; the nearest is {3}", value, low, high, closest)
        )
    return value


def read_choice(text: str, choices: Sequence[str]) -> str:
    """In any case, and as short as tells it apart."""
    typed = text.strip().casefold()
    fitting = [choice for choice in choices if choice.casefold() == typed] or [
        choice for choice in choices if typed and choice.casefold().startswith(typed)
    ]
    if len(fitting) == 1:
        return fitting[0]
    close = nearest(typed, choices, cutoff=0.4)
    hint = msg('did you mean "{0}"? ', close) if close else ""
    raise BadInput(msg("{0}Answer {1} or {2}", hint, msg(", ").join(choices[:-1]), choices[-1]))


def read_answer(text: str, choices: Sequence[str]) -> str:
    """A choice as it is shown, or in English. "ja" and "nein" count in any language."""
    names = {translate(choice): choice for choice in choices}
    try:
        return names[read_choice(text, list(names))]
    except BadInput as error:
        typed = _GERMAN.get(text.strip().casefold(), text)
        try:
            return read_choice(typed, choices)
        except BadInput:
            raise error from None


class Console:
    """An `Engineer`. No question that leads to motion has a default."""

    def __init__(self) -> None:
        self._shown = 0

    def _width(self) -> int:
        return min(shutil.get_terminal_size().columns, 100) - 1

    def _wrapped(self, text: str) -> str:
        self.show("")
        return "\n".join(
            textwrap.fill(
                line,
                self._width(),
                subsequent_indent="  " * line.startswith(("-", " ")),
                break_long_words=False,
                break_on_hyphens=False,
            )
            for line in text.split("\n")
        )

    def heading(self, text: str) -> None:
        click.secho(self._wrapped(f"\n{translate(text)}"), bold=True)

    def tell(self, text: str) -> None:
        echo(self._wrapped(translate(text)))

    def show(self, text: str) -> None:
        if sys.stderr.isatty() and (text or self._shown):
            text = translate(text)[: self._width()]
            echo(f"\r{text:<{self._shown}}\r", err=True, nl=False)
            self._shown = len(text)

    def instruct(self, topic: str, text: str) -> None:
        self.tell(msg("> {0}", text))

    def ask(self, question: str, read: Callable[[str], T], hint: str = "") -> T:
        question = translate(question) + (f" [{hint}]" if hint else "")
        while True:
            typed = click.prompt(
                self._wrapped(question), default="", show_default=False, prompt_suffix=" "
            )
            try:
                return read(typed.strip())
            except BadInput as error:
                self.tell(msg("  {0}", error))

    def agree(self, topic: str, question: str) -> bool:
        return self.choose(topic, question, ("yes", "no")) == "yes"

    def choose(self, topic: str, question: str, choices: Sequence[str]) -> str:
        hint = "/".join(map(translate, choices))
        return self.ask(question, lambda typed: read_answer(typed, choices), hint)

    def number(self, topic: str, question: str, unit: str, low: float, high: float) -> float | None:
        return self.ask(
            question, lambda typed: read_number(typed, unit, low, high) if typed else None, unit
        )

    def text(self, topic: str, question: str) -> str:
        # Bytes that the console could not decode would not encode again.
        return self.ask(question, lambda typed: typed.encode(errors="replace").decode())
