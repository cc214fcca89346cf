"""The board's inputs and outputs, as bits and channel numbers."""

# Digital inputs. In `Board.inputs()` a set bit is a closed contact; in the status block it is
# an active signal, after the polarity in the parameters.
IN_LOWER = 0x0001  # lower limit switch
IN_UPPER = 0x0002  # upper limit switch
IN_UP = 0x0004  # buttons
IN_DOWN = 0x0008
IN_STOP = 0x0010
IN_RESET = 0x0020
IN_SERVICE = 0x0040  # key switch or jumper that allows changes; always active when closed
IN_PTC = 0x0080  # motor thermistor relay
IN_ROTATION = 0x0100  # pulses from the input shaft of the last jack
IN_DRIVE_FAULT = 0x0200  # the drive's fault relay, with control by terminals
IN_WEAR_1 = 0x0400  # wear switches; jack n is IN_WEAR_1 << (n - 1)
IN_WEAR_2 = 0x0800
IN_WEAR_3 = 0x1000
IN_WEAR_4 = 0x2000
IN_ESTOP = 0x4000  # a signalling contact of the emergency stop's safety relay
IN_SUPPLY = 0x8000  # has no pin: the other inputs show that their 24 V supply is lost
IN_CONTACTOR = 0x10000  # a contactor is closed: their auxiliary break contacts, in series
IN_POSITION_1 = 0x20000  # from a PLC; stored position n is IN_POSITION_1 << (n - 1)
IN_POSITION_2 = 0x40000
IN_POSITION_3 = 0x80000
IN_POSITION_4 = 0x100000
IN_GROUP = 0x200000  # a group's wire: a contact of every member's enable relay, in series
INPUTS = 0x3F7FFF
# Wired normally closed unless the axis file says otherwise, so that a broken wire is active.
NORMALLY_CLOSED = 0x7E93

# Digital outputs. A set bit is an energised output.
OUT_ENABLE = 0x01  # the drive may make torque; off lets the motor coast
OUT_BRAKE = 0x02  # the brake is held open; off lets its springs close it
OUT_HEALTHY = 0x04  # fault relay: drops on a fault, and with the board's power
OUT_LED = 0x08
OUT_FORWARD = 0x10  # control by terminals, or a reversing contactor
OUT_REVERSE = 0x20
OUT_MOVING = 0x40  # to a PLC
OUT_IN_POSITION = 0x80
OUT_WARNING = 0x100  # any warning but a service reminder
OUT_READY = 0x200  # off while the last refusal holds, or a fault, an inhibit or a stop does
OUT_LAMP = 0x400  # flashes a codes.LAMP_* code
OUT_SERVICE_DUE = 0x800
OUT_SEATED = 0x1000
OUTPUTS = 0x1FFF
MOTOR_OUTPUTS = OUT_ENABLE | OUT_BRAKE | OUT_FORWARD | OUT_REVERSE  # those that expire
EXPIRED = 0x10000000  # in place of an input, as the cause of their drop

# Analogue inputs, read as 0..65535 for 0..3.3 V.
ADC_TEMPERATURE = 0  # NTC or PT1000 to ground, under a pull-up to 3.3 V
ADC_LOAD = 1  # load cell amplifier or power transducer, 4..20 mA into 150 ohm
ADC_GAP_1 = 2  # safety-nut gap, 4..20 mA into 150 ohm; jack n is ADC_GAP_1 + n - 1
ADC_POSITION = 6  # draw-wire sensor, 4..20 mA into 150 ohm
ADC_CHANNELS = 7

# What else a board may have.
HAS_ENCODER = 0x1
HAS_SPEED = 0x2  # the speed reference for control by terminals
HAS_EXPIRY = 0x4  # hardware drops the motor's outputs, without the processor
HAS_PULSES = 0x8  # the encoder's channel A, which serves a proximity switch too
