"""Keys in inches, pounds and horsepower, and Acme threads, as their makers print them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any
from unicodedata import normalize

from pydantic import BaseModel

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.tomlfile import as_toml, leaves, section_of

MM_PER_INCH = 25.4
N_PER_POUND = 4.4482216
# The ending of a metric key: the other endings that it may have, each with its factor.
_ENDINGS = {
    "_mm": {"_in": MM_PER_INCH},
    "_mm_s": {"_in_min": MM_PER_INCH / 60},
    "_kn": {"_lb": N_PER_POUND / 1000, "_tons": 2 * N_PER_POUND},
    "_m_min": {"_ft_min": 12 * MM_PER_INCH / 1000},
    "_n_mm2": {"_psi": N_PER_POUND / MM_PER_INCH**2},
    "_n": {"_lb": N_PER_POUND},
    "_nm": {"_in_lb": N_PER_POUND * MM_PER_INCH / 1000},
    "_kw": {"_hp": 0.74569987},
    "_kg": {"_lb": 0.45359237},
    "_c": {"_f": 5 / 9},
    "efficiency": {"efficiency_percent": 0.01},
}
_INCHES = r"\d+[ -]\d+/[1-9]\d*|\d+/[1-9]\d*|\d*\.\d+|\d+"
_ACME = re.compile(
    rf"(?P<diameter>{_INCHES}) ?(?P<sign>[x×-]) ?(?P<second>{_INCHES}) ?(?P<unit>tpi|pitch|p)?"
    rf"(?: ?[x×-]? ?(?P<lead>{_INCHES}) ?(?:lead|l))?"
)
# The class of fit, the hand, and words for inch and diameter.
_NO_DIMENSION = re.compile(r'[ -]+(?:[2-6][gc]|[lr]h)\b|["″”,]|(?<![a-z])(?:inch|in|dia)\b\.?')
ACME_FORMS = msg(
    'Write an Acme thread as "1 1/2-4 Acme" (threads per inch), "Acme 1.5 x 0.375" (pitch) or '
    '"1-0.25P-0.5L Acme" (pitch and lead). Describe any other in [jack.screw_data]'
)


@cache
def twins(key: str) -> dict[str, float]:
    """The other names of a metric key, each with its factor."""
    return {
        key.removesuffix(ending) + other: factor
        for ending, others in _ENDINGS.items()
        if key.endswith(ending)
        for other, factor in others.items()
    }


def _converted(value: Any, factor: float, key: str) -> Any:
    if isinstance(value, list):
        return [_converted(each, factor, key) for each in value]
    if type(value) not in (int, float) or not abs(value) < 1e12:
        raise BadInput(
            msg("{0} must be a number in the unit that its name gives, such as 1.5", key)
        )
    return round((value - 32 * key.endswith("_f")) * factor, 9)


def in_metric(model: type[BaseModel], data: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """`data` with every such key as its metric twin. An error starts with `prefix`."""
    metric = dict(data)
    for key, field in model.model_fields.items():
        if isinstance(metric.get(key), Mapping) and (section := section_of(field)):
            metric[key] = in_metric(section, metric[key], f"{prefix}{key}.")
        for twin, factor in twins(key).items():
            if twin in metric and twin not in model.model_fields:
                if key in metric:
                    raise BadInput(
                        msg("{0}{1}: this is also given in another unit; keep one", prefix, twin)
                    )
                metric[key] = _converted(metric.pop(twin), factor, prefix + twin)
    return metric


@contextmanager
def quoting_as_typed(data: Mapping[str, Any]) -> Iterator[None]:
    """An error about a key that `data` gives in another unit also says what stands in the file."""
    try:
        yield
    except BadInput as error:
        text = str(error)
        named = set(re.findall(r"\w+", text))
        others = {twin for key in named for twin in twins(key)} - named
        typed = [f"{key} = {as_toml(value)}" for key, value in leaves(data) if _name(key) in others]
        if not typed:
            raise
        raise type(error)(msg("{0}\nThe file has {1}", text, ", ".join(typed[:4]))) from None


def _name(key: str) -> str:
    return key.rpartition(".")[2]


def _inches(text: str) -> float:
    return float(sum(map(Fraction, re.split("[ -]", text))))


def acme_thread(code: str) -> dict[str, Any] | None:
    """From a diameter and threads per inch, a pitch, or a pitch and a lead: see `ACME_FORMS`."""
    text = re.sub("[¼-¾⅛-⅞]", lambda found: " " + normalize("NFKC", found[0]), code[:80].lower())
    text, named = re.subn(r"[ -]*acme", " ", text.replace("⁄", "/").replace("–", "-"))
    found = _ACME.fullmatch(" ".join(_NO_DIMENSION.sub(" ", text).split()))
    if not (named and found and (second := _inches(found["second"]))):
        return None
    per_inch = found["unit"] == "tpi" or (found["sign"] == "-" and not found["unit"])
    pitch_in = 1 / second if per_inch else second
    lead_in = _inches(found["lead"]) if found["lead"] else pitch_in
    starts = round(lead_in / pitch_in)
    if abs(lead_in - starts * pitch_in) > 0.01 * lead_in:
        return None
    diameter_in = _inches(found["diameter"])
    return {"thread": "acme", "diameter_in": diameter_in, "lead_in": lead_in, "starts": starts}
