"""Service and thermal findings for gear units and bevel gears."""

from dataclasses import replace

from jackguard.host.axis.gear_unit import GearUnit
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.gears.entries import GEAR_RULE, BevelGear, power_kw
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.catalogue.gears.rules import Product
from jackguard.host.catalogue.gears.speed import rated_torque_nm
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, at_most
from jackguard.host.sizing.parts.tables import within_tables

# The efficiency that Nozag's RM tables are worked out with.
BEVEL_EFFICIENCY = 0.96


def gear_unit(
    unit: GearUnit, operation: Operation, *, torque_nm: float, peak_torque_nm: float
) -> list[Finding]:
    """Both torques are at the unit's output."""
    part, source = msg("Gear unit {0}", unit.code), unit.rule.source
    estimated_heat = "heat_loss_w" in unit.estimates

    def service() -> Finding:
        factor = unit.rule.service_factor(unit.conditions(operation))
        return at_most(
            "gear_unit_service",
            torque_nm * factor.value,
            unit.output_torque_nm,
            "Nm",
            source,
            msg(
                "Choose a larger unit, or lower the load, the starts per hour or the hours per day"
            ),
            message=msg("{0}: output torque × {1}", part, factor),
        )

    def thermal() -> Finding:
        load = unit.thermal_load(operation, torque_nm)
        permitted = replace(unit, ambient_c=operation.ambient_c).duty_percent(torque_nm)
        lower = (
            msg("Lower the ED to {0:g} % per hour, or choose", permitted)
            if permitted
            else msg("Choose")
        )
        return at_most(
            "gear_unit_thermal",
            load.value,
            load.limit,
            load.unit,
            msg("our estimate from its size") if estimated_heat else source,
            msg("{0} a larger unit or a lower ratio", lower),
            message=msg("{0}: {1}", part, load.what),
            estimate=estimated_heat,
        )

    estimated_peak = "max_torque_nm" in unit.estimates
    findings = [
        within_tables("gear_unit_service", part, source, service),
        within_tables("gear_unit_thermal", part, source, thermal),
        at_most(
            "gear_unit_peak_torque",
            peak_torque_nm,
            unit.max_torque_nm,
            "Nm",
            unit.source,
            msg("Choose a larger unit, or lower the load"),
            message=msg("{0}: starting torque at its output", part),
            estimate=estimated_peak,
        ),
    ]
    if geared := unit.geared_motor:

        def power_factor() -> Finding:
            conditions = unit.conditions(operation)
            terms = dict(unit.rule.service_factor(conditions).terms)
            factor = Product(
                tuple((terms | dict(unit.rule.thermal_factor(conditions).terms)).items())
            )
            return at_most(
                "geared_motor_factor",
                factor.value,
                geared.power_factor,
                "",
                geared.source,
                msg("Choose a geared motor with a higher power factor, or plan lighter work"),
                message=msg("{0}: {1}, against its power factor", geared.code, factor),
            )

        findings.append(within_tables("geared_motor_factor", part, source, power_factor))
    if unit.duty_cap_percent < 100:
        findings.append(
            at_most(
                "gear_unit_duty",
                operation.duty_percent,
                unit.duty_cap_percent,
                "%",
                "gear_unit.duty_percent",
                msg("Plan fewer cycles per hour"),
                message=msg("{0}: ED per hour", part),
            )
        )
    return findings


def bevel_gear(
    entry: BevelGear,
    operation: Operation,
    *,
    input_rpm: float,
    torque_nm: float,
    through_torque_nm: float = 0,
    life_hours: float = 20000,
    catalogue: Catalogue | None = None,
) -> list[Finding]:
    """`torque_nm` passes the teeth and is at the output; `through_torque_nm` only the shaft."""
    rule = (catalogue or Catalogue()).find(GEAR_RULE, entry.rule)
    conditions = rule.conditions(operation) | {"life_hours": life_hours, "ratio": entry.ratio}
    part = msg("Bevel gear {0}", entry.code)

    def service() -> Finding:
        rule.require_ambient(operation.ambient_c)
        factor = rule.service_factor(conditions)
        return at_most(
            "bevel_gear_service",
            torque_nm * factor.value,
            rated_torque_nm(entry, rule, input_rpm),
            "Nm",
            entry.source,
            msg("Choose a larger bevel gear, or lower the load or the starts per hour"),
            message=msg("{0}: output torque × {1}", part, factor),
        )

    def thermal() -> Finding:
        factor = rule.thermal_factor(conditions)
        return at_most(
            "bevel_gear_thermal",
            power_kw(torque_nm, input_rpm / entry.ratio) / BEVEL_EFFICIENCY,
            (entry.thermal_power_kw or 0) * factor.value,
            "kW",
            rule.source,
            msg("Choose a larger bevel gear, lower the ED, or cool it"),
            message=msg("{0}: input power, against its thermal power × {1}", part, factor),
        )

    findings = [within_tables("bevel_gear_service", part, entry.source, service)]
    if entry.thermal_power_kw and rule.thermal_method == "power":
        findings.append(within_tables("bevel_gear_thermal", part, rule.source, thermal))
    if through_torque_nm:
        reinforced = entry.reinforced_through_torque_nm
        findings.append(
            at_most(
                "bevel_gear_through_torque",
                through_torque_nm,
                # Where none is printed: the shaft bears at least what the teeth are rated for.
                entry.through_torque_nm or max(entry.torque_nm),
                "Nm",
                entry.source,
                msg(
                    "Choose a larger bevel gear; with the reinforced shaft it passes {0:g} Nm",
                    reinforced,
                )
                if reinforced
                else msg("Choose a larger bevel gear"),
                message=msg("{0}: torque through its shaft", part),
                estimate=entry.through_torque_nm is None,
            )
        )
    return findings
