"""The makers' figures that a technician needs for each service."""

from jackguard.host.axis import Axis
from jackguard.host.catalogue.gears.entries import BRAKE
from jackguard.host.language import msg

BRAKE_GAP = "brake_gap"
TITLES = {
    "lubrication": msg("Screw grease"),
    "regrease": msg("Gear grease"),
    "oil": msg("Gear unit oil"),
    BRAKE_GAP: msg("Brake air gap"),
}
_BALL_SCREW_ML_PER_MM = 0.1  # of its diameter (Nozag 7.8.1)


def upkeep(axis: Axis) -> dict[str, str]:
    """By the name of the service."""
    found = {}
    if axis.screw.ball:
        found["lubrication"] = msg(
            "about {0:g} ml a nut", _BALL_SCREW_ML_PER_MM * axis.screw.diameter_mm
        )
    if axis.jack.stated.grease_cm3 and axis.file.jack.lubrication == "grease":
        found["regrease"] = msg("a jack's gear holds {0:g} cm³", axis.jack.stated.grease_cm3)
    if axis.gear_unit and (quantity := axis.gear_unit.oil_quantity):
        found["oil"] = msg("about {0}", quantity)
    if axis.file.motor.brake_model:
        brake = axis.catalogue.find(BRAKE, axis.file.motor.brake_model)
        if brake.air_gap_mm:
            found[BRAKE_GAP] = msg("set to {0:g} mm, at most {1:g} mm", *brake.air_gap_mm)
            if brake.min_rotor_mm:
                found[BRAKE_GAP] += msg("; rotor at least {0:g} mm thick", brake.min_rotor_mm)
    return found
