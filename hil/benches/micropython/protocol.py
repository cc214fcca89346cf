"""What passes over the pipes between the bench and MicroPython.

The bench sends a frame of FRAME_WORDS native 32-bit words with all that the board can sense,
then the bytes waiting on each line. The guest runs one pass and sends messages of MESSAGE_WORDS,
each followed by its payload, the last of them DONE or CRASHED. The bench answers a message that
asks something with one word (the result, or minus an error number) and any bytes that were read.
"""

LINES = 3  # bus, service, drive
LINE_BYTES = 256

# Words of a frame. The first frame boots the firmware.
TICKS_MS = 0
TICKS_US = 1
CONTACTS = 2
ENCODER = 3
POISON = 4
WEIGH = 5  # have DONE tell the heap in use
DROPPED = 6  # what has dropped the motor's outputs
FEATURES = 7
PULSES = 8
ANALOGUE = 9  # seven channels
ETHERNET_US = 16
LINE = 17  # LINE_WORDS for each line
LINE_WORDS = 4
LINE_TICKS_US = 0
LINE_CHAR_US = 1
LINE_SENDING = 2
LINE_WAITING = 3
FRAME_WORDS = LINE + LINES * LINE_WORDS

POISON_EXCEPTION = 1
POISON_MEMORY = 2
WEIGH_AS_IT_IS = 1
WEIGH_COLLECTED = 2

# A message is its kind, the length of its payload, and up to six values.
MESSAGE_WORDS = 8
DONE = 0  # flags, outputs, speed reference, bytes taken (10 bits a line), watchdog ms, heap in use
CRASHED = 1  # payload: the traceback
SEND = 2  # line; payload: the bytes
CONFIGURE = 3  # line, baud, parity, stop bits; answered with the time of a character
OPEN = 4  # payload: mode, a blank, name; answered with a handle
RENAME = 5  # payload: old name, a blank, new name
SEEK = 6  # handle, offset
READ = 7  # handle, most bytes
WRITE = 8  # handle; payload: the bytes
FLUSH = 9  # handle
CLOSE = 10  # handle
ARM = 11  # inputs, inverted
DISARM = 12
EXCHANGE = 13  # payload: an SPI frame; answered with what came back

AT_REST = 1
UPDATING = 2
FED = 4
