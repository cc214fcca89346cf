"""Layout of the compiled drive block, and the board's own validation of it.

The host compiles a drive profile into these 16-bit words. Each constant in the first four
groups is the index of a word. Words after `WORDS` are padding, and so firmware 0.1 ignores those
after `FIRST_WORDS`. A block that it would run wrongly for that has `WIDER_FORMAT`.
"""

from __future__ import annotations

from array import array

# Every kind of drive. A scale is two words, multiplier and divisor.
FORMAT = 0
KIND = 1
MAX_CHZ = 2  # frequency at full reference
SETPOINT_SCALE = 3  # from 0.01 Hz to the drive's reference
START_MS = 5  # the time that the drive is given to start

# Contactors only.
DEAD_MS = 6  # from one's drop-out to the next start
AUXILIARY = 7  # 1 if an input shows that a contactor is closed

# Modbus drives only.
UNIT = 6
BAUD_100 = 7
PARITY = 8  # 0 none, 1 odd, 2 even
STOP_BITS = 9
READ_FUNCTION = 10
WRITE_FUNCTION = 11
REPLY_MS = 12  # the time that it may take to answer, wire time aside
RESET_MS = 13  # the time that a fault reset may take
SETPOINT_ADDRESS = 14
SETPOINT_SIGNED = 15  # 1 if reverse is a negative reference
RUNNING_MASK = 16  # tests on the status word
RUNNING_VALUE = 17
READY_MASK = 18
READY_VALUE = 19
FAULT_MASK = 20  # 0 if only the code tells of a fault
CODE_MASK = 21
HARMLESS_CODES = 22  # one in each byte: what it shows while the enable input is off
MOVING_READS = 23  # this many of the reads take turns in a move,
RESTING_READS = 24  # and this many at rest; a further one only fetches the fault code
READ_COUNT = 25
READS = 26  # address and count of each

# A field is: which read (or ABSENT), which register of it, scale.
STATUS = 38
FREQUENCY = 42  # to 0.01 Hz
CURRENT = 46  # to 0.01 A
TORQUE = 50  # to 0.1 % of the motor's rated torque
CODE = 54
DECIMALS = 58  # its high byte is the number of decimals in the current
# A sequence is: number of writes, then address and value of each.
STOP = 62
FORWARD = 71
REVERSE = 80
RESET = 89
FIRST_WORDS = 98
# A block may end here. It then has 0 in each of these.
GAP_MS = 98  # the silence that the drive needs after its reply; 0 for USUAL_GAP_MS
READS_KEEP_ALIVE = 99  # 1 if a read restarts the drive's time-out
REPEAT_RUN = 100  # 1 if the run command is written again and again in a move
COMMAND_FUNCTION = 101  # of the sequences; 0 for WRITE_FUNCTION
READ_FUNCTIONS = 102  # of each read; 0 for READ_FUNCTION
WORDS = 108

THIS_FORMAT = 1
WIDER_FORMAT = 2
WITH_IO = 3  # the words of ioblock.py follow
IO_WORDS = 8  # at least
KIND_MODBUS = 1
KIND_TERMINAL = 2
KIND_CONTACTOR = 3
LEAST_DEAD_MS = 100
ABSENT = 0xFFFF
FIELD_WORDS = 4
SEQUENCE_WORDS = 9
MOST_READS = 6
MOST_REGISTERS = 16
MOST_WRITES = 4
MOST_MULTIPLIER = 16383  # keeps a register times its multiplier under 2**30
MOST_CHZ = 30000
MOST_REPLY_MS = 200
MOST_WAIT_MS = 5000
USUAL_GAP_MS = 12  # a Delta VFD-M needs more than 10
MOST_GAP_MS = 30


def completed(block: array[int]) -> array[int]:
    return block + array("H", bytes(2 * (WORDS - len(block)))) if len(block) < WORDS else block


