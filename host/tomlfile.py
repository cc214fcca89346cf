"""Reads a user's TOML into a pydantic model. An error names the file, the key and the remedy."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.toml_limits import check_size

Model = TypeVar("Model", bound=BaseModel)

_MOST_ERRORS = 8
_UNIT = re.compile(
    r"_(mm_s2?|m_min|m_s|in_min|n_mm2|in_lb|[mcu]?m|in|inch|k?n|kg|t|tons|lbs?|nm|k?w|hp|m?a|m?s"
    r"|min|h|hz|rpm|c|f|k|percent)$"
)
_LINE_HINTS = (
    (r"^```", msg("Remove this line; it came with text copied from a page")),
    (r"[“”„‘’«»]", msg('Use straight quotes (")')),
    (
        r"[\u00a0\u2007\u202f\u200b]",
        msg("The line holds a non-breaking or invisible space; retype it"),
    ),
    (r"[−–]\s*\d", msg("Use a plain minus sign (-)")),
    (r"=\s*-?\d+,\d", msg("Write a number with a decimal point and no thousands separator")),
    (r"=\s*-?[\d.]+\s*[A-Za-z°%]", msg("Write the number alone: the key's name gives its unit")),
    (r"(?i)=\s*(true|false|yes|no|on|off)\b", msg("Write true or false, in lower case")),
    (r"=\s*[A-Za-z]", msg("Put text in double quotes")),
    (r'=\s*"[^"]*\\', msg("Write a path with / or in single quotes")),
)
_BOUNDS = {
    "greater_than": ("gt", msg("must be more than")),
    "greater_than_equal": ("ge", msg("the lowest valid value is")),
    "less_than": ("lt", msg("must be less than")),
    "less_than_equal": ("le", msg("the highest valid value is")),
}

_LENGTHS = {
    "string_too_short": msg("must have at least {0} characters"),
    "string_too_long": msg("must have at most {0} characters"),
    "too_short": msg("must have at least {0} entries"),
    "too_long": msg("must have at most {0} entries"),
}
_TYPES = {
    "float": msg("must be a valid number"),
    "finite": msg("must be a finite number"),
    "int": msg("must be a valid integer"),
    "bool": msg("must be a valid boolean: true or false"),
    "string": msg("must be a valid string, in double quotes"),
    "list": msg("must be a valid list, in [ ]"),
    "tuple": msg("must be a valid list, in [ ]"),
    "dict": msg("must be a table"),
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The choice most like `word`, whatever the case."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = difflib.get_close_matches(word.casefold()[:200], folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def parse_toml(text: str, source: str) -> dict[str, Any]:
    check_size(text, source)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(
            msg("{0}: not valid TOML: {1}{2}", source, error, _broken_line(text, error))
        ) from None
    except (RecursionError, ValueError):
        raise BadInput(msg("{0}: a value is nested too deeply or is too long", source)) from None


def _broken_line(text: str, error: Exception) -> str:
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", str(error))
    line = (lines[int(place[1]) - 1] if place else lines[-1]).strip(" \t")
    if not line:
        return ""
    if "overwrite" in str(error) or "twice" in str(error):
        return msg("\n    {0}\nThis is given twice; keep one", line[:120])
    code = line.partition("#")[0]
    hint = next(
        (msg("\n{0}", hint) for pattern, hint in _LINE_HINTS if re.search(pattern, code)), ""
    )
    return msg("\n    {0}{1}", line[:120], hint)


def check_version(data: dict[str, Any], source: str, known: int = 1) -> None:
    """Takes `version` out of `data`, and refuses a format newer than `known`."""
    version = data.pop("version", known)
    if type(version) is not int or version < 1:
        raise BadInput(
            msg("{0}: version = {1}: write version = {2}", source, as_toml(version), known)
        )
    if version > known:
        raise BadInput(
            msg(
                "{0}: version = {1} is newer than this jackguard, which reads up to version {2}. "
                "Update jackguard; the file was left as it is",
                source,
                version,
                known,
            )
        )


def validate(model: type[Model], data: Mapping[str, Any], source: str, prefix: str = "") -> Model:
    """`data` as a `model`. `prefix` is the key under which `data` stands in the file."""
    try:
        result = model.model_validate(_with_choices_spelt_right(model, data))
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the spelling is the cause.
        details = sorted(
            error.errors(include_url=False), key=lambda detail: detail["type"] != "extra_forbidden"
        )
        problems = [_explain(model, detail, prefix) for detail in details[:_MOST_ERRORS]]
    else:
        problems = list(_flags_taken_for_numbers(result, data, prefix))
        if not problems:
            return result
    raise BadInput(
        msg("\n").join(msg("{0}: {1}", source, problem) for problem in problems[:_MOST_ERRORS])
    )


def _with_choices_spelt_right(model: type[BaseModel], data: Mapping[str, Any]) -> dict[str, Any]:
    """Takes "Tension " for "tension", and "2" for 2."""
    tidied = dict(data)
    for name, given in data.items():
        field = model.model_fields.get(name)
        if field and isinstance(given, Mapping) and (section := section_of(field)):
            tidied[name] = _with_choices_spelt_right(section, given)
        elif field and isinstance(given, str):
            spellings = {str(choice).casefold(): choice for choice in choices_of(field)}
            typed = unicodedata.normalize("NFKC", given).strip().casefold()
            tidied[name] = spellings.get(typed, given)
    return tidied


def _flags_taken_for_numbers(model: BaseModel, data: Any, prefix: str) -> Iterator[str]:
    """pydantic reads `force_kn = true` as 1."""
    for name, given in data.items() if isinstance(data, Mapping) else ():
        value = getattr(model, name, None)
        key = _key(prefix, (name,))
        if isinstance(value, BaseModel):
            yield from _flags_taken_for_numbers(value, given, key)
        elif isinstance(given, bool) and type(value) in (int, float):
            yield msg("{0} = {1}: must be a number", key, as_toml(given))


def _key(prefix: str, path: Sequence[int | str]) -> str:
    steps = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)
    return (prefix.rstrip(".") + steps).lstrip(".")[:120]


def as_toml(value: object) -> str:
    """A value as the user wrote it, cut to fit in a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        text = f"[{', '.join(map(as_toml, value[:30]))}]"
    else:
        text = f'"{value[:80]}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def leaves(data: Any, path: tuple[int | str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Each value that is no table, with its dotted key."""
    if isinstance(data, Mapping):
        for key, item in data.items():
            yield from leaves(item, (*path, key))
    elif isinstance(data, list) and any(isinstance(item, Mapping) for item in data):
        for n, item in enumerate(data):
            yield from leaves(item, (*path, n))
    else:
        yield _key("", path), data


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def section_of(field: FieldInfo) -> type[BaseModel] | None:
    """The model of a field that is a table or a list of tables."""
    for part in _parts(field.annotation):
        if get_origin(part) is None and isinstance(part, type) and issubclass(part, BaseModel):
            return part
    return None


