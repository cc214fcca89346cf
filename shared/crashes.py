"""How a crash fits into an event. Names are kept as checksums, which the host looks up."""

from binascii import crc32

LINE_BITS = 12


def kind(type_name: str) -> int:
    """The event's subject."""
    return int(crc32(type_name.encode())) & 0xFFFF


def place(module: str, line: int) -> int:
    """The event's value: 18 bits for the module's full name, above the line."""
    return (int(crc32(module.encode())) & 0x3FFFF) << LINE_BITS | line
