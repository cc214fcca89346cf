"""The axis file's gear unit, with everything that sizing and the board need to protect it."""

from dataclasses import dataclass, replace

from jackguard.host.axis.gear_section import GearUnitSection
from jackguard.host.catalogue import Catalogue, UnknownCode
from jackguard.host.catalogue.gears.entries import (
    GEAR_RULE,
    GEAR_UNIT,
    GEARED_MOTOR,
    GearedMotor,
    GearUnitEntry,
    power_kw,
)
from jackguard.host.catalogue.gears.factors import Conditions, OutsideTable
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.catalogue.gears.rules import OilChange, Rule
from jackguard.host.catalogue.gears.speed import at_speed, rated_torque_nm
from jackguard.host.errors import BadInput
from jackguard.host.language import msg

# Our estimates, for what a maker does not print. docs/reference/catalogues.md gives their grounds.
PEAK_FACTOR = 1.5
STARTING_FRICTION = 3.0
MASS_KG_PER_NM = 0.03
MAX_OIL_C = 80.0
SURFACE_M2_AT_63_MM = 0.12
SURFACE_EXPONENT = 1.7
SURFACE_W_PER_M2_K = 15.0
# A nameplate's speed is nominal: a four-pole motor called 1400 rpm turns at up to 1470.
NOMINAL_SPEED_MARGIN = 1.05


@dataclass(frozen=True)
class ThermalLoad:
    """What a duty asks of the unit and what it permits, in the terms of the maker's method."""

    value: float
    limit: float
    unit: str
    what: str


@dataclass(frozen=True)
class GearUnit:
    code: str
    maker: str
    source: str
    ratio: float
    input_rpm: float
    ambient_c: float
    efficiency: float
    """While running; that of a new unit unless the axis file says that it is run in."""
    starting_efficiency: float
    back_efficiency: float
    """Driven from the output once run in, when it holds least. Zero or less: it locks."""
    output_torque_nm: float
    max_torque_nm: float
    thermal_power_kw: float | None
    heat_loss_w: float
    """The loss that it sheds for ever with its oil `heat_rise_k` above the ambient air."""
    heat_rise_k: float
    max_oil_c: float
    mass_kg: float
    oil: OilChange
    duty_cap_percent: float
    estimates: frozenset[str]
    rule: Rule
    build: Conditions
    """Size, oil and mounting, as the rule's tables ask for them."""
    entry: GearUnitEntry | None = None
    geared_motor: GearedMotor | None = None

    @property
    def oil_quantity(self) -> str | None:
        """With its unit, if the maker prints one."""
        table = self.rule.oil_quantity
        try:
            return msg("{0:g} {1}", table.at(self.build), table.symbol) if table else None
        except OutsideTable:
            return None

    def conditions(self, operation: Operation) -> Conditions:
        return {**self.build, **self.rule.conditions(operation)}

    def thermal_load(self, operation: Operation, torque_nm: float) -> ThermalLoad:
        self.rule.require_ambient(operation.ambient_c)
        factor = self.rule.thermal_factor(self.conditions(operation))
        input_kw = power_kw(torque_nm, self.input_rpm / self.ratio) / self.efficiency
        if self.rule.thermal_method == "torque":
            what = msg("output torque × {0}", factor)
            return ThermalLoad(torque_nm * factor.value, self.output_torque_nm, "Nm", what)
        if self.thermal_power_kw and self.rule.thermal_method == "power":
            what = msg("input power, against its thermal power × {0}", factor)
            return ThermalLoad(input_kw, self.thermal_power_kw * factor.value, "kW", what)
        loss_w = 1000 * input_kw * (1 - self.efficiency) * operation.duty_percent / 100
        shed_w = self.heat_loss_w * (self.max_oil_c - operation.ambient_c) / self.heat_rise_k
        return ThermalLoad(loss_w, shed_w, "W", msg("mean loss, against what its housing sheds"))

    def duty_percent(self, output_torque_nm: float) -> float:
        """The highest ED per hour, in whole percent, that is permitted at this torque."""
        idle = Operation(
            hours_per_day=0, starts_per_hour=0, duty_percent=0, ambient_c=self.ambient_c
        )
        for percent in range(100, 0, -1):
            try:
                load = self.thermal_load(replace(idle, duty_percent=percent), output_torque_nm)
            except OutsideTable:
                continue
            if load.value <= load.limit:
                return min(percent, self.duty_cap_percent)
        return 0


def resolve(
    section: GearUnitSection,
    *,
    input_rpm: float,
    ambient_c: float,
    catalogue: Catalogue | None = None,
) -> GearUnit:
    catalogue = catalogue or Catalogue()
    geared = catalogue.get(GEARED_MOTOR, section.model) if section.model else None
    code = geared.gear_unit if geared else section.model
    try:
        entry = catalogue.find(GEAR_UNIT, code) if code else _nameplate(section)
        rule = catalogue.find(GEAR_RULE, entry.rule)
    except UnknownCode as error:
        raise UnknownCode(msg("gear_unit.model: {0}", error)) from None
    for option in ("oil", "position"):
        if getattr(section, option) and option not in rule.options:
            raise BadInput(
                msg("gear_unit.{0}: {1} offers no such choice; remove it", option, entry.code)
            )
    try:
        return replace(_rate(entry, rule, section, input_rpm, ambient_c), geared_motor=geared)
    except OutsideTable as error:
        raise BadInput(
            msg(
                "gear_unit: {0} ({1}): {2}. Choose another unit or motor, or enter the ratings "
                "for this case",
                entry.code,
                entry.source,
                error,
            )
        ) from None