def types_of(field: FieldInfo) -> set[type]:
    """Every plain type in the field's annotation."""
    plain = (get_origin(part) or part for part in _parts(field.annotation))
    return {part for part in plain if isinstance(part, type)}


def choices_of(field: FieldInfo) -> list[Any]:
    literals = (part for part in _parts(field.annotation) if get_origin(part) is Literal)
    return [choice for literal in literals for choice in get_args(literal)]


def _owner(model: type[BaseModel], path: Sequence[int | str]) -> type[BaseModel]:
    """The model in which the last key of `path` stands."""
    for step in path[:-1]:
        if isinstance(step, str) and step in model.model_fields:
            model = section_of(model.model_fields[step]) or model
    return model


def _is_typo_of(typed: str, word: str) -> bool:
    """Not min for max, nor count for mount."""
    return typed[:1] == word[:1] and difflib.SequenceMatcher(None, typed, word).ratio() >= 0.74


def _without_unit(key: str) -> list[str]:
    return _UNIT.sub("", re.sub(r"[- ]", "_", key[:80].lower())).split("_")


def _homes(model: type[BaseModel], path: Sequence[int | str]) -> Iterator[str]:
    """Other places for a key, at which it means what the user meant."""
    name, owner = str(path[-1]), _owner(model, path)
    if len(path) > 1:
        for key, field in owner.model_fields.items():
            if (section := section_of(field)) and name in section.model_fields:
                yield f"[{_key('', (*path[:-1], key))}]"
    if name in getattr(model, "MEAN_ONE_THING", ()):
        for key, field in model.model_fields.items():
            if (section := section_of(field)) and name in section.model_fields:
                yield f"[{key}]"
        if name in model.model_fields:
            yield msg("the top of the file, before any section")


