"""The modules of one axis: their addresses, and the signal on each channel.

It follows from the axis file alone. A module that is listed takes all that it has channels for.
"""

from dataclasses import dataclass
from itertools import count

from jackguard.host.axis import Axis
from jackguard.host.drives import ModbusProfile, load_profile
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.modules import signals
from jackguard.host.modules.profile import Bank, ModuleProfile, load_module
from jackguard.shared import ioblock


@dataclass(frozen=True)
class Settings:
    baud: int
    parity: str
    stop_bits: int

    @property
    def char_ms(self) -> float:
        return 1000 * (9 + self.stop_bits + (self.parity != "none")) / self.baud

    def __str__(self) -> str:
        return msg("{0} 8{1}{2}", self.baud, self.parity[0].upper(), self.stop_bits)


@dataclass(frozen=True)
class Module:
    """Each list holds the signals of its channels, from the first on."""

    name: str
    profile: ModuleProfile
    unit: int
    temperature: list[str]
    current: list[str]
    inputs: list[str]
    outputs: list[str]

    @property
    def carried(self) -> list[str]:
        return self.temperature + self.current + self.inputs + self.outputs


def drive_on_line(axis: Axis) -> ModbusProfile | None:
    profile = load_profile(axis.file.drive.profile, axis.folder)
    return profile if isinstance(profile, ModbusProfile) else None


def line_settings(axis: Axis) -> Settings:
    """The drive's. With no drive on the line, what modules have as delivered."""
    given, drive = axis.file.drive, drive_on_line(axis)
    usual = drive.line if drive else Settings(9600, "none", 1)
    return Settings(
        given.baud or usual.baud, given.parity or usual.parity, given.stop_bits or usual.stop_bits
    )


def _take(waiting: list[str], bank: Bank | None) -> list[str]:
    taken = waiting[: min(bank.channels, ioblock.MOST_TARGETS) if bank else 0]
    del waiting[: len(taken)]
    return taken


def modules_of(axis: Axis) -> list[Module]:
    entries = axis.file.io.entries
    if not entries:
        return []
    drive = drive_on_line(axis)
    units = [entry.address for entry in entries if entry.address]
    units += [axis.file.drive.unit or drive.line.unit] if drive else []
    if twice := next((unit for unit in units if units.count(unit) > 1), None):
        raise BadInput(
            msg("io.modules: two devices on the drive's line have Modbus address {0}", twice)
        )
    free = (unit for unit in count(2) if unit not in units)

    sensor, baud = axis.file.temperature.sensor, line_settings(axis).baud
    temperature = ["temperature"]
    current = signals.current_loops(axis)
    inputs = [*signals.BUTTONS, *signals.slow_inputs(axis)]
    outputs = ["lamp", "ready", "service_due", *signals.status_outputs(axis)]
    outputs += signals.seat_outputs(axis)
    found = []
    for entry in entries:
        profile = load_module(entry.profile, axis.folder)
        if baud > profile.max_baud:
            raise BadInput(
                msg(
                    "drive.baud = {0}: the {1} goes up to {2}",
                    baud,
                    profile.title,
                    profile.max_baud,
                )
            )
        fits = profile.temperature and profile.temperature.sensor == sensor
        found.append(
            Module(
                entry.profile,
                profile,
                entry.address or next(free),
                _take(temperature, profile.temperature if fits else None),
                _take(current, profile.current),
                _take(inputs, profile.inputs),
                _take(outputs, profile.outputs),
            )
        )
    return found


def carried(axis: Axis) -> set[str]:
    return {name for module in modules_of(axis) for name in module.carried}
