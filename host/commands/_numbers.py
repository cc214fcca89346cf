"""The type of every option that takes a fraction."""

import math
from typing import Any

import click

from jackguard.host.errors import BadInput
from jackguard.host.language import shown
from jackguard.host.text import read_number


class Number(click.FloatRange):
    """Takes a decimal comma too, and neither "nan" nor "inf"."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            number = read_number(str(value), math.inf if self.max is None else self.max)
        except BadInput as error:
            self.fail(shown(str(error)), param, ctx)
        return super().convert(number, param, ctx)

    def _describe_range(self) -> str:
        return "" if self.min is None and self.max is None else super()._describe_range()
