"""Findings for what holds the load: the brake and the guide rollers."""

from math import pi

from jackguard.host.catalogue.gears.entries import GuideRoller
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, at_most

# Ours: the catalogue gives no safety factor for a brake.
BRAKE_SAFETY = 2.0


def brake(
    brake_torque_nm: float, *, load_torque_nm: float, source: str = "Nozag 5.4"
) -> list[Finding]:
    """`load_torque_nm` is what the load drives back with, at the brake's shaft."""
    return [
        at_most(
            "brake_torque",
            BRAKE_SAFETY * load_torque_nm,
            brake_torque_nm,
            "Nm",
            source,
            msg("Choose a stronger brake, or a higher ratio between brake and screw"),
            message=msg(
                "Back-driving torque at the brake × {0:g} (our safety factor)", BRAKE_SAFETY
            ),
        )
    ]


def guide_roller(
    entry: GuideRoller,
    *,
    load_kn: float,
    arm_mm: float,
    spacing_mm: float,
    speed_mm_s: float,
    axial_kn: float = 0,
) -> list[Finding]:
    """A carriage on two rails, with `load_kn` at `arm_mm` from where it hangs."""
    radial_kn = load_kn * arm_mm / (2 * spacing_mm)
    rpm = speed_mm_s * 60 / (pi * entry.diameter_mm)
    wider = msg("Set the rollers further apart, shorten the arm, or choose a larger size")
    limits = [
        ("load", radial_kn, entry.radial_kn, "kN", wider),
        (msg("speed"), rpm, entry.max_rpm, "rpm", msg("Lower the speed")),
    ]
    if axial_kn:
        limits.append(
            (msg("axial load"), axial_kn, entry.axial_kn, "kN", msg("Choose a larger size"))
        )
    return [
        at_most(
            f"guide_roller_{what.replace(' ', '_')}",
            value,
            limit,
            unit,
            entry.source,
            remedy,
            message=msg("Guide roller {0}: {1}", entry.code, what),
        )
        for what, value, limit, unit, remedy in limits
    ]
