"""What an axis needs beyond its drive: I/O modules, and Ethernet.

These 16-bit words follow a drive block whose format is `driveblock.WITH_IO`, and count on from it.
The firmware runs on any values in them: a senseless request gets no reply, which is a fault.
"""

from jackguard.shared import driveblock

NETWORK = driveblock.WORDS  # 0, ANY_NETWORK, or the mark of the settings that the board must have
INPUTS = NETWORK + 1  # two words, high first: the signals.IN_* bits that come from modules
CHANNELS = NETWORK + 3  # and a bit for each signals.ADC_* channel that does
BAUD_100 = NETWORK + 4  # of the line, if no drive is on it
PARITY = NETWORK + 5
STOP_BITS = NETWORK + 6
REPLY_MS = NETWORK + 7
JOBS = NETWORK + driveblock.IO_WORDS  # to the end of the block

# A job is one request. Function 2 reads inputs, and 3 or 4 measurements. Function 5 sets the coil
# of the output that is its first target. Function 6 sets a module up, before the job after it.
UNIT = 0
FUNCTION = 1
ADDRESS = 2
VALUE = 3  # how many to read, or what to write
PERIOD_MS = 4
OLDEST_MS = 5
OFFSET = 6  # a channel's reading is (the signed register + OFFSET) × GAIN ÷ 2^GAIN_BITS
GAIN = 7
TARGETS = 8  # for each place in the reply: a bit's number, or a channel
JOB_WORDS = 16

ANY_NETWORK = 1
MOST_TARGETS = 8
GAIN_BITS = 12
