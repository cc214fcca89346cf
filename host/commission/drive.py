"""The drive's settings and link, and the analogue sensors, once the axis file is active."""

from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Tripped
from jackguard.host.commission.moves import clear_faults
from jackguard.host.drives import ModbusProfile
from jackguard.host.language import msg
from jackguard.host.link.drive_link import drive_link
from jackguard.host.plan.overload import drive_limit_text
from jackguard.shared import faults

_LISTEN_S = 3.0
_LOOKS = 60
_MAX_HZ = "drive.max_hz"
_NOISY_SHARE = 0.1  # of the looks at which the drive's last reply was missing


def prove_drive(job: Job) -> None:
    profile = job.drive
    rows = (
        msg("- {0}: {1} ({2})", *map(msg, (row.parameter, row.value, row.purpose)))
        for row in profile.settings
    )
    max_hz = msg("{0:g} Hz", job.axis.file.drive.max_hz)
    lines = [row.replace(_MAX_HZ, max_hz) for row in rows]
    job.engineer.tell(
        msg("\n").join(
            [msg("Settings for {0}:", msg(profile.title)), *lines, *map(msg, profile.wiring)]
        )
    )
    if job.axis.on_mains:
        _prove_contactors(job)
    else:
        _prove_vfd(job)
    status, detail = clear_faults(job), job.client.detail()
    if detail.sensor_temperature_c is not None:
        job.note(msg("Temperature sensor"), msg("{0:.1f} °C", detail.sensor_temperature_c))
    if job.axis.file.load.source == "cell":
        job.note(msg("Load cell"), msg("{0:.2f} kN", status.load_kn))
    for number, wear_mm in enumerate(detail.sensor_wear_mm, 1):
        if wear_mm is not None:
            job.note(msg("Gap sensor {0}", number), msg("{0:.2f} mm of wear", wear_mm))


def _prove_vfd(job: Job) -> None:
    limit = drive_limit_text(job.axis)
    job.engineer.tell(msg("- Torque limit: {0} (backs up the overload trip)", limit))
    job.note(msg("Torque limit"), limit)
    job.require("drive-set", msg("Is the drive set so, and switched on?"))
    if isinstance(job.drive, ModbusProfile):
        _prove_link(job, job.drive)
    else:
        _prove_enable(job)
        job.note(
            msg("Drive"), msg("by its terminals; it shows that it is disabled while enable is off")
        )


def _prove_contactors(job: Job) -> None:
    drive = job.axis.file.drive
    job.require("drive-set", msg("Are the contactors wired so, and is their mains on?"))
    question = msg("Does the enable output switch a line contactor ahead of the reversing pair?")
    if job.engineer.agree("line-contactor", question) != drive.line_contactor:
        cause = (
            msg("the axis file says that there is a line contactor")
            if drive.line_contactor
            else msg("the axis file says that there is no line contactor")
        )
        remedy = msg("Only a line contactor stops the motor if another contactor welds.")
        mistake = Mistake("line_contactor", cause, remedy)
        job.settle_in_file(mistake, {"drive.line_contactor": not drive.line_contactor})
    if not job.engineer.agree("dropped-out", msg("The outputs are off. Is every contactor open?")):
        raise Tripped(["contactor_welded"])
    job.note(msg("Contactors"), msg("interlocked; {0} ms of dead time", drive.dead_time_ms))
    job.put_in_force()


def _prove_enable(job: Job) -> None:
    """Homing tests this by itself, but only a drive that reports can tell it the result."""
    question = msg(
        "The enable line is off now. Does the drive show that it is disabled, or coasting?"
    )
    if not job.engineer.agree("drive-disabled", question):
        raise Tripped(["enable_stuck"])


def _prove_link(job: Job, profile: ModbusProfile) -> None:
    while True:
        job.put_in_force()
        given, usual = job.axis.file.drive, profile.line
        unit = given.unit or usual.unit
        framing = (
            f"8{(given.parity or usual.parity)[0].upper()}{given.stop_bits or usual.stop_bits}"
        )
        line = msg("{0} baud {1}", given.baud or usual.baud, framing)
        missed = _missed_share(job)
        _refuse_if_heard(job, missed)
        if missed < 1:
            break
        _ask_address(job, unit, line)
    if missed > _NOISY_SHARE:
        raise Mistake(
            "drive_link_noisy",
            msg("the drive's replies often go missing"),
            msg(
                "Check the line's termination, bias and shield, and keep it away from the motor "
                "cable."
            ),
        )
    job.note(msg("Drive"), msg("{0} answers at address {1} at {2}", profile.title, unit, line))


def _refuse_if_heard(job: Job, missed: float) -> None:
    """A drive that refuses, or is late, has sound wires and the right address."""
    link = drive_link(job.client)
    if link and link.late_ms:
        fault, figure = (
            faults.FAULTS[faults.DRIVE_LATE],
            msg("{0} ms after the request", link.late_ms),
        )
    elif link and link.last_exception and missed > _NOISY_SHARE:
        fault, figure = faults.FAULTS[faults.DRIVE_EXCEPTION], link.last_exception
    else:
        return
    raise Mistake(fault.name, msg("{0}: {1}", msg(fault.meaning), figure), fault.remedy)


def _missed_share(job: Job) -> float:
    job.engineer.show(msg("Listening to the drive"))
    missed = 0
    for _ in range(_LOOKS):
        job.sleep(_LISTEN_S / _LOOKS)
        missed += job.client.detail().drive_misses > 0
    return missed / _LOOKS


def _ask_address(job: Job, unit: int, line: str) -> None:
    """Asked, not searched for: a request meant for a drive could harm another device."""
    shown = job.engineer.number(
        "drive-unit",
        msg("The drive does not answer. Which Modbus address does its keypad show? Enter if none."),
        "",
        1,
        247,
    )
    if shown is None or round(shown) == unit:
        raise Mistake(
            "drive_silent",
            msg("the drive does not answer at address {0} at {1}", unit, line),
            msg(
                "Check its mains, swap the A and B wires, and compare its line settings. Some "
                "drives take a new setting only after their power has been off."
            ),
        )
    mistake = Mistake(
        "wrong_drive_unit",
        msg("the drive has address {0:.0f}, and the board asks for {1}", shown, unit),
        msg("Set the drive to {0}, or let the axis file say so.", unit),
    )
    job.settle_in_file(mistake, {"drive.unit": round(shown)})
