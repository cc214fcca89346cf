"""`--help` and click's own complaints, in the reader's language."""

import copy
import inspect

import click
from click import core, exceptions, formatting, parser, termui, types

from jackguard.host.language import translate

# Click marks these with gettext. One that a later click rewords stays English.
CLICKS_OWN = (
    "(Did you mean one of: {possibilities}?)",
    "Aborted!",
    "Choose from:\n\t{choices}",
    "Commands",
    "Did you mean {possibility}?",
    "Error: The two entered values do not match.",
    "Error: {message}",
    "Got unexpected extra argument ({args})",
    "Got unexpected extra arguments ({args})",
    "Invalid value for {param_hint}: {message}",
    "Invalid value: {message}",
    "Missing argument",
    "Missing command.",
    "Missing option",
    "No such command {name!r}.",
    "No such option {name!r}.",
    "Option {name!r} does not take a value.",
    "Option {name!r} requires an argument.",
    "Options",
    "Repeat for confirmation",
    "Try '{command} {option}' for help.",
    "Usage:",
    "default: {default}",
    "directory",
    "env var: {var}",
    "file",
    "path",
    "required",
    "{name} {filename!r} does not exist.",
    "{name} {filename!r} is a directory.",
    "{name} {filename!r} is a file.",
    "{name} {filename!r} is not readable.",
    "{value!r} is not a valid {number_type}.",
    "{value!r} is not one of {choices}.",
    "{value} is not in the range {range}.",
    "Show this message and exit.",
)


def translate_click() -> None:
    """Click asks the process's gettext, which goes by the system's language and not by ours."""
    for module in (core, exceptions, formatting, parser, termui, types):
        vars(module).update(_=translate, ngettext=_of_number)


def _of_number(one: str, many: str, number: int) -> str:
    return translate(one if number == 1 else many)


def paragraphs(help: str) -> list[str]:
    """Each is a message. One that begins with \\b keeps its lines."""
    parts = inspect.cleandoc(help).split("\n\n")
    return [part if part.startswith("\b") else part.replace("\n", " ") for part in parts]


class Context(click.Context):
    def get_help(self) -> str:
        command = copy.copy(self.command)
        command.params = list(map(copy.copy, command.get_params(self)))
        command.add_help_option = False
        for each in (command, *command.params):
            if isinstance(each, click.Command | click.Option) and each.help:
                each.help = "\n\n".join(map(translate, paragraphs(each.help)))
        if type(command) is click.Group:
            vars(command)["format_commands"] = self._list_commands
        return command.get_help(self)

    def _list_commands(self, _: click.Context, formatter: click.HelpFormatter) -> None:
        """Each with its first paragraph, which click would cut short."""
        assert isinstance(self.command, click.Group)
        commands = sorted(self.command.commands.items())
        with formatter.section(translate("Commands")):
            formatter.write_dl(
                [(name, translate(paragraphs(each.help or "")[0])) for name, each in commands]
            )
