"""Prints docs/reference/registers.md from the tables in shared/. Run `make docs-registers`."""

import sys
from collections.abc import Callable, Iterable
from inspect import cleandoc

from jackguard.host.link import layouts
from jackguard.shared import codes, config, eventlog, faults, registers, signals
from jackguard.shared.table import Entry


def _table(
    entries: Iterable[Entry], number: str, show: Callable[[int], object] = lambda n: n
) -> str:
    listed = list(entries)
    columns: dict[str, Callable[[Entry], object]] = {
        number: lambda entry: show(entry.number),
        "name": lambda entry: f"`{entry.name}`",
        "type": lambda entry: entry.kind,
        "meaning": lambda entry: entry.meaning,
        "event's value": lambda entry: entry.value + f" ({entry.unit})" * bool(entry.unit),
        "remedy": lambda entry: entry.remedy,
    }
    used = {title: cell for title, cell in columns.items() if any(map(cell, listed))}
    rows = [list(used), ["---"] * len(used)]
    rows += [[str(cell(entry)) for cell in used.values()] for entry in listed]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _signals(prefix: str) -> str:
    bits = {value: name for name, value in vars(signals).items() if name.startswith(prefix)}
    return ", ".join(
        f"{value.bit_length() - 1} {name.removeprefix(prefix).lower()}"
        for value, name in sorted(bits.items())
    )


def _plc_move() -> str:
    r = registers
    return f"""\
## A move by ticket

1. Read `next_ticket` (input register {r.NEXT_TICKET}).
2. Write holding registers {r.COMMAND} to {r.TICKET}: command {codes.COMMAND_MOVE}, the position \
in µm as two words, the speed in % (0 is the top speed), and that ticket. If no reply comes, send \
the same request again.
3. Poll the status until `answered_ticket` is that ticket. `result` is 0, or says why the move is \
refused; `result_value` then holds the seconds to wait.
4. While the flag `in_motion` is set, write `heartbeat` (holding register {r.HEARTBEAT}) every 100 \
to 200 ms. Silence for the heartbeat time (1 s unless the axis file sets another) ramps the axis \
to rest.
5. Read `outcome`: {codes.OUTCOME_ARRIVED} means that it arrived.

A PLC that writes registers {r.COMMAND} to {r.TICKET} in every cycle needs no separate heartbeat \
(but see the [warning about gateways](../manual/plc.md#behind-a-gateway)), \
and starts the next move by changing the ticket. The board does not hear while it writes its \
flash, which it does only at rest: repeat a request that gets no reply within 200 ms.

With `mbpoll`, a move to 250 mm (250000 µm = 3 × 65536 + 53392). On a pseudo-terminal, use \
`-P none`.

```sh
MB="mbpoll -m rtu -b 19200 -P even -a 1 -0"
$MB -t 3 -r 0 -c 32 -1 /dev/ttyUSB0                 # the status block; note [{r.NEXT_TICKET}]
$MB -t 4 -r {r.COMMAND} /dev/ttyUSB0 {codes.COMMAND_MOVE} 3 53392 0 $TICKET
while sleep 0.2; do $MB -t 4 -r {r.HEARTBEAT} /dev/ttyUSB0 0; done   # the heartbeat; Ctrl-C ends it
```"""


