"""The protections of an axis. A new one is a line here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.drive import DriveGuard
from jackguard.firmware.guards.duty import DutyGuard
from jackguard.firmware.guards.endstops import EndStopGuard
from jackguard.firmware.guards.heat import HeatGuard
from jackguard.firmware.guards.interlock import InterlockGuard
from jackguard.firmware.guards.load import LoadGuard
from jackguard.firmware.guards.motor import MotorGuard
from jackguard.firmware.guards.standstill import StandstillGuard
from jackguard.firmware.guards.wear import WearGuard
from jackguard.firmware.sensors.load import Load

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Guard, Setup
    from jackguard.firmware.sensors.gap import GapSensor
    from jackguard.firmware.sensors.slip import Slip
    from jackguard.firmware.sensors.thermometer import Thermometer


class Options:
    """The guards and sensors that only some axes have. `parts` fills in those of this one."""

    load = Load
    load_guard = LoadGuard
    contactors: type[Guard] | None = None
    modules: type[Guard] | None = None
    wire: type[Guard] | None = None
    tracking: type[Guard] | None = None
    coupling: type[Guard] | None = None
    thermometer: type[Thermometer] | None = None
    gap: type[GapSensor] | None = None
    slip: type[Slip] | None = None


class Guards:
    def __init__(self, setup: Setup, options: Options) -> None:
        def made(kind: type[Guard] | None) -> Guard | None:
            return kind(setup) if kind else None

        # The status registers and the commands need these by name.
        self.wear = WearGuard(setup, options.gap)
        self.heat = HeatGuard(setup, options.thermometer)
        self.duty = DutyGuard(setup)
        self.load = options.load_guard(setup)
        # The order is that of the reasons given for a refusal, and of the names for a fault.
        fitted = (
            InterlockGuard(setup),
            EndStopGuard(setup),
            made(options.contactors),
            DriveGuard(setup),
            made(options.modules),
            made(options.wire),
            self.load,
            made(options.tracking),
            made(options.coupling),
            StandstillGuard(setup),
            self.wear,
            self.heat,
            self.duty,
            MotorGuard(setup),
        )
        self.all: list[Guard] = [guard for guard in fitted if guard is not None]