def function(block: array[int], at: int) -> int:
    """The Modbus function of the read or the command whose address is word `at`."""
    if at < STOP:
        return block[READ_FUNCTIONS + (at - READS) // 2] or block[READ_FUNCTION]
    return block[COMMAND_FUNCTION] or block[WRITE_FUNCTION]


def valid(block: array[int]) -> bool:
    """True if the firmware can run on this block. It never raises, whatever the words."""
    if len(block) == FIRST_WORDS:
        block = completed(block)
    if len(block) < WORDS or not THIS_FORMAT <= block[FORMAT] <= WITH_IO:
        return False
    if block[FORMAT] == WITH_IO and len(block) < WORDS + IO_WORDS:
        return False
    if not (
        100 <= block[MAX_CHZ] <= MOST_CHZ
        and 10 <= block[START_MS] <= MOST_WAIT_MS
        and _scale_valid(block, SETPOINT_SCALE)
    ):
        return False
    full = block[MAX_CHZ] * block[SETPOINT_SCALE] // block[SETPOINT_SCALE + 1]
    if not 0 < full <= (0x7FFF if block[SETPOINT_SIGNED] else 0xFFFF):
        return False
    if block[KIND] == KIND_TERMINAL:
        return True
    if block[KIND] == KIND_CONTACTOR:
        return LEAST_DEAD_MS <= block[DEAD_MS] <= 2000 and block[START_MS] <= 500
    return (
        block[KIND] == KIND_MODBUS
        and _line_valid(block)
        and _reads_valid(block)
        and _fields_valid(block)
        and _sequences_valid(block)
    )


def _scale_valid(block: array[int], at: int) -> bool:
    return 0 < block[at] <= MOST_MULTIPLIER and block[at + 1] > 0


def _line_valid(block: array[int]) -> bool:
    return (
        1 <= block[UNIT] <= 247
        and 48 <= block[BAUD_100] <= 1152
        and block[PARITY] <= 2
        and 1 <= block[STOP_BITS] <= 2
        and 3 <= block[READ_FUNCTION] <= 4
        and block[WRITE_FUNCTION] in (6, 15, 16)
        and block[COMMAND_FUNCTION] in (0, 5, 6, 15, 16)
        and max(block[READ_FUNCTIONS:WORDS]) <= 4
        and block[GAP_MS] <= MOST_GAP_MS
        and 1 <= block[REPLY_MS] <= MOST_REPLY_MS
        and block[RESET_MS] <= MOST_WAIT_MS
    )


def _reads_valid(block: array[int]) -> bool:
    if not 1 <= block[MOVING_READS] <= block[RESTING_READS] <= block[READ_COUNT] <= MOST_READS:
        return False
    for at in range(READS, READS + 2 * block[READ_COUNT], 2):
        if not 1 <= block[at + 1] <= MOST_REGISTERS or block[at] + block[at + 1] > 0x10000:
            return False
    return True


def _fields_valid(block: array[int]) -> bool:
    for at in range(STATUS, STOP, FIELD_WORDS):
        read = block[at]
        if read != ABSENT and not (
            read < block[READ_COUNT]
            and block[at + 1] < block[READS + 2 * read + 1]
            and _scale_valid(block, at + 2)
        ):
            return False
    return (
        block[STATUS] == 0
        and block[FREQUENCY] < block[MOVING_READS]
        and block[RUNNING_MASK] != 0
        and block[RUNNING_VALUE] & block[RUNNING_MASK] == block[RUNNING_VALUE]
        and block[READY_VALUE] & block[READY_MASK] == block[READY_VALUE]
        # A fault must be seen during a move, by its status bit or by its code.
        and (block[FAULT_MASK] != 0 or (block[CODE] < block[MOVING_READS] and block[CODE_MASK] > 0))
    )


def _sequences_valid(block: array[int]) -> bool:
    for at in range(STOP, FIRST_WORDS, SEQUENCE_WORDS):
        if block[at] > MOST_WRITES or (block[at] == 0 and at != RESET):
            return False
    return True
