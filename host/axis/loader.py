"""Reads an axis file and resolves the parts that it names."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PureWindowsPath
from statistics import fmean
from typing import Any

from jackguard.host.axis import extension, gear_unit
from jackguard.host.axis.force import value_at
from jackguard.host.axis.jack import Jack, resolve_jack
from jackguard.host.axis.lookup import look_up
from jackguard.host.axis.motor import Motor, resolve_motor
from jackguard.host.axis.screw import Screw
from jackguard.host.axis.sections import AxisFile
from jackguard.host.axis.settings import MeasuredSettings
from jackguard.host.axis.train import Train, resolve_line
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.gears import entries
from jackguard.host.catalogue.inch_pound import in_metric, quoting_as_typed
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import read_text
from jackguard.host.tomlfile import check_version, parse_toml, validate
from jackguard.shared import forceblock

FORMAT_VERSION = 1
_UNMEASURED = MeasuredSettings()


@dataclass(frozen=True)
class Axis:
    name: str
    text: str
    source: str
    folder: Path | None
    catalogue: Catalogue
    file: AxisFile
    train: Train
    guide_roller: entries.GuideRoller | None

    @property
    def jack(self) -> Jack:
        return self.train.jack

    @property
    def screw(self) -> Screw:
        return self.train.screw

    @property
    def motor(self) -> Motor:
        return self.train.motor

    @property
    def gear_unit(self) -> gear_unit.GearUnit | None:
        return self.train.gear_unit

    @property
    def stroke_mm(self) -> float:
        return self.file.jack.stroke_mm

    @property
    def count(self) -> int:
        return self.file.jack.count

    @property
    def load_n(self) -> float:
        """Per jack."""
        return 1000 * self.file.load.force_kn

    def load_at_n(self, position_mm: float) -> float:
        """Negative where the curve has changed sides."""
        curve = self.file.load.curve
        return 1000 * value_at(curve, position_mm) if curve else self.load_n

    @cached_property
    def cell_loads_n(self) -> list[float]:
        """The mean working load in each of the parts of the stroke that the board knows."""
        step_mm = self.stroke_mm / forceblock.CELLS / 4
        loads = [abs(self.load_at_n((n + 0.5) * step_mm)) for n in range(4 * forceblock.CELLS)]
        return [fmean(loads[n : n + 4]) for n in range(0, len(loads), 4)]

    def mean_load_n(self, power: int = 1) -> float:
        """Over the heaviest stretch that the cycle's travel can cover. Wear may go with a power."""
        if not self.file.load.curve:
            return self.load_n
        cycle, loads = self.file.cycle, [load_n**power for load_n in self.cell_loads_n]
        share = ((cycle and cycle.travel_mm) or 0.9 * self.stroke_mm) / self.stroke_mm
        cells = min(int(share * len(loads)) + 1, len(loads))
        means = (fmean(loads[n : n + cells]) for n in range(len(loads) - cells + 1))
        return float(max(means) ** (1 / power))

    @property
    def hardest_n(self) -> float:
        """The most that the motor must move: the working load, or a seat's force."""
        seat = self.file.seat
        return max(self.load_n, 1000 * max(seat.force_kn, seat.unseat_kn or 0) if seat else 0)

    @property
    def changes_sides(self) -> bool:
        return any(kn < 0 for _, kn in self.file.load.curve or ())

    @property
    def opposes(self) -> str:
        """A load that changes sides opposes each direction somewhere."""
        return "both" if self.changes_sides else self.file.load.opposes

    @property
    def pushing_sign(self) -> int:
        """The direction in which the screw extends, up being 1."""
        load = self.file.load
        return (-1 if load.opposes == "down" else 1) * (-1 if load.direction == "tension" else 1)

    @property
    def cell_sign(self) -> int:
        """The direction whose force a load cell reads."""
        return self.file.seat.way if self.file.seat else self.load_sign

    @property
    def home_sign(self) -> int:
        """The end whose switch gives the reference. One behind a seat cannot be reached."""
        return 1 if self.file.seat and self.file.seat.end == "lower" else -1

    @property
    def power_range_kw(self) -> float:
        return self.file.load.power_range_kw or 2.5 * self.motor.power_kw

    @property
    def compressed(self) -> bool:
        """A load that opposes both directions compresses the screw in one of them."""
        return self.file.load.direction == "compression" or self.opposes == "both"

    @property
    def load_sign(self) -> int:
        """The direction that the load opposes, up being 1; of two, the one in compression."""
        if self.opposes == "both":
            return self.pushing_sign
        return -1 if self.opposes == "down" else 1

    @property
    def on_mains(self) -> bool:
        """Contactors switch the motor, so it has one speed."""
        return self.file.drive.is_contactor

    def opposed(self, up: bool) -> bool:
        return self.opposes != ("down" if up else "up")

    def aided(self, up: bool) -> bool:
        """Whether the load may drive this move. One that opposes both may drive either."""
        return self.opposed(not up)

    @property
    def measured(self) -> MeasuredSettings:
        return self.file.measured or _UNMEASURED

    @property
    def brake_open_ms(self) -> int:
        return _brake_ms(self.file.motor.brake_open_ms, self.measured.brake_open_ms)

    @property
    def brake_close_ms(self) -> int:
        return _brake_ms(self.file.motor.brake_close_ms, self.measured.brake_close_ms)

    @property
    def cell_range_kn(self) -> float:
        return self.file.load.cell_range_kn or self.jack.rated_kn

    @property
    def free_length_mm(self) -> float:
        return self.file.load.free_length_mm or extension.default_free_length_mm(self.train)

    @property
    def duty_window_s(self) -> int:
        """The axis file can only shorten the window of a jack that has its own."""
        duty, own_s = self.file.duty, self.jack.stated.duty_window_s
        if own_s and "window_s" not in duty.model_fields_set:
            return own_s
        return min(duty.window_s, own_s or duty.window_s)

    @property
    def wear_limit_percent(self) -> float:
        wear, own = self.file.wear, self.jack.stated.wear_limit_percent
        if own and "limit_percent" not in wear.model_fields_set:
            return own
        return min(wear.limit_percent, own or wear.limit_percent)

    @property
    def ambient_c(self) -> float:
        return self.file.site.ambient_c


