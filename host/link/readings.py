"""What a board shows, in everyday units. None means not fitted, or not known.

`raw` holds the registers by their names in the register map.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from jackguard.host.link import layouts
from jackguard.shared import codes, faults, registers
from jackguard.shared.table import Table

_NEVER = 0xFFFF


def _scaled(value: int, divisor: int) -> float | None:
    return None if value == -registers.NO_VALUE else value / divisor


def _names(table: Table, *words: int) -> tuple[str, ...]:
    bits = sum(word << 16 * index for index, word in enumerate(words))
    return tuple(table[bit].name for bit in range(bits.bit_length()) if bits >> bit & 1)


@dataclass(frozen=True)
class Status:
    state: str
    homed: bool
    in_motion: bool
    position_mm: float  # meaningful when homed
    speed_mm_s: float
    duty_used_percent: float  # of the window
    duty_limit_percent: float
    stroke_wait_s: int | None  # None if a full stroke never fits in one move
    temperature_c: float | None
    temperature_measured: bool
    nut_temperature_c: float | None
    wear_mm: float
    wear_measured: bool
    life_used_percent: float
    ball_screw: bool
    load_kn: float
    load_measured: bool
    torque_percent: float | None
    steady: bool
    starts: int
    faults: tuple[str, ...]
    warnings: tuple[str, ...]
    outcome: str
    holder: str
    inputs: int
    access: bool
    code_set: bool
    clock_known: bool
    last_event: int
    raw: Mapping[str, int] = field(repr=False, compare=False)
    position_estimated: bool = False
    seated: bool = False

    @classmethod
    def parse(cls, data: bytes) -> Self:
        raw = layouts.STATUS.parse(data)
        flags = _names(registers.FLAGS, raw["flags"])
        return cls(
            state=codes.STATES[raw["state"]].name,
            homed="homed" in flags,
            in_motion="in_motion" in flags,
            position_mm=raw["position_um"] / 1000,
            speed_mm_s=raw["speed_um_s"] / 1000,
            duty_used_percent=raw["duty_used"] / 100,
            duty_limit_percent=raw["duty_limit"] / 100,
            stroke_wait_s=None if raw["stroke_wait_s"] == _NEVER else raw["stroke_wait_s"],
            temperature_c=_scaled(raw["housing_dc"], 10),
            temperature_measured="temperature_measured" in flags,
            nut_temperature_c=_scaled(raw["nut_dc"], 10),
            wear_mm=raw["wear_um"] / 1000,
            wear_measured="wear_measured" in flags,
            life_used_percent=raw["life_used_permille"] / 10,
            ball_screw="ball_screw" in flags,
            load_kn=raw["load_dan"] / 100,
            load_measured="load_measured" in flags,
            torque_percent=_scaled(raw["torque_permille"], 10),
            steady="steady" in flags,
            starts=raw["starts"],
            faults=_names(faults.FAULTS, raw["faults_0"], raw["faults_1"], raw["faults_2"]),
            warnings=_names(faults.WARNINGS, raw["warnings_0"], raw["warnings_1"]),
            outcome=codes.OUTCOMES[raw["outcome"]].name,
            holder=codes.SOURCES[raw["holder"]].name,
            inputs=raw["inputs"],
            access=bool(raw["access"]),
            code_set="code_set" in flags,
            clock_known="clock_known" in flags,
            last_event=raw["last_event"],
            position_estimated="position_estimated" in flags,
            seated="seated" in flags,
            raw=raw,
        )


@dataclass(frozen=True)
class Detail:
    contacts: int
    outputs: int
    encoder_count: int
    command_hz: float
    drive_hz: float
    drive_current_a: float | None
    drive_code: int
    drive_misses: int
    gear_temperature_c: float | None
    sensor_temperature_c: float | None
    starts_in_hour: int
    gear_duty_used_percent: float
    sensor_wear_mm: tuple[float | None, ...]
    overrun_mm: float
    upper_found_mm: float | None
    soft_low_mm: float
    soft_high_mm: float
    stroke_mm: float
    uptime_s: int
    raw: Mapping[str, int] = field(repr=False, compare=False)

    @classmethod
    def parse(cls, data: bytes) -> Self:
        raw = layouts.DETAIL.parse(data)
        return cls(
            contacts=raw["contacts"],
            outputs=raw["outputs"],
            encoder_count=raw["encoder_count"],
            command_hz=raw["command_chz"] / 100,
            drive_hz=raw["drive_chz"] / 100,
            drive_current_a=raw["drive_current_ca"] / 100 if raw["drive_current_ca"] >= 0 else None,
            drive_code=raw["drive_code"],
            drive_misses=raw["drive_misses"],
            gear_temperature_c=_scaled(raw["gear_dc"], 10),
            sensor_temperature_c=_scaled(raw["sensor_dc"], 10),
            starts_in_hour=raw["starts_in_hour"],
            gear_duty_used_percent=raw["gear_duty_used"] / 100,
            sensor_wear_mm=tuple(_scaled(raw[f"wear_{n}_um"], 1000) for n in (1, 2, 3, 4)),
            overrun_mm=raw["overrun_um"] / 1000,
            upper_found_mm=raw["upper_found_um"] / 1000 or None,
            soft_low_mm=raw["soft_low_um"] / 1000,
            soft_high_mm=raw["soft_high_um"] / 1000,
            stroke_mm=raw["stroke_um"] / 1000,
            uptime_s=raw["uptime_s"],
            raw=raw,
        )


@dataclass(frozen=True)
class Identity:
    name: str
    serial: str
    board: str
    firmware: str
    config_crc: str
    raw: Mapping[str, Any] = field(repr=False, compare=False)

    @classmethod
    def parse(cls, data: bytes) -> Self:
        raw = layouts.IDENTITY.parse(data)
        version = raw["firmware"]
        name = raw["name"].rstrip(b"\0").decode(errors="replace")
        return cls(
            name="".join(letter if letter.isprintable() else "?" for letter in name),
            serial=raw["serial"].hex(),
            board=codes.BOARDS[raw["board"]].name,
            firmware=f"{version // 10000}.{version // 100 % 100}.{version % 100}",
            config_crc=raw["config_crc"].hex(),
            raw=raw,
        )


@dataclass(frozen=True)
class Snapshot:
    """All three blocks, from one request."""

    status: Status
    detail: Detail
    identity: Identity

    @classmethod
    def parse(cls, data: bytes) -> Self:
        return cls(
            Status.parse(data),
            Detail.parse(data[2 * layouts.DETAIL.address :]),
            Identity.parse(data[2 * layouts.IDENTITY.address :]),
        )
