"""The screw, with whatever the catalogue leaves out derived from its thread."""

import math
from dataclasses import dataclass

from jackguard.host.catalogue.inch_pound import MM_PER_INCH
from jackguard.host.catalogue.kinds import ScrewData, ScrewEntry
from jackguard.host.language import msg

STEEL_KG_PER_MM3 = 7.85e-6
BALL_EFFICIENCY = 0.9
# The friction angle that Nozag's efficiency for TR30x6 implies.
_FRICTION_ANGLE = math.radians(6)
# Ball screws of these sizes have a core of 0.78 to 0.9 diameters, by the size of their balls.
_BALL_CORE_SHARE = 0.78


@dataclass(frozen=True)
class Screw:
    code: str
    source: str
    ball: bool
    diameter_mm: float
    core_mm: float
    flank_mm: float
    lead_mm: float
    starts: int
    efficiency: float
    mass_kg_per_m: float
    dynamic_kn: float | None
    static_kn: float | None
    nut_mm: tuple[float, float, float, float]
    base_mm: tuple[float, float, float] | None
    estimates: frozenset[str]

    @property
    def pitch_mm(self) -> float:
        return self.lead_mm / self.starts

    @property
    def sliding_per_travel(self) -> float:
        """How far the flanks slide for each unit of travel."""
        return math.hypot(math.pi * self.flank_mm, self.lead_mm) / self.lead_mm

    def flank_area_mm2(self, nut_length_mm: float) -> float:
        """The flanks are half a pitch deep, and there is one for each pitch."""
        return math.pi * self.flank_mm * nut_length_mm / 2

    @property
    def back_efficiency(self) -> float:
        """Efficiency when the load drives the screw; 0 or less if it cannot."""
        return 2 - 1 / self.efficiency

    @property
    def self_locking(self) -> bool:
        return not self.ball and self.starts == 1 and self.back_efficiency <= 0

    @property
    def needs_brake(self) -> bool:
        return not self.self_locking


def _below_basic_core_mm(data: ScrewData) -> float:
    pitch = data.lead_mm / data.starts
    if data.thread != "acme":
        return 0.5 if pitch <= 5 else 1.0 if pitch <= 12 else 2.0
    # The least core of class 2G: its clearance, and 1.5 times the flank diameter's tolerance.
    pitch_in, diameter_in = pitch / MM_PER_INCH, data.diameter_mm / MM_PER_INCH
    return MM_PER_INCH * (
        0.02 + 1.5 * (0.03 * math.sqrt(pitch_in) + 0.006 * math.sqrt(diameter_in))
    )


def _derived(data: ScrewData) -> dict[str, float]:
    diameter, pitch = data.diameter_mm, data.lead_mm / data.starts
    if data.thread == "ball":
        core = data.core_mm or _BALL_CORE_SHARE * diameter
        flank = data.flank_mm or (core + diameter) / 2
        efficiency, solid = BALL_EFFICIENCY, diameter
    else:
        core = data.core_mm or diameter - pitch - _below_basic_core_mm(data)
        flank = solid = data.flank_mm or diameter - pitch / 2
        slope = data.lead_mm / (math.pi * flank)
        efficiency = slope / math.tan(math.atan(slope) + _FRICTION_ANGLE)
    return {
        "core_mm": core,
        "flank_mm": flank,
        "efficiency": efficiency,
        "mass_kg_per_m": STEEL_KG_PER_MM3 * 1000 * math.pi / 4 * solid**2,
    }


def resolve_screw(data: ScrewData, name: str | None = None) -> Screw:
    derived = _derived(data)
    values = {key: getattr(data, key) or value for key, value in derived.items()}
    estimates = {key for key in (*derived, "nut_mm") if getattr(data, key) is None}
    entry = data if isinstance(data, ScrewEntry) else None
    diameter, ball = data.diameter_mm, data.thread == "ball"
    return Screw(
        code=entry.code
        if entry
        else name or msg("{0} {1:g}x{2:g}", data.thread, diameter, data.lead_mm),
        source=entry.source if entry else msg("axis file"),
        ball=ball,
        diameter_mm=diameter,
        lead_mm=data.lead_mm,
        starts=data.starts,
        dynamic_kn=data.dynamic_kn,
        static_kn=data.static_kn,
        # The proportions of the catalogue's smaller nuts.
        nut_mm=data.nut_mm or (1.4 * diameter, 1.5 * diameter, 2.1 * diameter, 0.35 * diameter),
        base_mm=entry.base_mm if entry else None,
        estimates=frozenset(estimates.union(entry.estimates if entry else ())),
        **values,
    )
