"""Each stored word and flag has one module that writes it, and a guard only gives verdicts."""

import ast
import importlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

from jackguard.firmware.guards.base import Guard

ROOT = Path(__file__).parents[2]
SOURCES = sorted([*ROOT.glob("firmware/**/*.py"), *ROOT.glob("shared/*.py")])
GUARDS = [
    path
    for path in ROOT.glob("firmware/guards/*.py")
    if re.search(r"^class \w+\(\w*Guard\):", path.read_text(), re.MULTILINE)
]
# These make the record that a boot starts from, as loading it from flash does.
LOADERS = {("state", "__init__"), ("state", "load_worst_case"), ("restore", "finish")}


def record_names(node, functions):
    """The `record.X` in an expression, and in the module's helpers that it calls."""
    for inner in ast.walk(node):
        match inner:
            case ast.Attribute(value=ast.Name(id="record"), attr=name):
                yield name
            case ast.Call(func=ast.Name(id=name)) if name in functions:
                yield from record_names(functions[name], {})


def written(source, stem):
    tree = ast.parse(source)
    helpers = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    for function in ast.walk(tree):
        if not isinstance(function, ast.FunctionDef) or (stem, function.name) in LOADERS:
            continue
        for node in ast.walk(function):
            match node:
                case ast.Subscript(ctx=ast.Store(), slice=index):
                    yield from record_names(index, helpers)
                case ast.Call(func=ast.Attribute(attr="put" | "_count"), args=[first, *_]):
                    yield from record_names(first, helpers)


def test_each_word_and_flag_has_one_writer():
    writers = defaultdict(set)
    for path in SOURCES:
        for name in written(path.read_text(encoding="utf-8"), path.stem):
            writers[name].add(path.relative_to(ROOT).as_posix())
    assert writers["FLAGS"] == {"firmware/storage/state.py"}
    assert writers["BARRED_UP"] == {"firmware/guards/endstops.py"}
    assert {name: paths for name, paths in writers.items() if len(paths) > 1} == {}


@pytest.mark.parametrize("path", GUARDS, ids=lambda path: path.stem)
def test_a_guard_imports_no_other_guard_and_changes_no_reading(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    classes = (node for node in tree.body if isinstance(node, ast.ClassDef))
    extended = {ast.unparse(base) for node in classes for base in node.bases}
    for node in ast.walk(tree):
        # A guard that extends another takes its place: an axis has only one of them.
        if isinstance(node, ast.ImportFrom) and {alias.name for alias in node.names} != extended:
            names = {*node.module.split("."), *(alias.name for alias in node.names)}
            assert "guards" not in names or not names & {guard.stem for guard in GUARDS}
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            assert ast.unparse(node.value) == "self", f"line {node.lineno}"


def test_every_guard_of_an_axis_is_among_those_checked():
    for path in ROOT.glob("firmware/guards/*.py"):
        importlib.import_module(f"jackguard.firmware.guards.{path.stem}")
    kinds, modules = [Guard], set()
    while kinds:
        heirs = kinds.pop().__subclasses__()
        kinds += heirs
        modules |= {heir.__module__ for heir in heirs if heir.__module__.startswith("jackguard")}
    assert modules == {f"jackguard.firmware.guards.{path.stem}" for path in GUARDS}


@pytest.mark.parametrize("folder", ["firmware", "hil"])
def test_at_most_seven_files_lie_loose(folder):
    assert 0 < len(list((ROOT / folder).glob("*.py"))) <= 7


def test_one_place_imports_what_an_axis_has():
    late = {
        path.relative_to(ROOT).as_posix()
        for path in SOURCES
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(function, ast.FunctionDef)
        and any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(function))
    }
    assert late == {"firmware/parts.py", "firmware/ports/main.py"}  # main, under the watchdog
