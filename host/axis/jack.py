"""The jack and its screw, from the catalogue, the axis file's own data, or both."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from jackguard.host.axis.lookup import look_up
from jackguard.host.axis.screw import STEEL_KG_PER_MM3, Screw, resolve_screw
from jackguard.host.axis.sections import JackSection
from jackguard.host.catalogue import Catalogue, fold
from jackguard.host.catalogue.inch_pound import ACME_FORMS, acme_thread, in_metric
from jackguard.host.catalogue.kinds import JACK, SCREW, JackData, JackEntry, Lengths, ScrewData
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.tomlfile import validate

NORMAL_MAX_C = 80.0
HIGH_TEMPERATURE_MAX_C = 160.0
STARTING_FACTOR = 1.5  # Nozag 1.7
RULE_MAKER = "Nozag"  # whose rules stand in where a jack's own maker states none

_BRONZE_KG_PER_MM3 = 8.7e-6
_REQUIRED = ("version", "rated_kn", "ratio", "efficiency", "max_torque_nm")
# For jacks given by data, from the NSE sizes: the lightest per kN, and their bulk density.
_KG_PER_KN = 0.14
_HOUSING_KG_PER_MM3 = 3.3e-6
_IDLE_NM_PER_KN = 0.017
_MOST_GEAR_EFFICIENCY = 0.99
_BY_DATA = msg("axis file")


@dataclass(frozen=True)
class Jack:
    code: str
    size: str
    source: str
    rotating: bool
    ratio: float
    efficiency: float
    idle_torque_nm: float
    max_torque_nm: float
    through_torque_nm: float
    rated_kn: float
    max_input_rpm: float
    max_temperature_c: float
    radial_force_n: float | None
    side_force_n: tuple[tuple[float, float], ...]  # (extended length in mm, limit)
    bellows: bool
    mass_kg: float
    housing_mm: tuple[float, float, float]
    nut_length_mm: float
    nut_mass_kg: float
    lengths_mm: Lengths | None
    screws: tuple[str, ...]  # those that the maker lists for it
    estimates: frozenset[str]
    maker: str = RULE_MAKER
    stated: JackData = field(default_factory=JackData)
    """The entry with the file's data laid over it, for the limits that only some makers give."""
    sources: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Of each key of `stated` that does not come from Nozag."""
    motor_frames: tuple[int, ...] = ()

    def cite(self, section: str, key: str = "") -> str:
        """Where the limit `key` comes from, or else the section of Nozag that gives the rule."""
        if key in self.sources:
            return self.sources[key]
        if self.maker == RULE_MAKER:
            return msg("{0} {1}", RULE_MAKER, section)
        maker = msg("the jack's maker") if self.maker == _BY_DATA else self.maker
        return msg("{0} {1} stands in for {2}", RULE_MAKER, section, maker)


def _entry(section: JackSection, catalogue: Catalogue) -> JackEntry:
    """The catalogue's entry with the file's data laid over it."""
    given = section.data.model_dump(exclude_none=True)
    if given and catalogue.get(JACK, section.model) is None and "version" in given:
        entry = JackEntry(code=section.model or "jack", maker=_BY_DATA, section="[jack.data]")
    else:
        otherwise = msg(
            "For another maker's jack, give {0} in [jack.data]", msg(", ").join(_REQUIRED)
        )
        entry = look_up(catalogue, JACK, section.model, "jack.model", otherwise)
        if fold(given.pop("maker", entry.maker)) != fold(entry.maker):
            raise BadInput(
                msg("jack.data.maker: {0} is made by {1}. {2}", entry.code, entry.maker, otherwise)
            )
    if given.keys() & {"efficiency", "overall_efficiency"}:
        given = {"efficiency": None, "overall_efficiency": None} | given
    elif section.lubrication == "oil":
        if entry.oil_efficiency is None:
            raise BadInput(
                msg(
                    'jack.lubrication: {0} is listed only with "grease". For an oil filling, give '
                    "the maker's efficiency in [jack.data]",
                    entry.code,
                )
            )
        given["efficiency"] = entry.oil_efficiency
    entry = entry.model_copy(update=given)
    required = _REQUIRED[:3] if entry.overall_efficiency else _REQUIRED
    missing = [key for key in required if getattr(entry, key) is None]
    if missing:
        raise BadInput(
            msg(
                "jack.data: the catalogue has no {0} for {1}. Take that from the maker's data "
                "sheet and give it in [jack.data]{2}",
                msg(", ").join(missing),
                entry.code,
                msg(". overall_efficiency may stand for efficiency")
                if "efficiency" in missing
                else "",
            )
        )
    return entry


def _screw(section: JackSection, entry: JackEntry, catalogue: Catalogue) -> Screw:
    if section.screw_data:
        return resolve_screw(section.screw_data, section.screw)
    code = entry.screw if section.screw is None else section.screw
    if code is None:
        raise BadInput(
            msg(
                'jack.screw is missing: {0} has no standard screw. Name one, such as "TR80x16", '
                "or describe it in [jack.screw_data]",
                entry.code,
            )
        )
    return _named_screw(code, entry, catalogue)


def _named_screw(code: str, entry: JackEntry, catalogue: Catalogue) -> Screw:
    if catalogue.get(SCREW, code) is None and (thread := acme_thread(code)):
        data = validate(
            ScrewData, in_metric(ScrewData, thread, ""), msg('jack.screw = "{0}"', code[:80])
        )
        name = msg("ACME{0:.4g}x{1:.4g}", thread["diameter_in"], thread["lead_in"])
        if data.starts > 1:
            name += msg("P{0:.4g}", thread["lead_in"] / data.starts)
        return resolve_screw(catalogue.get(SCREW, name) or data, name)
    listed = msg("{0} takes {1}", entry.code, msg(", ").join(entry.screws)) if entry.screws else ""
    if "acme" in code.lower():
        listed = ACME_FORMS
    return resolve_screw(look_up(catalogue, SCREW, code, "jack.screw", listed))


def _nut_mass_kg(screw: Screw) -> float:
    body, length, flange, flange_length = screw.nut_mm
    rings = (body**2 - screw.flank_mm**2) * length + (flange**2 - body**2) * flange_length
    return math.pi / 4 * rings * (STEEL_KG_PER_MM3 if screw.ball else _BRONZE_KG_PER_MM3)


def _fallbacks(data: JackData) -> dict[str, Any]:
    assert data.rated_kn is not None
    mass_kg = data.mass_kg or _KG_PER_KN * data.rated_kn
    return {
        "idle_torque_nm": _IDLE_NM_PER_KN * data.rated_kn,
        "through_torque_nm": data.max_torque_nm,
        "max_input_rpm": 1500.0,
        "mass_kg": mass_kg,
        "housing_mm": ((mass_kg / _HOUSING_KG_PER_MM3) ** (1 / 3),) * 3,
    }


def _from_overall(entry: JackEntry, screw: Screw) -> dict[str, float]:
    """The gear's figures that, with this screw, take the maker's torque at the rated load."""
    assert entry.rated_kn and entry.ratio and entry.overall_efficiency
    lossless_nm = entry.rated_kn * screw.lead_mm / (2 * math.pi * entry.ratio)
    full_nm = lossless_nm / entry.overall_efficiency
    idle_nm = entry.idle_torque_nm
    if idle_nm is None:
        idle_nm = min(_IDLE_NM_PER_KN * entry.rated_kn, full_nm / 20)
    screw_nm = lossless_nm / screw.efficiency
    if screw_nm > _MOST_GEAR_EFFICIENCY * (full_nm - idle_nm):
        raise BadInput(
            msg(
                "jack.data.overall_efficiency = {0:g}: {1} alone has {2:.2f}, and the idle torque "
                "takes {3:.0%} of the input. Check these figures, or give the screw's efficiency "
                "in [jack.screw_data]",
                entry.overall_efficiency,
                screw.code,
                screw.efficiency,
                idle_nm / full_nm,
            )
        )
    max_nm = entry.max_torque_nm or STARTING_FACTOR * full_nm
    return {
        "efficiency": screw_nm / (full_nm - idle_nm),
        "idle_torque_nm": idle_nm,
        "max_torque_nm": max_nm,
        "through_torque_nm": max_nm,
    }


def _sources(section: JackSection, entry: JackEntry) -> dict[str, str]:
    own = {} if entry.maker == RULE_MAKER else entry.model_dump(exclude_none=True)
    given = section.data.model_dump(exclude_none=True)
    return dict.fromkeys(own, entry.source) | {key: f"jack.data.{key}" for key in given}


def resolve_jack(section: JackSection, catalogue: Catalogue) -> tuple[Jack, Screw]:
    entry = _entry(section, catalogue)
    screw = _screw(section, entry, catalogue)
    fallbacks = _fallbacks(entry)
    if entry.overall_efficiency:
        # A catalogue's figure is for the standard screw, whichever is fitted.
        standard = None if section.data.overall_efficiency else entry.screw
        fallbacks |= _from_overall(
            entry, _named_screw(standard, entry, catalogue) if standard else screw
        )
    values = {key: getattr(entry, key) for key in (*_REQUIRED[1:], *fallbacks)}
    guessed = {key: value for key, value in fallbacks.items() if values[key] is None}
    estimates = {*guessed, "nut_mass_kg"}
    if section.data.housing_mm is None:
        estimates.add("housing_mm")

    rotating, nut_length_mm = entry.version == "R", screw.nut_mm[1]
    if rotating and section.nut == "duplex" and entry.lengths_mm and not screw.ball:
        nut_length_mm = max(nut_length_mm, entry.lengths_mm.duplex_nut)
    # An S version's nut is its worm wheel, whose thread length the catalogue does not give.
    if "nut_mm" in screw.estimates or not (rotating or screw.ball):
        estimates.add("nut_length_mm")

    jack = Jack(
        code=entry.code,
        size=entry.size or entry.code,
        source=entry.source,
        rotating=rotating,
        max_temperature_c=entry.max_housing_c
        or (HIGH_TEMPERATURE_MAX_C if section.high_temperature else NORMAL_MAX_C),
        radial_force_n=entry.radial_force_n,
        side_force_n=tuple(zip(entry.side_force_at_mm, entry.side_force_n, strict=True)),
        bellows=section.bellows,
        nut_length_mm=nut_length_mm,
        nut_mass_kg=_nut_mass_kg(screw),
        lengths_mm=entry.lengths_mm,
        screws=entry.screws,
        estimates=frozenset(estimates),
        maker=entry.maker,
        stated=entry,
        sources=_sources(section, entry),
        motor_frames=entry.motor_frames,
        **(values | guessed),
    )
    return jack, screw
