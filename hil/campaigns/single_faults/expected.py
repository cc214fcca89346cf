"""What each fault must lead to, and the gaps that only hardware can close."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from jackguard.hil.campaigns.single_faults.remedies import names_the_part
from jackguard.hil.campaigns.single_faults.run import Case, Outcome, axis_named
from jackguard.hil.campaigns.sound_machine import SCATTER
from jackguard.hil.faults.fault import has_brake, terminal_mode
from jackguard.hil.from_axis import machine_spec
from jackguard.host.plan import compile_params
from jackguard.host.protections import protections
from jackguard.host.sizing.check import check_axis


class Kind(Enum):
    NAMED = "it must be reported, by the next `home --check` at the latest"
    BORNE = "the axis must work on, or else report it"
    QUIET = "it need not be reported, and the axis need not work"


@dataclass(frozen=True)
class Expected:
    pattern: str  # of fault names
    kind: Kind
    names: str = ""  # the faults, warnings and refusals that point to its cause
    note: str = ""


_BY_HAND = "tried by hand when `switch_check_due` shows"
_FRICTION = "the host's lubrication warning, from the torque"
_SILENT = "drive_lost drive_silent"
_STRAYS = "underspeed overspeed overtravel drive_frequency"
_SWITCH = "lower_switch upper_switch"
_MISSING = "lower_switch_missing upper_switch_missing"
_BLOCKED = "jam no_motion underspeed drive_fault"
_WEAK_BRAKE = "brake-(slipping|failed|output-welded)"
_DRIFTS = "brake_slip drift"

# The first row that matches holds.
_TABLE = (
    Expected("module-restart", Kind.BORNE),
    Expected("module-.*", Kind.NAMED, "module_lost"),
    Expected("ethernet-(cut|chip-dead)", Kind.NAMED, "network_down heartbeat"),
    Expected("ethernet-chip-reset", Kind.BORNE, "heartbeat"),
    Expected("ethernet-.*", Kind.BORNE),
    Expected(".*-contactor-welded", Kind.NAMED, "contactor_welded"),
    Expected(".*-contactor-open|fuse-blown", Kind.NAMED, "no_motion underspeed drive_stopped"),
    Expected(".*-contactor-slow", Kind.BORNE, "contactor_welded brake_slip overtravel"),
    Expected("overload-relay-tripped", Kind.NAMED, "drive_fault drive_silent"),
    Expected("auxiliary-contact-(stuck|open|reversed)", Kind.NAMED, "contactor_welded"),
    Expected("auxiliary-contact-dead", Kind.NAMED, "drive_stopped"),
    Expected("auxiliary-contact-.*", Kind.BORNE, "contactor_welded"),
    Expected("position-input-(stuck|reversed)", Kind.QUIET, "", "it acts as a shorted button"),
    Expected("position-input-.*", Kind.BORNE, "", "the warning or in-position output shows it"),
    Expected("draw-wire-stuck", Kind.NAMED, "encoder_lost no_motion underspeed"),
    Expected(
        "draw-wire-slipped",
        Kind.NAMED,
        f"drift overspeed wrong_direction brake_slip {_SWITCH} {_MISSING}",
    ),
    Expected("draw-wire-.*", Kind.NAMED, "position_sensor"),
    Expected("jam|brake-stuck|brake-output-open", Kind.NAMED, _BLOCKED),
    Expected("brake-output-intermittent", Kind.BORNE, _BLOCKED),
    Expected("brake-slow", Kind.BORNE, f"{_BLOCKED} brake_slip"),
    Expected(_WEAK_BRAKE, Kind.NAMED, _DRIFTS),
    Expected("coupling-broken", Kind.NAMED, "coupling_broken"),
    Expected("misalignment|screw-dry", Kind.BORNE, "jam overload underspeed", _FRICTION),
    Expected("nut-worn", Kind.NAMED, "nut_worn"),
    Expected("overload", Kind.NAMED, f"overload overloaded {_BLOCKED}"),
    Expected("motor-hot|ptc-(stuck|open|reversed|intermittent)", Kind.NAMED, "motor_hot"),
    Expected("phases-swapped|encoder-reversed", Kind.NAMED, "wrong_direction"),
    Expected("encoder-(dead|one-channel)", Kind.NAMED, "encoder_lost no_motion"),
    Expected("encoder-double-pulses", Kind.NAMED, "overspeed"),
    Expected("encoder-.*", Kind.NAMED, f"underspeed encoder_lost no_motion {_SWITCH}"),
    Expected(
        "vfd-trip|fault-relay-(stuck|open|reversed|intermittent)",
        Kind.NAMED,
        "drive_fault drive_silent",
    ),
    Expected("vfd-restart", Kind.BORNE, "drive_lost drive_fault drive_stopped"),
    Expected("vfd-unpowered", Kind.NAMED, f"{_SILENT} drive_fault"),
    Expected("vfd-slow-ramps", Kind.NAMED, f"{_STRAYS} no_motion drive_stopped"),
    Expected(
        "vfd-runaway|reference-full", Kind.NAMED, "overspeed overtravel brake_slip drive_frequency"
    ),
    Expected(
        "vfd-ignores-commands",
        Kind.NAMED,
        f"{_STRAYS} drive_stopped no_motion wrong_direction",
    ),
    Expected("vfd-ignores-enable|enable-welded", Kind.NAMED, "enable_stuck"),
    Expected(
        "vfd-frozen-feedback",
        Kind.BORNE,
        "drive_stopped drive_frequency",
        "the encoder still guards",
    ),
    Expected("vfd-refuses-reads", Kind.NAMED, "drive_exception"),
    Expected("vfd-wrong-scale", Kind.NAMED, "drive_frequency"),
    Expected("vfd-torque-zero", Kind.NAMED, "no_torque"),
    Expected("vfd-(wrong-unit|link-(cut|deaf|clipped|truncated))", Kind.NAMED, _SILENT),
    Expected("vfd-link-slow", Kind.NAMED, "drive_late"),
    Expected("vfd-link-(noise|foreign)", Kind.BORNE, "drive_lost"),
    Expected("vfd-link-.*", Kind.BORNE),
    Expected(".*-link-(cut|noise)", Kind.QUIET, "heartbeat", "the host exits with no answer"),
    Expected("supply-lost", Kind.NAMED, "supply_lost"),
    Expected(
        "emergency-stop",
        Kind.NAMED,
        "emergency_stop drive_stopped no_motion underspeed",
        "by its own name only with `inputs.emergency_stop`",
    ),
    Expected("emergency-stop-contact-(stuck|open|reversed)", Kind.NAMED, "emergency_stop"),
    Expected("emergency-stop-contact-intermittent", Kind.QUIET, "emergency_stop", "moves end"),
    Expected("emergency-stop-contact-.*|air-.*|vibration|relays-slow|adc-noise", Kind.BORNE),
    Expected("firmware-hang", Kind.NAMED, "watchdog"),
    Expected("firmware-.*", Kind.NAMED, "firmware_error"),
    Expected("lower-switch-dead", Kind.NAMED, "lower_switch_missing"),
    Expected("upper-switch-dead", Kind.NAMED, "upper_switch_missing"),
    Expected("lower-switch-slow", Kind.BORNE, "lower_switch lower_switch_missing"),
    Expected("upper-switch-slow", Kind.BORNE, "upper_switch upper_switch_missing"),
    Expected("lower-switch-intermittent", Kind.NAMED, "lower_switch lower_switch_missing"),
    Expected("lower-switch-.*", Kind.NAMED, "lower_switch switch_stuck both_switches"),
    Expected("upper-switch-.*", Kind.NAMED, "upper_switch switch_stuck both_switches"),
    Expected("switches-swapped", Kind.NAMED, f"{_SWITCH} switch_stuck"),
    Expected("(up|down)-button-(stuck|reversed)", Kind.QUIET, "button_held upper_switch"),
    Expected("reset-button-(stuck|reversed)", Kind.BORNE, "button_held"),
    Expected("stop-button-(stuck|open|reversed)", Kind.NAMED, "stop_held"),
    Expected("stop-button-intermittent", Kind.QUIET, "stop_held", "moves end as `stopped`"),
    Expected("buttons-swapped", Kind.BORNE, "", "found by `commission`"),
    Expected("(stop-button|ptc|wear-switch-.)-dead|load-cell-stuck", Kind.BORNE, "", _BY_HAND),
    Expected("(up|down|reset)-button-(dead|open)", Kind.BORNE, "", "the button does nothing"),
    Expected("service-key-(dead|open|intermittent|reversed)", Kind.QUIET, "", "access is denied"),
    Expected("service-key-stuck", Kind.BORNE, "", "logged, and shown as `access`"),
    Expected("rotation-sensor-(dead|stuck|open)", Kind.NAMED, "coupling_broken"),
    Expected("rotation-sensor-.*", Kind.BORNE, "coupling_broken"),
    Expected("fault-relay-dead", Kind.BORNE, "", "a tripped drive shows as `no_motion`"),
    Expected("wear-switch-.-(stuck|open|reversed)", Kind.NAMED, "nut_worn"),
    Expected("wear-switch-.-intermittent", Kind.NAMED, "wear_sensor nut_worn"),
    Expected(
        "(.*-button|service-key|ptc|fault-relay|wear-switch-.)-(slow|intermittent)", Kind.BORNE
    ),
    Expected("enable-intermittent", Kind.BORNE, "drive_stopped no_motion underspeed"),
    Expected(".*-output-welded", Kind.NAMED, "no_motion underspeed wrong_direction"),
    Expected("enable-open", Kind.NAMED, "drive_stopped no_motion underspeed"),
    Expected(".*-output-intermittent", Kind.BORNE, "no_motion underspeed"),
    Expected("(forward|reverse)-output-.*|reference-open", Kind.NAMED, "no_motion underspeed"),
    Expected(
        "temperature-sensor-stuck",
        Kind.BORNE,
        "temperature_sensor",
        "once the model has risen 20 K",
    ),
    Expected("temperature-sensor-.*", Kind.NAMED, "temperature_sensor"),
    Expected("load-cell-.*", Kind.NAMED, "load_sensor"),
    Expected("gap-sensor-.-stuck", Kind.BORNE, "", "the estimate runs on; `backlash_due`"),
    Expected("gap-sensor-.*", Kind.NAMED, "wear_sensor"),
)


@functools.cache
def expected(fault: str) -> Expected:
    return next(row for row in _TABLE if re.fullmatch(row.pattern, fault))


_WELDS = "(enable|(forward|reverse)-output|.*-contactor)-welded"


def _lifting_share(case: Case) -> float:
    """Of the motor's rated torque."""
    axis = axis_named(case.axis)
    return axis.train.motor_torque_nm(axis.load_n) / axis.motor.rated_torque_nm


