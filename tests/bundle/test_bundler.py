import ast
import linecache
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from jackguard.host.bundle import TARGETS, BundleError, build_bundle, compile_modules, sources
from jackguard.host.bundle.build import slim_sources
from jackguard.shared import codes, crc, fixed, params

MICROPYTHON = shutil.which("micropython", path=str(Path(sys.executable).parent))
needs_micropython = pytest.mark.skipif(not MICROPYTHON, reason="no MicroPython for this system")


@pytest.fixture
def entry(tmp_path):
    def write(source):
        path = tmp_path / "probe.py"
        path.write_text(textwrap.dedent(source).lstrip("\n"))
        return path

    return write


def run(folder, statement):
    environment = os.environ | {"MICROPYPATH": str(folder)}
    done = subprocess.run([MICROPYTHON, "-c", statement], env=environment, capture_output=True)
    return (done.stdout + done.stderr).decode()


def run_alone(path, architecture=TARGETS["unix"].architecture, packed=False):
    folder = path.parent / "bundle"
    for name, content in compile_modules([path], architecture, packed).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return run(folder, "import probe")


def test_constants_are_inlined_and_their_modules_drop_out(entry):
    path = entry("""
        from jackguard.shared import codes, params
        from jackguard.shared.params import COUNT
        _BOTH = 1 << codes.STATE_READY | 1
        def f():
            return _BOTH, COUNT, params.HIGHEST[1], -_BOTH
    """)
    both = 1 << codes.STATE_READY | 1
    slim = slim_sources([path], True)
    assert list(slim) == ["probe"]
    wanted = f"def f(): return ({both}, {params.COUNT}, {params.HIGHEST[1]}, -{both})"
    assert slim["probe"].split() == wanted.split()


@needs_micropython
@pytest.mark.parametrize("architecture", [TARGETS["unix"].architecture, None])
@pytest.mark.parametrize("packed", [False, True])
def test_the_bundle_computes_what_the_source_computes(entry, architecture, packed):
    path = entry('''
        """Doc."""
        from __future__ import annotations
        from typing import TYPE_CHECKING, cast
        from jackguard.shared import codes, crc
        from jackguard.shared.native import Out8, native, viper
        if TYPE_CHECKING:
            from jackguard.firmware.hal import Line
        STEP = -3
        CHANGES = 1
        class Other:
            STEP = 10
            STATE_READY = STEP + 1
            line: Line
            data = bytearray(2)
            @viper
            def fill(self, value: int, /) -> int:
                data: Out8 = self.data
                data[1] = value
                return data[1] - STEP
        @native
        def hidden(codes: Other, STEP: int = STEP) -> int:
            return codes.STATE_READY * STEP
        def change() -> None:
            """Doc."""
            global CHANGES
            CHANGES += 1
        def empty() -> None:
            """Doc."""
        def listed() -> list[int]:
            return [STEP for STEP in (1, 2)]
        change()
        print(hidden(Other()), Other().fill(7), CHANGES, STEP**2, empty(), codes.STATE_READY)
        print(crc.crc16(cast("bytes", b"123456789"), 0, 9), listed())
    ''')
    check = crc.crc16(b"123456789", 0, 9)
    said = run_alone(path, architecture, packed)
    assert said == f"-33 10 2 9 None {codes.STATE_READY}\n{check} [1, 2]\n"


@needs_micropython
def test_a_traceback_names_the_line_of_the_original(entry):
    path = entry('''
        """Two lines
        of text."""
        from typing import Any
        _LONG = (
            1,
        )
        def f(
            a: Any,
        ) -> int:
            """Doc."""
            return a // 0
        f(1)
    ''')
    assert 'File "probe.py", line 11, in f' in run_alone(path)


@needs_micropython
def test_the_map_leads_from_a_packed_traceback_to_the_original(entry):
    path = entry("""
        from jackguard.shared import crc, fixed
        fixed.ratio(crc.crc16(b"", 0, 0), 0, 1)
    """)
    shown = re.findall(r'File "probe", line (\d+)', run_alone(path, packed=True))
    rows = (path.parent / "bundle/jackguard/probe.map").read_text()
    offset = re.search(r"line (\d+) \+ n: line n of jackguard.shared.fixed", rows)[1]
    line = linecache.getline(fixed.__file__, int(shown[-1]) - int(offset))
    assert "part // whole" in line


@needs_micropython
def test_packing_keeps_apart_what_has_one_name_in_two_modules(entry):
    path = entry("""
        from jackguard.firmware.drives import client
        from jackguard.firmware.interface.modbus import framing, requests
        from jackguard.shared.fixed import Carry, scale as scaled
        def scale(fixed, requests):
            return fixed + requests
        request = client.Request(1, 3, 0, 2)
        framer = framing.Framer(1)
        framer.add(request.frame, request.length)
        print(framer.measure(), scaled(8, 16384), Carry().scale(6, 16384), scale(1, requests=2))
        print(requests.serve(None, bytes((1, 99, 0, 0)), 0, 4, bytearray(8), [0] * 9))
    """)
    assert run_alone(path, packed=True) == "8 4 3 3\n5\n"
    assert [file.name for file in (path.parent / "bundle").rglob("*.mpy")] == ["probe.mpy"]