def _unknown_key(model: type[BaseModel], path: Sequence[int | str]) -> str:
    """A hint is given only where following it cannot change the meaning."""
    name, fields = str(path[-1]), _owner(model, path).model_fields
    if homes := list(_homes(model, path)):
        return msg("it belongs in {0}", msg(" or ").join(homes))
    typed = _without_unit(name)
    same = [key for key in fields if _without_unit(key) == typed] or [
        key
        for key in fields
        if len(words := _without_unit(key)) == len(typed) and all(map(_is_typo_of, typed, words))
    ]
    if not same:
        return msg("valid here: {0}", ", ".join(fields))
    unit = _UNIT.search(name.lower())
    if unit and not any(key.endswith(unit[0]) for key in same):
        return msg("did you mean {0}? Convert the value to that unit", msg(" or ").join(same))
    return msg("did you mean {0}?", msg(" or ").join(same))


def _reason(detail: Mapping[str, Any]) -> str:
    """A validator's own message, or pydantic's complaint in our words."""
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind in _LENGTHS:
        return _LENGTHS[kind].format(context.get("min_length", context.get("max_length")))
    if kind == "string_pattern_mismatch":
        return msg("must have the form {0}", context["pattern"])
    wanted = _TYPES.get(kind.partition("_")[0])
    return wanted or str(detail["msg"]).replace("Input should", "must")


def _explain(model: type[BaseModel], detail: Mapping[str, Any], prefix: str) -> str:
    path, kind, given = detail["loc"], detail["type"], detail["input"]
    key = _key(prefix, path)
    field = _owner(model, path).model_fields.get(str(path[-1])) if path else None
    reason = _reason(detail)
    if kind == "extra_forbidden":
        what = msg("section") if isinstance(given, dict) else msg("key")
        return msg("{0}: unknown {1}; {2}", key, what, _unknown_key(model, path))
    if kind == "missing":
        if field and section_of(field):
            return msg("the section [{0}] is missing", key)
        return msg(
            "{0} is missing{1}",
            key,
            msg(": {0}", field.description) if field and field.description else "",
        )
    if kind == "model_type":
        return msg(
            "{0} must be a section: write [{1}] on a line of its own, with its keys below", key, key
        )
    if kind in _BOUNDS:
        bound, words = _BOUNDS[kind]
        reason = msg("out of range; {0} {1:g}", words, detail["ctx"][bound])
    elif kind == "literal_error" and field:
        choices = choices_of(field)
        reason = msg("choose one of {0}", msg(", ").join(map(as_toml, choices)))
        if isinstance(given, str) and (close := nearest(given, map(str, choices), 0.6)):
            reason = msg(
                'did you mean "{0}"? Valid: {1}', close, msg(", ").join(map(as_toml, choices))
            )
    if isinstance(given, Mapping):
        return msg("{0}: {1}", key, reason) if key else reason
    return msg("{0} = {1}: {2}", key, as_toml(given), reason)