@dataclass(frozen=True)
class Gap:
    """Where software cannot cover a fault, and so a run may fail."""

    name: str
    pattern: str
    holds: Callable[[Case, Outcome], bool]
    excuses: tuple[str, ...]  # of those in `failures`
    final_limits: bool = False  # they close it, so the run is repeated with them and must pass


def _runs_down(case: Case, _: Outcome) -> bool:
    """The load can drive the screw backward."""
    spec = machine_spec(axis_named(case.axis))
    return spec.ball_screw or spec.lead_mm > spec.pitch_mm


def _blind_to_enable(case: Case, _: Outcome) -> bool:
    """The brake hides a motor that still pulls, and the drive reports nothing."""
    spec = machine_spec(axis_named(case.axis))
    return bool(terminal_mode(spec) and has_brake(spec))


def _lifting_takes_much(case: Case, _: Outcome) -> bool:
    """The brake test lifts, so the load holds the motor back along with the brake."""
    return (1 + SCATTER) * _lifting_share(case) > 0.6


def _has_no_line_contactor(case: Case) -> bool:
    spec = machine_spec(axis_named(case.axis))
    return spec.contactors and not spec.line_contactor and _state(case, "welded_contactor") == "off"


def _state(case: Case, protection: str) -> str:
    found = protections(compile_params(axis_named(case.axis))).get(protection)
    return found.state if found else ""


