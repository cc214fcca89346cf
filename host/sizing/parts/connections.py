"""Findings for couplings and connecting shafts."""

from math import pi

from jackguard.host.catalogue.gears.entries import Coupling, Shaft
from jackguard.host.catalogue.gears.factors import OutsideTable
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, at_least, at_most
from jackguard.host.sizing.parts.tables import within_tables

# Ours, as for a rotating screw.
CRITICAL_SPEED_SHARE = 0.8
# sqrt(E / density), which steel and aluminium share.
_SOUND_MM_S = 5.05e6


def _in_span(
    name: str,
    value: float,
    span: tuple[float, float],
    unit: str,
    source: str,
    remedy: str,
    message: str,
) -> Finding:
    compare, limit = (at_least, span[0]) if value < span[0] else (at_most, span[1])
    return compare(name, value, limit, unit, source, remedy, message=message)


def coupling(
    entry: Coupling,
    *,
    torque_nm: float,
    peak_torque_nm: float,
    rpm: float,
    ambient_c: float | None = None,
    bore_mm: float | None = None,
) -> list[Finding]:
    """With no bore given, a clamping hub is rated at its smallest."""
    kind = msg("shaft") if isinstance(entry, Shaft) else msg("coupling")
    part, source = msg("{0} {1}", kind.capitalize(), entry.code), entry.source
    larger = msg("Choose a larger {0}", kind)
    findings = [
        at_most(
            f"{kind}_torque",
            torque_nm,
            entry.torque_nm,
            "Nm",
            source,
            larger,
            message=msg("{0}: running torque", part),
        ),
        at_most(
            f"{kind}_peak_torque",
            peak_torque_nm,
            entry.max_torque_nm or entry.torque_nm,
            "Nm",
            source,
            larger,
            message=msg("{0}: starting torque", part),
        ),
    ]
    if entry.hub_torque_nm:
        fitting = [hub for hub in entry.hub_torque_nm if bore_mm and hub[0] <= bore_mm]
        rated_mm, hub_nm = max(fitting) if fitting else min(entry.hub_torque_nm)

        def hub() -> Finding:
            if bore_mm and not fitting:
                raise OutsideTable(msg("the table of hub torques"), "bore_mm", bore_mm, rated_mm)
            return at_most(
                f"{kind}_hub_torque",
                peak_torque_nm,
                hub_nm,
                "Nm",
                source,
                msg("{0} or bore, or order the hub with a key", larger),
                message=msg(
                    "{0}: starting torque on a clamping hub with a {1:g} mm bore", part, rated_mm
                ),
                severity="failed" if bore_mm else "warning",
            )

        findings.append(within_tables(f"{kind}_hub_torque", part, source, hub))
    spans = (
        (msg("speed"), rpm, entry.max_rpm and (0, entry.max_rpm), "rpm", msg("Lower the speed")),
        (msg("temperature"), ambient_c, entry.ambient_c, "°C", msg("Choose another elastomer")),
        ("bore", bore_mm, entry.bore_mm, "mm", msg("Choose a size that takes this journal")),
    )
    findings += [
        _in_span(f"{kind}_{what}", value, span, unit, source, remedy, msg("{0}: {1}", part, what))
        for what, value, span, unit, remedy in spans
        if span and value is not None
    ]
    return findings


def shaft(
    entry: Shaft,
    *,
    torque_nm: float,
    peak_torque_nm: float,
    rpm: float,
    length_mm: float | None = None,
    bore_mm: float | None = None,
    ambient_c: float | None = None,
) -> list[Finding]:
    """`length_mm` is the longest span without a bearing."""
    findings = coupling(
        entry,
        torque_nm=torque_nm,
        peak_torque_nm=peak_torque_nm,
        rpm=rpm,
        ambient_c=ambient_c,
        bore_mm=bore_mm,
    )
    if not length_mm:
        return findings
    part = msg("Shaft {0}", entry.code)
    if entry.length_mm:
        remedy = msg("Choose another size, or divide the shaft at a pedestal bearing")
        span, message = entry.length_mm, msg("{0}: length", part)
        findings.append(
            _in_span("shaft_length", length_mm, span, "mm", entry.source, remedy, message)
        )
    # A solid bar on two pins. The tube's wall is not printed, and any tube whirls later than that.
    critical_rpm = 30 * pi * _SOUND_MM_S * entry.diameter_mm / 4 / length_mm**2
    findings.append(
        at_most(
            "shaft_critical_speed",
            rpm,
            CRITICAL_SPEED_SHARE * critical_rpm,
            "rpm",
            msg("our estimate from its diameter"),
            msg(
                "Add a pedestal bearing, choose a thicker shaft, or have the maker confirm the "
                "speed"
            ),
            message=msg("{0}: speed over a span of {1:g} mm", part, length_mm),
            estimate=True,
        )
    )
    return findings
