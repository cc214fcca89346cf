"""What the boards of a group tell each other: the leader's order, and each member's report.

A frame is a row of s32 words, high byte first. It holds the sender's whole state, so the next one
makes up for one that is lost.
"""

# Every frame
MARK = 0  # params.GROUP_MARK
FIRMWARE = 1
NUMBER = 2  # of the sender
SERIAL = 3  # a checksum of it
BOOTS = 4
CLOCK_MS = 5
JOB = 6  # the number of the move

# An order
STAGE = 7
KIND = 8
STATE = 9  # a codes.STATE_*
DIRECTION = 10
SPEED_UM_S = 11
DISTANCE_UM = 12
NEEDED_UM = 13
ORIGIN_UM = 14  # the height at which the plan begins
CHOSEN = 15  # the member that moves alone, or whose contact in the wire is tested
GO_MS = 16  # the plan's time 0, by the leader's clock
RISE_MS = 17
SLOW_MS = 18
ENDING = 19  # a codes.OUTCOME_*
RESETS = 20
FIRST = 21  # as the registers of these names
CAUSE = 22
SKEW_UM = 23
ORDER_WORDS = 24

# A report
PHASE = 7
FLAGS = 8
RESULT = 9
WAIT_MS = 10
ROOM_UM = 11  # how much of the plan it can go
HEIGHT_UM = 12
ERROR_UM = 13  # ahead of the plan
OUTCOME = 14
FAULT = 15  # the first that is latched, + 1
REPORT_WORDS = 16

# Stages
REST = 0
ASK = 1  # each admits the move, and stores its marker
ENERGISE = 2  # all but the chosen one
CLOSE = 3  # that one too, which closes the wire
RUN = 4
ABORT = 5

# Bits of KIND
ABSOLUTE = 0x01  # each keeps to the plan's height; or else to its own distance from it
WIRED = 0x02  # an open wire cuts the move
APART = 0x04  # each ends by itself, and the others go on
SEEKS = 0x08  # the lower switch is expected
REFERS = 0x10  # and gives the reference
PARKS = 0x20
KEYED = 0x40
LEVELS = 0x80  # each goes to the height ORIGIN_UM, if it lies ahead
ALONE = 0x100
UNLED = (
    0x200  # with no network: each board gives itself the order, and the wire keeps them together
)

# Bits of FLAGS
HOMED = 0x01
ON_SWITCH = 0x02
ARMED = 0x04
HOLDS = 0x08  # the motor has the load, and the brake may open
TURNS = 0x10
WIRE_CLOSED = 0x20
BROKE_OFF = 0x40  # it has stopped short of the plan's end
MET_SWITCH = 0x80
TWO_LEADERS = 0x100
COUNTED = 0x200  # its count is good enough to level by