def _off(name: str) -> Callable[[Case, Outcome], bool]:
    """`check` warns that this protection is off."""

    def holds(case: Case, _: Outcome) -> bool:
        spec = machine_spec(axis_named(case.axis))
        other_machine = spec.contactors or spec.position_sensor != "incremental"
        return other_machine and _state(case, name) == "off"

    return holds


def _warned(case: Case, name: str) -> bool:
    return any(finding.name == name for finding in check_axis(axis_named(case.axis)).warnings)


GAPS = (
    Gap(
        "failed brake on an axis that stops from full speed",
        _WEAK_BRAKE,
        lambda case, outcome: outcome.touched and _warned(case, "failed_brake"),
        ("touched", "unreported"),
    ),
    Gap(
        "overload that the brake cannot hold",
        "overload",
        lambda case, _: _warned(case, "brake_overload"),
        ("touched",),
    ),
    Gap(
        "closed brake that the motor pulls through",
        "brake-(stuck|output-open)",
        lambda case, _: _warned(case, "closed_brake"),
        ("unreported",),
    ),
    Gap(
        "lost supply before the board has parameters",
        "supply-lost",
        lambda case, _: case.scene == "uncommissioned",
        ("unreported",),
    ),
    Gap(
        "dead switch with no encoder",
        "(lower|upper)-switch-dead",
        lambda case, outcome: (
            _off("dead_switch")(case, outcome)
            or (outcome.stepped and _off("dead_switch_after_steps")(case, outcome))
        ),
        ("touched", "misnamed"),
        final_limits=True,
    ),
    Gap(
        "coupling with no rotation sensor",
        "coupling-broken",
        lambda case, _: _state(case, "coupling") == "off",
        ("unreported", "misnamed", "touched"),
    ),
    Gap(
        "weld with no line contactor",
        _WELDS,
        lambda case, _: _has_no_line_contactor(case),
        ("touched", "unreported", "misnamed", "restarted", "never_ended"),
    ),
    Gap("weld that nothing shows", _WELDS, _off("welded_contactor"), ("unreported",)),
    Gap(
        "brake, speed or enable line with no position sensor",
        f"{_WEAK_BRAKE}|vfd-(ignores-enable|runaway)|enable-welded",
        _off("motion"),
        ("unreported",),
    ),
    Gap(
        "dead limit switch behind a seat",
        "(lower|upper)-switch-dead",
        lambda case, _: case.fault.startswith(getattr(axis_named(case.axis).file.seat, "end", "-")),
        ("unreported",),
    ),
    Gap(
        "weak brake with no brake test",
        _WEAK_BRAKE,
        lambda case, _: (
            "off" in (_state(case, "brake_test"), _state(case, "loaded_brake_test"))
            or _warned(case, "weak_brake_test")
        ),
        ("unreported",),
    ),
    Gap(
        "brake or coupling on a screw that does not lock",
        f"{_WEAK_BRAKE}|coupling-broken",
        _runs_down,
        ("touched", "misnamed"),
    ),
    Gap(
        "dead switch with the position unknown",
        "(lower|upper)-switch-dead",
        lambda _, outcome: not outcome.homed,
        ("touched", "misnamed"),
        final_limits=True,
    ),
    Gap(
        "swapped switches with the axis on one",
        "switches-swapped",
        lambda _, outcome: outcome.on_switch,
        ("touched", "misnamed"),
        final_limits=True,
    ),
    Gap(
        "reversed switch with the axis on it",
        "(lower|upper)-switch-reversed",
        lambda _, outcome: outcome.on_switch,
        ("touched", "misnamed"),
        final_limits=True,
    ),
    Gap(
        "slight overload with no load cell",
        "overload",
        lambda case, _: axis_named(case.axis).file.load.source != "cell",
        ("unreported",),
    ),
    Gap(
        "weak brake under a heavy load",
        "brake-slipping",
        _lifting_takes_much,
        ("unreported",),
    ),
    Gap(
        "shorted button",
        "((up|down)-button|position-input)-(stuck|reversed)",
        lambda *_: True,
        ("restarted",),
    ),
    Gap(
        "welded enable line behind a brake, with control by terminals",
        "vfd-ignores-enable|enable-welded",
        _blind_to_enable,
        ("unreported",),
    ),
)


