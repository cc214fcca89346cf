"""Holds an axis against every rule. A maker's limit fails it; a recommendation only warns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from jackguard.host.axis import Axis
from jackguard.host.axis.jack import RULE_MAKER
from jackguard.host.drives import load_profile
from jackguard.host.drives.eeprom import eeprom_warning
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.limits import Limits, hour_duty_percent, limits
from jackguard.host.plan import TravelPlan, compile_axis, image, travel_plan
from jackguard.host.protections import TITLES, Protection, protections
from jackguard.host.sizing import (
    cycle_rules,
    fit_rules,
    force_rules,
    jack_rules,
    line_rules,
    motor_rules,
    mounting_rules,
    speed_rules,
    train_rules,
)
from jackguard.host.sizing.figures import Sizing, sizing
from jackguard.host.sizing.findings import Finding, notice
from jackguard.host.sizing.upkeep import upkeep
from jackguard.shared import codes


@dataclass(frozen=True)
class Report:
    name: str
    parts: str
    limits: Limits
    sizing: Sizing
    travel: TravelPlan
    findings: tuple[Finding, ...]
    protections: dict[str, Protection] = field(default_factory=dict)
    """Empty if the axis does not compile."""
    usable_travel_mm: float | None = None
    hour_duty_percent: float | None = None
    upkeep: dict[str, str] = field(default_factory=dict)
    """For each service that has any, the maker's quantities and dimensions."""
    obstacle: force_rules.Obstacle | None = None

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.status == "failed"]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.status == "warning"]

    @property
    def ok(self) -> bool:
        return not self.failures


def _parts(axis: Axis) -> str:
    jacks = msg(
        "{0}{1} with {2}",
        msg("{0} × ", axis.count) if axis.count > 1 else "",
        axis.jack.code,
        axis.screw.code,
    )
    gear_unit = msg(", gear unit {0}", axis.gear_unit.code) if axis.gear_unit else ""
    code = "" if axis.motor.source == "axis file" else msg(" {0}", axis.motor.code)
    motor = (
        msg("motor{0} ({1:.3g} kW, brake)", code, axis.motor.power_kw)
        if axis.motor.has_brake
        else msg("motor{0} ({1:.3g} kW)", code, axis.motor.power_kw)
    )
    return msg("{0}{1}, {2}", jacks, gear_unit, motor)


def working_speed_mm_s(travel: TravelPlan) -> float:
    """With no safe speed, the other rules still have something to say about the wanted one."""
    return travel.wanted_speed_mm_s if travel.problem else travel.speed_mm_s


def _credited(axis: Axis, finding: Finding) -> Finding:
    """Says so where Nozag's rule stands in for another maker's."""
    maker, _, section = finding.source.partition(" ")
    unit = axis.gear_unit
    if (
        maker != RULE_MAKER
        or "stands in" in section
        or (unit and finding.source == unit.rule.source)
    ):
        return finding
    if not section.startswith("5."):
        return replace(finding, source=axis.jack.cite(section))
    if axis.motor.source.startswith(RULE_MAKER):
        return finding
    return replace(finding, source=msg("{0} stands in for the motor's maker", finding.source))


def _findings(
    axis: Axis, figures: Sizing, travel: TravelPlan, block: Sequence[int] | None
) -> Iterator[Finding]:
    speed_mm_s = working_speed_mm_s(travel)
    work = cycle_rules.work(axis, travel, speed_mm_s, block)
    by_rule = chain(
        jack_rules.findings(axis, figures),
        mounting_rules.findings(axis),
        speed_rules.findings(axis, figures, travel),
        motor_rules.findings(axis, figures, speed_mm_s),
        cycle_rules.findings(axis, work),
    )
    yield from (_credited(axis, finding) for finding in by_rule)
    yield from force_rules.findings(axis, travel, block)
    yield from fit_rules.findings(axis)
    yield from line_rules.findings(axis, speed_mm_s)
    if worn := eeprom_warning(load_profile(axis.file.drive.profile, axis.folder)):
        yield notice("drive_eeprom", "warning", "Toshiba E6581222", *worn)
    yield from train_rules.findings(axis, figures, speed_mm_s, cycle_rules.operation(axis, work))


def check_axis(axis: Axis, board: int = codes.BOARD_RP2040) -> Report:
    """An axis that passes also compiles into the controller's parameters.

    `board` is a codes.BOARD_* value.
    """
    block, refusal = None, ""
    try:
        block = image.unpack(compile_axis(axis)).params
    except Refused as error:
        refusal = str(error).removeprefix(f"{axis.source}: ").rstrip(".")
    except BadInput as error:
        raise BadInput(
            msg("{0}: {1}", axis.source, str(error).removeprefix(f"{axis.source}: "))
        ) from None
    travel = travel_plan(axis)
    figures = sizing(axis, working_speed_mm_s(travel))
    findings = list(_findings(axis, figures, travel, block))
    # After another failure, this would only repeat it in the board's terms.
    if refusal and all(finding.status != "failed" for finding in findings):
        remedy = msg("Change the setting that it names")
        findings.append(notice("controller", "failed", "jackguard", refusal, remedy))
    active = protections(block or (), kind=board)
    for name, protection in active.items():
        if protection.state == "off":
            message = msg(
                "{0}: this protection is off, because {1}", TITLES[name], protection.reason
            )
            findings.append(
                notice(f"protection_{name}", "warning", "jackguard", message, protection.remedy)
            )
    return Report(
        axis.name,
        _parts(axis),
        limits(axis),
        figures,
        travel,
        tuple(findings),
        active,
        usable_travel_mm=None if travel.problem else travel.soft_high_mm - travel.soft_low_mm,
        hour_duty_percent=hour_duty_percent(axis) if hour_duty_percent(axis) < 100 else None,
        upkeep=upkeep(axis),
        obstacle=force_rules.obstacle_figures(axis, travel, block) if block else None,
    )