@needs_micropython
def test_a_module_that_is_loaded_on_demand_borrows_what_its_loader_has(entry):
    path = entry("""
        from jackguard.shared.crc import crc16
        def frame():
            from jackguard.firmware.drives.client import Request
            return Request(1, 3, 0, 2).frame
        print(crc16(frame(), 0, 8))
    """)
    assert run_alone(path, packed=True) == "0\n"
    assert {file.stem for file in (path.parent / "bundle").rglob("*.mpy")} == {"probe", "u0"}


@needs_micropython
def test_an_attribute_that_is_first_set_late_needs_no_memory_then(entry):
    path = entry("""
        import micropython
        class Base:
            kind = 1
            def __init__(self, first):
                self.first = first
            def change(self):
                self.kind = self.shared = 2
        class Early(Base):
            def __init__(self):
                self.shared = 3
                super().__init__(4)
        class Late(Base):
            def begin(self):
                self.a = self.b = self.c = self.first = 5
        class Plain:
            def begin(self):
                self.a = 6
        early, late, plain = Early(), Late(7), Plain()
        print(early.kind, early.shared, late.first)
        micropython.heap_lock()
        late.begin()
        plain.begin()
        micropython.heap_unlock()
        print(late.c, plain.a)
    """)
    assert run_alone(path) == "1 3 7\n5 6\n"


def test_marks_become_micropythons_own_only_where_it_has_an_emitter():
    with_emitter, without = (slim_sources(["jackguard.shared.crc"], on) for on in (True, False))
    assert "@micropython.viper\ndef _crc(data: ptr8" in with_emitter["jackguard.shared.crc"]
    assert "viper" not in without["jackguard.shared.crc"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("from jackguard.shared import codes\nprint(codes.STATES)", "probe needs a table"),
        ("from jackguard.shared.nothing import x\nx()", "no module jackguard.shared.nothing"),
        ("from jackguard.shared import codes\nprint(codes.STATE_RAEDY)", "no STATE_RAEDY"),
        ("import jackguard.shared.crc", "from package import module"),
        ("from jackguard.shared.codes import *", "each import"),
        ("def f(x):\n  match x:\n    case 1: pass", "cannot compile probe.py"),
    ],
)
def test_what_a_board_cannot_run_is_refused_with_its_cause(entry, source, cause):
    with pytest.raises(BundleError, match=cause):
        compile_modules([entry(source)], None)


@needs_micropython
def test_the_whole_firmware_loads_in_micropython_and_old_files_go(tmp_path):
    stale = tmp_path / "jackguard" / "gone.mpy"
    stale.parent.mkdir()
    stale.touch()
    names = {path.stem for path in build_bundle("unix", tmp_path)}
    assert not stale.exists()
    assert not names & {"codes", "faults", "hal", "native", "params", "registers", "table"}
    loaded = run(tmp_path, "import jackguard.firmware.controller as c; print(c.Controller)")
    assert loaded == "<class 'Controller'>\n"


@pytest.mark.slow
@pytest.mark.parametrize(("target", "architecture"), [("rp2", 4), ("esp32", 10)])
def test_board_code_has_the_format_of_micropython_1_25(target, architecture):
    files = compile_modules(*TARGETS[target])
    headers = {content[:4] for name, content in files.items() if name.endswith(".mpy")}
    assert headers - {b"M\x06\x00\x1f"} == {b"M\x06" + bytes([architecture << 2 | 3, 31])}


def test_a_classic_esp32_gets_no_part_that_it_never_loads():
    files = " ".join(compile_modules(*TARGETS["esp32"]))
    assert not any(name in files for name in ("modules", "operator", "tcp_server", "client"))


@pytest.mark.slow
@pytest.mark.parametrize("target", ["rp2350", "esp32s3"])
def test_a_chip_with_room_gets_each_module_with_each_statement_on_its_line(target):
    assert not TARGETS[target].packed
    for module, slim in slim_sources(TARGETS[target].entries, True).items():
        original = ast.parse(sources.find(module).read_text(encoding="utf-8"))
        places = {(type(node), getattr(node, "lineno", 0)) for node in ast.walk(original)}
        for node in ast.walk(ast.parse(slim)):
            if isinstance(node, ast.Return | ast.If | ast.For | ast.While | ast.AugAssign):
                assert (type(node), node.lineno) in places, module


def test_a_classic_esp32_gets_not_even_the_names_of_the_parts_that_it_has_no_room_for():
    files = compile_modules(*TARGETS["esp32"])
    assert b"guards.tracking" in b"".join(files.values())
    assert not [name for name, data in files.items() if b"guards.seat" in data]
