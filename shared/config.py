"""Layout of the configuration: what the host stages, and the board stores and serves whole.

All high byte first:

    u16 VERSION, u16 length of the whole in bytes (even), u16 parameters, u16 drive words
    32 bytes: the axis's name, UTF-8, padded with zeros
    s32 for each parameter (params.py)
    u16 for each word of the drive block (driveblock.py)
    the axis file's text, UTF-8, zlib-compressed, padded to an even length; only the host reads it
    s32 for each word of the force block (forceblock.py), if the axis has one
    u32 CRC-32 of all that comes before
"""

VERSION = 1
MAX_BYTES = 6144

AT_LENGTH = 2
AT_PARAMETER_COUNT = 4
AT_DRIVE_WORDS = 6
AT_NAME = 8
NAME_BYTES = 32
AT_PARAMETERS = AT_NAME + NAME_BYTES
CRC_BYTES = 4
