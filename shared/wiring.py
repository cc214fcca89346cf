"""What `jackguard flash` makes of a board file, and a port is started with. Types only."""

from typing import TypedDict


class LinePins(TypedDict):
    uart: int
    tx: int
    rx: int
    rx_pull: bool  # the chip can pull `rx` up
    driver_enable: int | None  # None for a transceiver that switches by itself
    enable_level: int  # of that pin while the driver is on


class EthernetPins(TypedDict):
    spi: int
    sck: int
    mosi: int
    miso: int
    select: int
    reset: int


class Network(TypedDict):
    address: bytes  # the gateway, the mask and the board's own; empty for DHCP
    port: int
    clients: bytes  # four for each address that may connect; empty for any
    read_only: bool
    mark: int  # a checksum of these, from 2 to 65535


class Wiring(TypedDict):
    unit: int
    baud: int
    parity: int  # 0 none, 1 odd, 2 even
    stop_bits: int
    bus: LinePins | None
    drive: LinePins | None
    encoder: tuple[int, int] | None  # A twice, if it has no B
    closed_level: int  # of an input's pin while its contact is closed
    no_pull: list[int]  # input pins whose level an outside circuit sets
    inputs: dict[int, int]  # signals.IN_* -> pin
    outputs: dict[int, int]  # signals.OUT_* -> pin
    analogue: dict[int, int]  # signals.ADC_* -> pin
    shunt_ohms: int  # of each 4..20 mA input
    speed: int | None
    speed_pwm_hz: int
    alive: int | None  # toggles for a watchdog relay
    clock: tuple[int, int, int] | None  # a clock chip's I2C address, SDA and SCL
