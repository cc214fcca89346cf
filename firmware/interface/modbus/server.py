"""When to listen and when to answer."""

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware.interface.modbus import framing, requests

if TYPE_CHECKING:
    from jackguard.firmware.hal import Line, Registers

SHORTEST_GAP_US = 1750  # the specification's fixed gap above 19200 baud
SPLIT_US = 25_000  # a USB adapter may hold back the rest of a frame for 16 ms
FRAMES_PER_POLL = 4  # bounds the time of one poll when there is a backlog
AWAIT_US = 1000  # a reply that is due so soon is waited for, since other work would delay it
AWAIT_TURNS = 40  # bounds that wait whatever the clock does

# Whether the line gives back what we send. The reply to function 6 or 8 is a copy of the request,
# so only this tells its echo from a repeat.
ECHO_UNKNOWN = 0
ECHO_SEEN = 1
ECHO_NONE = 2

chunk = bytearray(framing.MAX_FRAME)  # what one read brings; no poll leaves anything in it


class Server:
    """Call `poll` each pass of the loop.

    A request counts only if silence follows it, for then its master is still waiting. A read is
    prepared during that silence; a write is carried out at its end.

    `busy` is set while a frame for this address arrives and until its reply has left. It is clear
    for at least one poll after each reply, and other devices' traffic does not set it.
    """

    def __init__(self, line: "Line", unit: int, registers: "Registers") -> None:
        self.busy = False
        self._line = line
        self._registers = registers
        self._counts = array("i", bytes(4 * requests.COUNTS))
        self._framer = framing.Framer(unit)
        self.listen(unit)
        self._chunk = chunk
        self._reply = bytearray(framing.MAX_FRAME)
        self._idle = True  # nothing to do until a byte arrives
        self._sending = False
        self._heard_us = 0  # when the line was last seen in use
        self._unread = False  # the framer holds bytes that have not been looked at
        self._searched = False  # this silence has been searched for a frame that ends at it
        self._broken = False  # the bytes at the head are no frame
        self._request_at = 0
        self._request_length = 0  # not 0 while a request waits for the gap to pass
        self._reply_length = 0  # not 0 once its reply is prepared
        self._echo = ECHO_UNKNOWN
        self._echo_length = 0  # not 0 while the last reply may still come back
        self._fresh = False  # the framer starts with the first byte heard since that reply

    def listen(self, unit: int) -> None:
        """Take this address, and the line's present speed."""
        char_us = self._line.char_us
        self._unit = self._framer.unit = unit
        self._gap_us = max(SHORTEST_GAP_US, (7 * char_us + 1) // 2) if char_us else 0

    def _count(self, counter: int) -> None:
        self._counts[counter] = self._counts[counter] + 1 & 0xFFFF

    def poll(self) -> None:
        line = self._line
        if self._idle:
            count = line.read(self._chunk)
            if not count:
                return
            self._idle = False
            quiet_us = 0
        elif self._sending:
            self._send()
            return
        else:
            # The clock is read first, so that the silence is never overestimated.
            quiet_us = (line.ticks_us() - self._heard_us) & 0x3FFFFFFF
            count = line.read(self._chunk)
        if count:
            self._heard_us = line.ticks_us()
            quiet_us = 0
            self._take(count)
        if self._unread:
            self._follow()
        if quiet_us >= self._gap_us and not self._unread:
            self._silence(quiet_us)
        elif self._request_length and not self._unread:
            self._await_gap()
        framer = self._framer
        self.busy = (
            self._sending
            or self._request_length != 0
            or (
                framer.head < framer.end
                and framer.data[framer.head] == self._unit
                and not (self._broken or self._echo_length)
            )
        )

    def _await_gap(self) -> None:
        line = self._line
        for _ in range(AWAIT_TURNS):
            left_us = self._gap_us - ((line.ticks_us() - self._heard_us) & 0x3FFFFFFF)
            if left_us > AWAIT_US:
                return
            count = line.read(self._chunk)
            if count:
                self._heard_us = line.ticks_us()
                self._take(count)
                return
            if left_us <= 0:
                self._answer()
                return

    def _send(self) -> None:
        line = self._line
        count = line.read(self._chunk)
        if count:
            self._take(count)
        if line.sending():
            if self._framer.end > 1:
                self._echo = ECHO_SEEN
            return
        self._heard_us = line.ticks_us()
        self._sending = False
        self.busy = False

    def _take(self, count: int) -> None:
        framer = self._framer
        if self._request_length:
            stray = count == 1 and self._chunk[0] == 0 and framer.head == framer.end
            if not stray or framer.end == len(framer.data):
                self._request_length = 0
        elif framer.head == framer.end:
            framer.clear()
        framer.add(self._chunk, count)
        self._unread = True
        self._searched = False

    def _follow(self) -> None:
        """Account for the frames that have arrived whole."""
        framer = self._framer
        for _ in range(FRAMES_PER_POLL):
            head = framer.head
            if head == framer.end or self._broken:
                break
            if self._echo_length and framer.data[head]:
                same = framer.matching(self._reply, self._echo_length)
                if same == self._echo_length:
                    self._echoed()
                    continue
                if head + same == framer.end:
                    break
                self._echo_length = 0
            length = framer.measure()
            if length > 0:
                self._frame(head, length)
            elif length == framing.INCOMPLETE:
                break
            elif 0 < framer.data[head] <= framing.LAST_UNIT:
                self._broken = True
            else:
                framer.skip_noise()  # a driver that took or left the line
        else:
            return
        self._unread = False

    def _echoed(self) -> None:
        """A copy of the last reply stands at the head."""
        length = self._echo_length
        self._echo_length = 0
        if self._reply[1] != requests.WRITE_ONE and self._reply[1] != requests.DIAGNOSTICS:
            self._echo = ECHO_SEEN
        elif self._echo == ECHO_NONE:
            return
        self._framer.head += length
        self._fresh = False

    def _frame(self, at: int, length: int) -> None:
        framer = self._framer
        data = framer.data
        framer.head = at + length
        if self._fresh and at == 0:
            self._echo = ECHO_NONE
        self._fresh = False
        self._echo_length = 0
        if self._broken:
            self._broken = False
            self._count(requests.DAMAGED)
        if data[at] == 0:
            requests.serve(self._registers, data, at, length, self._reply, self._counts)
            self._count_request(requests.UNANSWERED)
        elif data[at] == self._unit:
            after = framer.end - framer.head
            if after == 0 or (after == 1 and data[framer.head] == 0):
                self._request_at = at
                self._request_length = length
                self._reply_length = 0
                if data[at + 1] <= requests.READ_INPUT:
                    self._serve()
        else:
            self._count(requests.FRAMES)

    def _count_request(self, kind: int) -> None:
        self._count(requests.FRAMES)
        self._count(requests.REQUESTS)
        if kind:
            self._count(kind)

    def _serve(self) -> None:
        self._reply_length = requests.serve(
            self._registers,
            self._framer.data,
            self._request_at,
            self._request_length,
            self._reply,
            self._counts,
        )

    def _silence(self, quiet_us: int) -> None:
        framer = self._framer
        final = quiet_us >= self._gap_us + SPLIT_US
        if framer.head < framer.end and not self._request_length and (final or not self._searched):
            self._searched = True
            at = framer.last_frame()
            # Inside a frame that may yet go on, what looks like our request may be payload.
            if at >= 0 and (
                final or self._broken or at == framer.head or framer.data[at] != self._unit
            ):
                self._frame(at, framer.end - at)
        if self._request_length:
            self._answer()
            return
        # On a wire an echo comes at once. Wait longer only where one has been seen to come.
        unheard = self._fresh and framer.end == 0
        if unheard and (final or (self._gap_us and self._echo != ECHO_SEEN)):
            self._echo = ECHO_NONE
        if final:
            if framer.end - framer.head > 1:
                self._count(requests.DAMAGED)
            framer.clear()
            self._broken = False
            self._fresh = False
            self._echo_length = 0
            self._idle = True

    def _answer(self) -> None:
        if not self._reply_length:
            self._serve()
        if self._reply_length:
            self._line.write(self._reply, self._reply_length)
            self._sending = True
            self._fresh = True
            self._echo_length = self._reply_length
            refused = self._reply[1] & 0x80
            self._count_request(requests.EXCEPTIONS if refused else 0)
            if refused and self._reply[2] == requests.DEVICE_BUSY:
                self._count(requests.BUSY)
        self._request_length = 0
        self._framer.clear()