def _brake_ms(stated_ms: int, measured_ms: int | None) -> int:
    """Every margin allows for a brake that takes 30 % longer than the axis file says, and a
    measurement is good to 30 ms."""
    return measured_ms if measured_ms and measured_ms > 1.3 * stated_ms + 30 else stated_ms


def _top_rpm(train: Train) -> float:
    """The motor's rated speed, or more if the file asks for it and the drive can."""
    motor, file = train.motor, train.file
    wanted_share = (file.motion.speed_mm_s or 0) / train.rated_speed_mm_s
    return motor.rated_rpm * max(1.0, min(wanted_share, file.drive.max_hz / motor.rated_hz))


def _train(file: AxisFile, catalogue: Catalogue) -> Train:
    jack, screw = resolve_jack(file.jack, catalogue)
    motor = resolve_motor(file.motor, catalogue)
    train = Train(file, jack, screw, motor, None, resolve_line(file, catalogue))
    if file.gear_unit:
        rated_at = partial(
            gear_unit.resolve, file.gear_unit, ambient_c=file.site.ambient_c, catalogue=catalogue
        )
        # The unit's ratio tells the motor's top speed, at which its ratings are lowest.
        train = replace(train, gear_unit=rated_at(input_rpm=motor.rated_rpm))
        train = replace(train, gear_unit=rated_at(input_rpm=_top_rpm(train)))
    if file.motor.brake_model and file.motor.brake_torque_nm is None:
        # This brake sits on a jack's input shaft, behind any reduction.
        motor = replace(motor, brake_torque_nm=motor.brake_torque_nm / train.ratio)
    return replace(train, motor=motor)


def parse_axis(text: str, source: str, folder: Path | None = None) -> Axis:
    """`source` names the text in errors. Files that it names are looked for in `folder`."""
    data = parse_toml(text, source)
    check_version(data, source, FORMAT_VERSION)
    with quoting_as_typed(data):
        return _axis(data, text, source, folder)


def _axis(data: dict[str, Any], text: str, source: str, folder: Path | None) -> Axis:
    file = validate(AxisFile, in_metric(AxisFile, data, msg("{0}: ", source)), source)
    try:
        paths = (PureWindowsPath(name).as_posix() for name in file.catalogues)
        catalogue = Catalogue(Path(folder or "", path) for path in paths)
        train = _train(file, catalogue)
        roller = None
        if file.guide:
            roller = look_up(catalogue, entries.GUIDE_ROLLER, file.guide.roller, "guide.roller")
    except BadInput as error:
        raise type(error)(msg("{0}: {1}", source, error)) from None
    name = file.name or PureWindowsPath("".join(source)).stem[:32]  # a message is no path
    return Axis(name, text, source, folder, catalogue, file, train, roller)


def load_axis(path: Path | str) -> Axis:
    return parse_axis(read_text(path), str(path), Path(path).parent)