def gap(case: Case, outcome: Outcome, failed: set[str]) -> Gap | None:
    """The gap that explains one of these failures."""
    for known in GAPS:
        fits = re.fullmatch(known.pattern, case.fault) and failed.intersection(known.excuses)
        if fits and known.holds(case, outcome):
            return known
    return None


def _rightly_named(case: Case, outcome: Outcome, names: set[str]) -> bool:
    """The remedy names the part. And what an encoder can show does not wait for a switch."""
    if outcome.named is None:
        return True
    counts = machine_spec(axis_named(case.axis)).position_sensor == "incremental"
    late = counts and outcome.named in _SWITCH.split() and outcome.named not in names
    return names_the_part(outcome.named, case.fault) and not late


def failures(case: Case, outcome: Outcome) -> set[str]:
    row = expected(case.fault)
    names = set(row.names.split())
    reported = outcome.named is not None or bool(names & outcome.hints)
    checks = {
        "touched": outcome.touched,
        "restarted": outcome.restarted,
        "short_circuit": outcome.short_circuit,
        "never_ended": outcome.hung_on,
        "misnamed": not _rightly_named(case, outcome, names),
        "unreported": not reported
        and (row.kind is Kind.NAMED or (row.kind is Kind.BORNE and not outcome.arrived)),
    }
    return {name for name, failed in checks.items() if failed}
