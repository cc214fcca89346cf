"""Finds and parses the installed sources, without running them."""

import ast
import importlib.util
from pathlib import Path

from jackguard.host.errors import JackguardError

PACKAGE = "jackguard"


class BundleError(JackguardError):
    """The sources cannot be made into a bundle."""


def is_ours(module: str) -> bool:
    return module.partition(".")[0] == PACKAGE


def find(module: str) -> Path | None:
    """The file of one of our modules, or None if it is no module."""
    parts = module.split(".")
    if parts[0] != PACKAGE or len(parts) < 2:
        return None
    top = importlib.util.find_spec(".".join(parts[:2]))
    if top is None or top.origin is None:
        return None
    path = Path(top.origin).parent.joinpath(*parts[2:])
    candidates = (path / "__init__.py", path.with_suffix(".py"))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def parse(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes(), str(path))
    except (OSError, SyntaxError) as error:
        raise BundleError(f"cannot read {path}: {error}") from error


def unparse(tree: ast.Module) -> str:
    """Source with each statement on its old line, so that a board's traceback fits the original."""
    lines = [line for line in ast.unparse(ast.fix_missing_locations(tree)).split("\n") if line]
    wanted: dict[int, int] = {}
    for old, new in zip(_statements(tree), _statements(ast.parse("\n".join(lines))), strict=True):
        wanted.setdefault(_first_line(new), _first_line(old))
    placed: list[str] = []
    for number, line in enumerate(lines, 1):
        if 0 < wanted.get(number, 0) <= len(placed) and _fits_behind(placed[-1], line):
            placed[-1] += "; " + line.strip()
        else:
            placed += [""] * (wanted.get(number, 0) - len(placed) - 1) + [line]
    return "\n".join(placed) + "\n"


def _fits_behind(before: str, line: str) -> bool:
    """Two simple statements of one block can share a line, as those that the bundler adds must."""
    simple = not any(text.endswith(":") or text.lstrip().startswith("@") for text in (before, line))
    return simple and len(before) - len(before.lstrip()) == len(line) - len(line.lstrip())


def _statements(tree: ast.Module) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _first_line(statement: ast.stmt) -> int:
    return min(node.lineno for node in (statement, *getattr(statement, "decorator_list", ())))


def fill_empty_blocks(tree: ast.Module) -> None:
    for node in ast.walk(tree):
        if node is not tree and getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
