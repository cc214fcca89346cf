"""Flash life at 60 starts an hour, round the clock.

The axis works for an hour on the bench, and logs an event every five minutes. The firmware then
repeats that hour's saves without the moves between them, and loses power once a day.
It stores as many traces as it ever would, and a row of its history for each day.
"""

from jackguard.firmware import pack
from jackguard.firmware.storage import files
from jackguard.firmware.storage.store import Store
from jackguard.hil.campaigns.power_cuts import boards
from jackguard.hil.campaigns.power_cuts.disk import Disk
from jackguard.hil.campaigns.power_cuts.witness import Witness
from jackguard.hil.lockstep import Bench
from jackguard.shared import codes, record, trace
from jackguard.shared import days as days_layout

RATED_ERASES = 100_000
_DAYS = 20 * 365.25
_STARTS_PER_HOUR = 60
_TRACES_PER_DAY = 16 + 48  # the burst after a boot, and one each half hour


class _Diary(Witness):
    def __init__(self) -> None:
        super().__init__()
        self.saves: list[int] = []  # the events that went with each

    def written(self) -> None:
        before = self.promise().last_event
        super().written()
        self.saves.append(self.promise().last_event - before)


def _keep_a_trace(store: Store) -> None:
    """Each takes the place of the oldest, so it needs the number of a new event."""
    ring = store.recorder._ring
    pack.put32(ring, trace.EVENT, store.events.last)
    store.recorder.keep()


def _fill_history(bench: Bench) -> None:
    """After two years, its files have taken all their blocks."""
    for number in range(
        days_layout.CAPACITY // days_layout.PER_FILE if bench.controller.days else 0
    ):
        files.write_into(bench.files, f"days{number}", 0, bytearray(days_layout.FILE_BYTES))


def run(disk: Disk, days: int, seed: int) -> dict[str, float]:
    """The `_20_years` figures are erases, scaled up from so many days.

    littlefs erases a directory's block a hundred times, then moves on to any free one. So the
    busiest block's lead over the mean grows with the root of time. `at_most` does without that:
    it takes the same block to stay as busy, which errs high, and far too high for a short run.
    """
    diary = _Diary()
    bench = boards.start(disk, diary, seed=seed)
    client = bench.client()
    diary.saves.clear()
    began_s = bench.now_s
    for start in range(_STARTS_PER_HOUR):
        client.move(60 if start % 2 else 40)
        if start % 5 == 0:
            client.service_done("lubrication")
        bench.run(began_s + (start + 1) * 3600 / _STARTS_PER_HOUR - bench.now_s)
    hour = list(diary.saves)

    _fill_history(bench)
    chip = disk.chip
    chip.erases = [0] * len(chip.blocks)
    for _ in range(days):
        bench.power_cut()
        store = bench.controller.store
        for n, events in enumerate(24 * hour):
            for _ in range(events):
                store.journal.note(codes.EVENT_SERVICED)
            if not store.save():
                raise OSError("the flash could not be written")
            store.tend(0)
            store.words[record.POWERED_S] += 3600 // len(hour) + 1
            if history := bench.controller.days:
                history.tend(3_600_000 // len(hour))
                if history.due:
                    history.keep()
            if n % (24 * len(hour) // _TRACES_PER_DAY) == 0:
                _keep_a_trace(store)
    free_blocks = diary.disk.free_blocks()
    mean, busiest, scale = sum(chip.erases) / free_blocks, max(chip.erases), _DAYS / days
    return {
        "days": days,
        "starts_per_hour": bench.machine.judge.starts,
        "saves_per_hour": len(hour),
        "erases_per_hour": round(sum(chip.erases) / days / 24, 1),
        "free_blocks": free_blocks,
        "busiest_block_erases": busiest,
        "mean_block_20_years": round(mean * scale),
        "busiest_block_20_years": round(mean * scale + (busiest - mean) * scale**0.5),
        "busiest_block_20_years_at_most": round(busiest * scale),
    }
