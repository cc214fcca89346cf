"""Whether a chip's heap holds the parts of the firmware that a configuration loads."""

from jackguard.host.language import msg
from jackguard.host.plan.image import needs_room, unpack
from jackguard.shared import codes, driveblock, ioblock, params, signals

ROOMY_BOARD = "cytron-iriv"
# At rest. A parameter change takes up to 8 KB more, and a fifth of a Pico's 240 KB stays free.
RP2040_KB = 192
_CORE_KB = 147.7
_JOB_KB = 0.33
_PEER_KB = 0.16


def heap_kb(data: bytes, ethernet: bool = False, bus: bool = False) -> float:
    """On an RP2040 at rest, as the emulated board shows it; `make hil` checks these figures.

    `ethernet`: the board's own is on, even if the configuration does not ask for it.
    `bus`: it has an RS-485 port for a host.
    """
    image = unpack(data)
    p, block = image.all_params, image.drive
    kind, force = p[params.POSITION_KIND], p[params.FORCE_PARTS]
    with_io = block[driveblock.FORMAT] == driveblock.WITH_IO
    jobs = len(block[ioblock.JOBS :]) // ioblock.JOB_WORDS * with_io
    on_modbus = block[driveblock.KIND] == driveblock.KIND_MODBUS
    members = p[params.GROUP_SIZE]
    untaught = p[params.BAND_PERCENT] and not force & params.FORCE_BAND
    force |= params.FORCE_BAND * bool(untaught)
    parts_kb = (
        (16.0, ethernet or (with_io and block[ioblock.NETWORK])),
        (9.0, on_modbus or jobs),
        (1.3, not on_modbus),
        (3.8 + _JOB_KB * jobs, jobs),
        (1.3, on_modbus and block[driveblock.TORQUE] == driveblock.ABSENT),
        (1.8, force or p[params.RATED_SLIP_UM_S] or p[params.LOAD_SOURCE] == params.LOAD_CELL),
        (5.2, force),
        (3.5, force & params.FORCE_SEAT),
        (2.3, force & params.FORCE_POWER),
        (7.7, members),
        (5.3 + _PEER_KB * members, members and p[params.GROUP_NUMBER] == 1),
        (1.7, members and bus),  # a single axis is always reckoned with it
        (2.3, p[params.CONTACTORS]),
        (0.6, p[params.INPUTS_USED] & signals.IN_CONTACTOR),
        (0.6, kind == params.POSITION_PULSE),
        (2.7, kind == params.POSITION_ANALOGUE),
        (4.2, kind == params.POSITION_NONE),
        (0.6, p[params.ROTATION_UM] or p[params.LOOSE_PERMILLE]),
        (3.1, p[params.SENSOR_RAW]),
        (0.8, p[params.GAP_SENSORS]),
        (1.3, p[params.STATUS_OUTPUTS]),
        # What `teach` and `commission` are yet to add to the configuration.
        (2.5, untaught),
        (0.4, "[measured]" not in image.text),
    )
    # The board keeps two copies of the configuration.
    return _CORE_KB + 2 * len(data) / 1024 + sum(kb for kb, loaded in parts_kb if loaded)


def lack_of_room(board: int, data: bytes, ethernet: bool = False, bus: bool = False) -> str | None:
    """Why a board of this codes.BOARD_* cannot take the configuration."""
    if board == codes.BOARD_ESP32 and needs_room(data):
        return msg(
            "the ESP32 has no room for I/O modules, Modbus TCP, a seat, a load curve, a band or "
            "a power transducer"
        )
    if board == codes.BOARD_RP2040 and (needed_kb := heap_kb(data, ethernet, bus)) > RP2040_KB:
        return msg(
            "the RP2040 has no room for all these features at once: they take {0:.1f} KB of "
            "memory, and it has {1} KB for them",
            needed_kb,
            RP2040_KB,
        )
    return None
