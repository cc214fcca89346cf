"""Replays recorded polls to the drive client. It runs on MicroPython, with the heap locked."""

from array import array

import micropython

from jackguard.firmware.parts import open_drive


class Board:
    """Also its own line. `seen` folds in every byte that is sent."""

    char_us = 0
    fitted_inputs = 0

    def __init__(self):
        self.drive = self
        self.arrived = b""
        self.seen = 0

    def read(self, into):
        count = len(self.arrived)
        for index in range(count):
            into[index] = self.arrived[index]
        return count

    def write(self, data, count):
        for index in range(count):
            self.speed_output(data[index])

    def speed_output(self, level):
        self.seen = (self.seen * 31 + level) % 1000003

    def sending(self):
        return False

    def configure(self, baud, parity, stop_bits):
        pass


def run(block, char_us, polls):
    board = Board()
    board.char_us = char_us
    drive = open_drive(board, array("H", block))
    micropython.heap_lock()
    for now_ms, direction, chz, reset, board.arrived in polls:
        if reset:
            drive.reset()
        if direction:
            drive.run(direction, chz)
        else:
            drive.stop()
        drive.poll(now_ms, 0)
        board.speed_output(drive.frequency_chz + drive.current_ca + drive.torque_permille + 2)
        board.speed_output(drive.fault + drive.misses + drive.running + drive.terminals)
    micropython.heap_unlock()
    return board.seen
