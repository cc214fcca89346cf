"""A crash leaves its type, file and line in the event log."""

import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from jackguard.firmware.guards.heat import HeatGuard
from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.host.bundle import TARGETS, compile_modules
from jackguard.host.link import crashes as texts
from jackguard.shared import crashes, fixed
from support.bench import ready_bench

needs_micropython = pytest.mark.skipif(not find_interpreter(), reason="no MicroPython here")


def line_of(function, words):
    lines, first = inspect.getsourcelines(function)
    return first + next(n for n, line in enumerate(lines) if words in line)


def crash_texts(bench):
    return [event.text for event in bench.client().events().events if event.name == "crash"]


def test_a_crash_in_a_move_stops_the_axis_and_is_named_after_a_power_cut():
    with ready_bench() as bench:
        bench.strict = False
        bench.machine.panel.press("up")
        bench.run(2)
        bench.controller.axis.guards.heat._nodes = None
        bench.run(3)
        assert not bench.machine.moving
        bench.power_cut()
        (text,) = crash_texts(bench)
        lines = [line_of(method, "in self._nodes") for method in (HeatGuard.book, HeatGuard.tend)]
        assert text in [
            f"the firmware crashed with TypeError in firmware/guards/heat.py, line {line}"
            for line in lines
        ]


def test_each_crash_is_kept_though_the_fault_is_latched_already():
    with ready_bench() as bench:
        bench.strict = False
        for _ in range(2):
            bench.controller.axis.guards.duty.jack = None  # saving fails on that too
            bench.run(2)
        assert len(crash_texts(bench)) == 2
        assert "firmware_error" in bench.client().status().faults


@needs_micropython
def test_running_out_of_memory_is_named_from_the_packed_bundle():
    with ready_bench(processor=MicroPython()) as bench:
        bench.inject("firmware-out-of-memory", at_s=1)
        bench.run(3)
        (text,) = crash_texts(bench)
        file, line = text.removeprefix("the firmware crashed with MemoryError in ").split(", line ")
        source = Path(__file__).parents[2] / file
        assert "raise MemoryError" in source.read_text().splitlines()[int(line) - 1]


@needs_micropython
@pytest.mark.parametrize("packed", [False, True])
def test_a_bundle_names_the_line_of_the_source(tmp_path, packed):
    probe = tmp_path / "probe.py"
    probe.write_text(
        "from jackguard.firmware.storage import crash\n"
        "from jackguard.shared import fixed\n"
        "class Journal:\n"
        "    def note(self, code, subject, value): print(subject, value)\n"
        "try: fixed.ratio(1, 0, 1)\n"
        "except Exception as error: crash.note(Journal(), error)\n"
    )
    for name, content in compile_modules([probe], TARGETS["unix"].architecture, packed).items():
        path = tmp_path / "board" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    interpreter = shutil.which("micropython", path=str(Path(sys.executable).parent))
    script = f"import sys; sys.path[0] = {str(tmp_path / 'board')!r}; import probe"
    said = subprocess.run([interpreter, "-c", script], capture_output=True, check=True).stdout
    assert texts.crash_text(*map(int, said.split())) == (
        "the firmware crashed with ZeroDivisionError in shared/fixed.py, "
        f"line {line_of(fixed.ratio, 'part // whole')}"
    )


def test_no_two_files_of_the_firmware_share_a_checksum():
    root = Path(__file__).parents[2]
    for path in [*root.glob("firmware/**/*.py"), *root.glob("shared/*.py")]:
        file = path.relative_to(root).as_posix()
        module = "jackguard." + file.removesuffix(".py").replace("/", ".")
        assert f" in {file}, line 7" in texts.crash_text(0, crashes.place(module, 7))
