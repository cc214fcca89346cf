"""Keeps a gap at the bottom of the heap for the frames of function calls.

MicroPython takes the frame of any larger function from the heap, and looks for room from the bottom
up. In a well-filled heap, that search takes longer than the function. So a list holds the place at
rest, when lasting objects are made, and gives it up for a move. It shrinks and grows where it is.
"""

import gc

_WORDS = 128

gc.collect()
_holder = [0] * _WORDS


def lend(moving: bool) -> None:
    """Call it from the top of the loop, where no frame is in the gap."""
    _holder.clear()
    while not moving and len(_holder) < _WORDS:
        _holder.append(0)
