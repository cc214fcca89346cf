"""Fills a template that extends `base.html`, and saves it. Every value is escaped."""

import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from jackguard.host import language
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.placing import local_text

TEMPLATES = Path(__file__).with_name("templates")


def render(template: Path, **values: object) -> str:
    """`base.html` needs `title`.

    `_` gives a template's own text in the reader's language. Of the filters, `translate` does so
    for one of our messages, `code` marks up commands and dates, and `prose` does both. `figure`
    sets the decimal sign, and `moment` writes Unix time as local time.
    """
    environment = Environment(
        loader=ChoiceLoader([FileSystemLoader(template.parent), FileSystemLoader(TEMPLATES)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["moment"] = local_text
    environment.filters["code"] = _code
    environment.filters["prose"] = lambda text: _code(language.translate(text))
    environment.filters["sentence"] = lambda text: language.msg(text).capitalize()
    environment.filters["translate"] = language.translate
    environment.filters["figure"] = language.figure
    environment.globals.update(_=language.gettext, lang=language.current())
    return environment.get_template(template.name).render(version=version("jackguard"), **values)


def _code(text: str) -> Markup:
    marked = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    return Markup(re.sub(r"\d{4}-\d\d-\d\d", r'<span class="date">\g<0></span>', marked))


def save(page: str, path: Path) -> None:
    """A file that is there already stays as it is unless the new one is complete."""
    draft = path.with_name(f"{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(page, encoding="utf-8", errors="replace")
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise BadInput(
            msg("cannot write {0}: {1}. Close it, or choose another place.", path, error.strerror)
        ) from None