def render() -> str:
    r = registers
    words = layouts.EVENT.count
    sections = [
        "# Modbus registers",
        "<!-- Generated from shared/ by `make docs-registers`. -->",
        f"Version {r.MAP_VERSION} of the map. The RS-485 port and the USB port serve the same "
        "registers with Modbus RTU functions 3, 4, 6, 8, 16, 23 and 43/14. "
        "So does the board's own Modbus TCP. The line defaults to "
        "19200 8E1, address 1; the board file and `jackguard line` set both. A program gives "
        "commands with tickets, as below; a PLC may prefer the [control word](../manual/plc.md). "
        "[registers.csv](registers.csv) lists the registers for a tag table.",
        cleandoc(r.__doc__ or "").removeprefix("The register map. "),
        _plc_move(),
        "## The line",
        "A reply starts no sooner than 3.5 characters after the request, or 1.75 ms above 19200 "
        "baud. The board follows other devices' frames on a shared bus, and copes with an echo, "
        "with stray zeros, and with pauses of up to 25 ms inside a frame. Straight after a damaged "
        "frame, a reply can come 25 ms later than usual, so give a master a time-out of at least "
        "100 ms.",
        "## Holding registers",
        _table([*r.CONTROL, *r.CYCLIC], "address"),
        _table(r.CONTROL_BITS, "bit of `control`"),
        f"Holding registers {r.MIRROR} to {r.MIRROR + r.MIRRORED - 1} are a read-only mirror of "
        f"input registers 0 to {r.MIRRORED - 1}. A read may span the gaps below them.",
        f"A broadcast to register {r.STOP} reaches every device on the bus: make sure that it "
        "means no harm to the others.",
        f"The staged configuration starts at holding register {r.CONFIG} and has up to "
        f"{config.MAX_BYTES // 2} registers. `jackguard config push` writes it. It needs "
        "[access](../manual/access.md).",
        "## Input registers",
        f"One request may span registers 0 to {r.MIRRORED - 1}; the gaps read as 0. "
        "In an s16 register, "
        f"-{r.NO_VALUE} means not fitted, or not known.",
        "### Status",
        _table(r.STATUS, "address"),
        "### Detail",
        _table((*r.DETAIL, *r.GROUP, *r.FITTED, *r.MORE_DETAIL), "address"),
        "### Identity",
        _table(r.IDENTITY, "address"),
        "### RS-485 port",
        _table(r.BUS, "address"),
        "### Operator",
        "A classic ESP32 leaves these at 0.",
        _table(r.PANEL, "address"),
        "### Ethernet",
        _table(r.NETWORK, "address"),
        "### Counters",
        _table(layouts.COUNTER_ENTRIES, "address"),
        "### Drive link",
        _table(r.DRIVE_LINK, "address"),
        "### Configuration",
        f"The active configuration starts at input register {r.CONFIG}, and has "
        "`config_words` registers.",
        "### Event log",
        f"Event s stands at {r.EVENTS} + (s mod {eventlog.CAPACITY}) × {words}, for s from "
        "`first_event` to `last_event`. Read whole events, at rest, and check `sequence`.",
        _table(eventlog.FIELDS, "offset", lambda byte: byte // 2),
        "### Record and traces",
        f"`jackguard backup` reads the whole record from input register {r.RECORD}, and "
        f"`jackguard trace` the [fault traces](../development/traces.md) "
        f"from {r.TRACES}. Their layouts are in "
        "`shared/record.py` and `shared/trace.py`.",
        "## Exceptions",
        "| code | when |\n| --- | --- |\n"
        f"| {r.ILLEGAL_FUNCTION} | another function; staging without access; "
        "a write over read-only TCP |\n"
        f"| {r.ILLEGAL_ADDRESS} | an address that the map lacks |\n"
        f"| {r.ILLEGAL_VALUE} | a wrong count or length; a wrong ticket |\n"
        f"| {r.DEVICE_FAILURE} | the flash cannot be read |\n"
        f"| {r.DEVICE_BUSY} | staging, or a read of the event log, while the axis moves; "
        "a fourth TCP client |",
        "## Signals",
        f"Bits of `inputs` and `contacts`: {_signals('IN_')}.",
        f"Bits of `outputs`: {_signals('OUT_')}.",
    ]
    for title, table, number in (
        ("States", codes.STATES, "value"),
        ("Flags", r.FLAGS, "bit"),
        ("Commands", codes.COMMANDS, "value"),
        ("Results", codes.RESULTS, "value"),
        ("Outcomes", codes.OUTCOMES, "value"),
        ("Faults", faults.FAULTS, "bit"),
        ("Warnings", faults.WARNINGS, "bit"),
        ("Events", codes.EVENTS, "code"),
        ("Lamp codes", codes.LAMPS, "value"),
        ("Sources", codes.SOURCES, "value"),
        ("Services", codes.SERVICES, "value"),
        ("Reset causes", codes.RESETS, "value"),
        ("Boards", codes.BOARDS, "value"),
    ):
        sections += [f"## {title}", _table(table, number)]
    return "\n\n".join(sections) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(render().encode())
