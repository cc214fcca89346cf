"""What the boards of a group and the host agree on."""

MOST_MEMBERS = 8
ORDER_PORT = 50230  # UDP; each group adds twice the last byte of its mark
REPORT_PORT = 50231
CYCLE_MS = 20  # between a board's frames in a move
SILENCE_MS = 120  # without one, the move is cut
CREEPING_SILENCE_MS = 600  # where a board may have come to rest, and be writing its flash

# The register `group_cause` holds a fault, or one of these plus a result or an outcome.
REFUSED = 0x100
HALTED = 0x200