def _nameplate(section: GearUnitSection) -> GearUnitEntry:
    rpm, torque_nm = section.rated_input_rpm, section.output_torque_nm
    assert rpm and torque_nm and section.ratio and section.efficiency and section.maker
    tramec = section.maker == "Tramec"
    series = section.series or "X"
    input_kw = power_kw(torque_nm, rpm / section.ratio) / section.efficiency
    # The section has checked these, to bounds of its own.
    return GearUnitEntry.model_construct(
        code=msg(
            "{0} {1}i={2:g}",
            section.maker,
            msg("{0}{1} ", series, section.size) if tramec else "",
            section.ratio,
        ),
        maker=section.maker,
        section="nameplate",
        rule=f"Tramec-{series}" if tramec else section.maker,
        ratio=section.ratio,
        input_rpm=(rpm, rpm * NOMINAL_SPEED_MARGIN),
        power_kw=(input_kw, input_kw),
        torque_nm=(torque_nm, torque_nm / NOMINAL_SPEED_MARGIN),
        efficiency=(section.efficiency, section.efficiency),
        max_torque_nm=section.max_torque_nm,
        thermal_power_kw=section.thermal_power_kw,
        mass_kg=section.mass_kg,
        size_mm=section.size,
    )


def _rate(
    entry: GearUnitEntry, rule: Rule, section: GearUnitSection, rpm: float, ambient_c: float
) -> GearUnit:
    build: dict[str, float | str] = {
        "ratio": entry.ratio,
        "oil": section.oil or entry.oil,
        "position": section.position or "U",
        "cooling": section.cooling or "natural",
    }
    if entry.size_mm:
        build["size_mm"] = entry.size_mm
    torque_nm = rated_torque_nm(entry, rule, rpm) * entry.service_factor
    efficiency = at_speed(entry.input_rpm, entry.efficiencies, min(rpm, entry.input_rpm[-1]))
    new = rule.new_efficiency.at(build) if rule.new_efficiency and not section.run_in else 1
    starting = _printed_starting_efficiency(rule, build)
    oil = rule.oil_change(build)
    rise_k = (rule.rated_oil_c or MAX_OIL_C) - rule.rated_ambient_c
    output_kw = power_kw(torque_nm, rpm / entry.ratio)
    loss_w = _rated_loss_w(entry, rule, build, output_kw / efficiency, efficiency)
    guessed = {
        "efficiency": entry.motor_oversized or rpm < 0.95 * entry.input_rpm[0],
        "starting_efficiency": starting is None,
        "max_torque_nm": entry.max_torque_nm is None,
        "heat_loss_w": loss_w is None,
        "max_oil_c": rule.rated_oil_c is None,
        "mass_kg": entry.mass_kg is None,
        "oil": oil.estimate,
    }
    if starting is None:
        starting = 1 / (1 + STARTING_FRICTION * (1 / efficiency - 1))
    return GearUnit(
        code=entry.code,
        maker=entry.maker,
        source=entry.source,
        ratio=entry.ratio,
        input_rpm=rpm,
        ambient_c=ambient_c,
        efficiency=efficiency * new,
        starting_efficiency=min(starting, efficiency) * new,
        back_efficiency=2 - 1 / efficiency,
        output_torque_nm=torque_nm,
        max_torque_nm=entry.max_torque_nm or PEAK_FACTOR * torque_nm,
        thermal_power_kw=entry.thermal_power_kw,
        heat_loss_w=loss_w or _surface_w_per_k(entry) * rise_k,
        heat_rise_k=rise_k,
        max_oil_c=oil.max_c or rule.rated_oil_c or MAX_OIL_C,
        mass_kg=entry.mass_kg or max(0.5, MASS_KG_PER_NM * torque_nm),
        oil=oil,
        duty_cap_percent=section.duty_percent,
        estimates=frozenset(name for name, estimate in guessed.items() if estimate),
        rule=rule,
        build=build,
        entry=entry,
    )


def _printed_starting_efficiency(rule: Rule, build: Conditions) -> float | None:
    try:
        return rule.starting_efficiency.at(build) if rule.starting_efficiency else None
    except OutsideTable:
        return None


def _rated_loss_w(
    entry: GearUnitEntry, rule: Rule, build: Conditions, input_kw: float, efficiency: float
) -> float | None:
    """The loss at the power that the maker permits for ever, if the maker has a thermal method."""
    if rule.thermal_method == "torque":
        return 1000 * input_kw * (1 - efficiency) / rule.mounting_factor(build)
    if rule.thermal_method == "power" and entry.thermal_power_kw:
        return 1000 * entry.thermal_power_kw * (1 - efficiency) * rule.mounting_factor(build)
    return None


def _surface_w_per_k(entry: GearUnitEntry) -> float:
    if entry.size_mm is None:
        raise BadInput(
            msg(
                "gear_unit.model: {0} has no thermal rating under the rule {1}; add size_mm, its "
                "centre distance, to its catalogue entry",
                entry.code,
                entry.rule,
            )
        )
    return float(
        SURFACE_W_PER_M2_K * SURFACE_M2_AT_63_MM * (entry.size_mm / 63) ** SURFACE_EXPONENT
    )
