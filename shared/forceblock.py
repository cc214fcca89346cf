"""What an axis with a seat, a load curve, a taught band or a power transducer needs besides.

These words are s32, and end the configuration, before its CRC, if params.FORCE_PARTS is not 0.
The board puts them behind its parameters, so their numbers count on from those. It takes the low
bits of each, and runs on any such values. A share is what the board's sensor reads for that load.
"""

from jackguard.shared import params

FIRST = params.COUNT
CREEP_Q15 = FIRST  # a trip by the drive's torque is so much higher at creep speed
BAND_CREEP_Q15 = FIRST + 1  # and the band is wider by this share of itself at a standstill
LEAST_FROM_UM_S = FIRST + 2  # the speed from which too little force counts

SEAT_END_UM = FIRST + 3  # where the seat's window ends; it begins at the soft limit
SEAT_READING = FIRST + 4  # the share at which the force stands
SEAT_LEAD_MS = FIRST + 5  # from a force to a standstill, at the speed before
SEAT_LOCKS = FIRST + 6  # 1 if the screw holds the force by itself until the brake has closed
PRESS_SHARE = FIRST + 7  # trips within the window
UNSEAT_SHARE = FIRST + 8  # trips while the axis leaves the seat...
UNSEAT_UM = FIRST + 9  # ...for so far
SEAT_RISE_UM = FIRST + 10  # the force needs at least this travel

POWER_Q15 = FIRST + 11  # permille of motor torque per step of the transducer's input
POWER_IDLE_PERMILLE = FIRST + 12  # what the motor's own losses read as
POWER_START_MS = FIRST + 13  # the starting current hides the load for so long

# Tables with a share for each of CELLS equal parts of the stroke.
CELLS = 32
LOAD = FIRST + 14  # the working load
TRIP_DOWN = LOAD + CELLS
TRIP_UP = TRIP_DOWN + CELLS
BAND_DOWN = TRIP_UP + CELLS
BAND_UP = BAND_DOWN + CELLS
LEAST = BAND_UP + CELLS  # in a move with the load

WORDS = LEAST + CELLS - FIRST
MOST_SHARE = 0x3FFFF
MOST_SETTING = 0x1FFFFFF
