"""The firmware's drive client against a simulated drive, with no controller and no machine."""

from array import array

from jackguard.firmware.parts import open_drive
from jackguard.hil.campaigns.fuzz_drive import written
from jackguard.hil.drives import make_drive
from jackguard.hil.drives.line import DriveLine
from jackguard.host.axis.settings import DriveSettings
from jackguard.host.drives import compile_drive, load_profile, profile_names
from jackguard.shared import signals

MODBUS_DRIVES = [name for name in profile_names() if name != "terminal"]
# Drives for which no source gave the number of an external fault, or of their time-out.
UNNAMED = ("danfoss-fc51", "invertek-e3", "mitsubishi-fr-d700")
RESET_BY_BUS = [name for name in MODBUS_DRIVES if load_profile(name).commands.reset]
RATED_TORQUE_NM = 10.0
TORQUE_NM = 6.0
CURRENT_A = 2.8
LOST = 8  # misses


def block_of(name, **keys):
    settings = DriveSettings(profile=name, **keys)
    return array("H", compile_drive(settings, motor_rated_torque_nm=RATED_TORQUE_NM))


class RecordingLine(DriveLine):
    def __init__(self, vfd, seed):
        super().__init__(vfd, seed)
        self.requests = []
        self.last_read = b""

    def read(self, into):
        count = super().read(into)
        self.last_read = bytes(into[:count])
        return count

    def write(self, data, count):
        self.requests.append(bytes(data[:count]))
        super().write(data, count)


class DriveLoop:
    """`client` is the firmware's side and `vfd` the simulated one. It is the client's board."""

    fitted_inputs = signals.IN_DRIVE_FAULT
    fitted_outputs = signals.OUT_FORWARD | signals.OUT_REVERSE

    def __init__(
        self, name, *, step_ms=2, start_ms=0, seed=0, max_hz=50, block=None, timeout_s=1.0
    ):
        self.profile = load_profile(name)
        self.vfd = make_drive(
            name,
            max_hz=max_hz,
            rated_current_a=3.5,
            rated_torque_nm=RATED_TORQUE_NM,
            comm_timeout_s=timeout_s,
            described=self.profile.model_dump(),
        )
        if self.profile.has_feedback:
            self.vfd.baud = self.profile.line.baud
            self.vfd.parity = self.profile.line.parity[0].upper()
            self.vfd.stop_bits = self.profile.line.stop_bits
        self.drive = self.line = RecordingLine(self.vfd, seed)
        self.block = block or block_of(name, max_hz=max_hz)
        self.step_ms = step_ms
        self.now_ms = start_ms
        self.enable = False
        self.level = 0
        self.wanted = None
        self.most_misses = 0
        self.ever_energised = False
        self.client = open_drive(self, self.block)

    def speed_output(self, level):
        self.level = level

    def cut(self, cut=True):
        self.line.to_drive.cut = self.line.from_drive.cut = cut

    def step(self, step_ms=None):
        step_ms = step_ms or self.step_ms
        vfd, client = self.vfd, self.client
        if self.wanted:
            client.run(*self.wanted)
        client.poll(self.now_ms % 2**30, 0 if vfd.healthy else signals.IN_DRIVE_FAULT)
        self.most_misses = max(self.most_misses, client.misses)
        sign = (vfd.frequency_hz > 0) - (vfd.frequency_hz < 0)
        vfd.step(
            step_ms / 1000,
            self.enable,
            TORQUE_NM * sign,
            CURRENT_A * vfd.energised,
            bool(client.terminals & signals.OUT_FORWARD),
            bool(client.terminals & signals.OUT_REVERSE),
            self.level / 65535,
        )
        self.ever_energised |= vfd.energised
        self.now_ms += step_ms
        self.line.now_us += 1000 * step_ms
        self.line.pass_frames(True)

    def until(self, done, seconds):
        for _ in range(round(1000 * seconds / self.step_ms)):
            if done():
                return True
            self.step()
        return bool(done())

    def run(self, seconds):
        self.until(lambda: False, seconds)

    def command(self, direction=1, frequency_chz=500):
        self.enable = True
        self.wanted = direction, frequency_chz

    def start(self, direction=1, frequency_chz=500, seconds=1.0):
        self.command(direction, frequency_chz)
        assert self.until(lambda: self.client.running, seconds), "the drive did not start"
        assert self.vfd.energised
        assert self.vfd.frequency_hz * direction > 0

    def stop(self):
        """The stop command alone; the enable line stays as it is."""
        self.wanted = None
        self.client.stop()

    def end_move(self):
        """As the controller does it: first the enable line, then the stop command."""
        self.enable = False
        self.run(0.05)
        self.stop()

    def writes(self):
        """The (address, value) of each write so far."""
        return [written(frame) for frame in self.line.requests if frame[1] > 4]


def recorded_move(name):
    """Block, character time and polls of a move, a fault and a reset, on a bad line."""
    loop = DriveLoop(name, step_ms=5, start_ms=2**30 - 700)
    loop.line.to_drive.echo = loop.line.from_drive.stray_zero = True
    loop.line.from_drive.corrupt_share = 0.01
    polls = []
    for tick in range(500):
        reset = tick == 440
        if 40 <= tick < 380:
            loop.command(-1, 500 + 15 * max(tick, 160))  # as an axis, it ramps only after the start
        else:
            loop.stop()
        if tick == 340:
            assert loop.client.running
            loop.vfd.trip()
        if reset:
            loop.client.reset()
        now_ms, loop.line.last_read = loop.now_ms % 2**30, b""
        loop.step()
        polls.append((now_ms, *(loop.wanted or (0, 0)), reset, loop.line.last_read))
    return list(loop.block), loop.line.char_us, polls
