"""Moves every module but the entries out of the package, under a number.

MicroPython keeps each module's full name and path on the heap, and an object for each folder.
"""

import ast
from collections.abc import Collection, Mapping

from jackguard.host.bundle.merge import Merged


def flatten(units: Mapping[str, Merged], entries: Collection[str]) -> dict[str, Merged]:
    moved = sorted(units.keys() - set(entries))
    numbered = {module: f"u{number}" for number, module in enumerate(moved)}
    flat = {}
    for module, (tree, offsets) in units.items():
        _Redirect(numbered).visit(tree)
        if module in numbered:
            flat[numbered[module]] = Merged(tree, offsets or {module: 0})
        else:
            flat[module] = Merged(tree, offsets)
    return flat


class _Redirect(ast.NodeTransformer):
    def __init__(self, numbered: Mapping[str, str]) -> None:
        self._numbered = numbered

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(ast.Name("__import__"), [ast.Constant(str(module))]):
                node.args = [ast.Constant(self._numbered.get(module, module))]
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        imports: list[ast.stmt] = []
        members = []
        origin = node.module or ""
        for alias in node.names:
            if whole := self._numbered.get(f"{origin}.{alias.name}"):
                imports.append(ast.Import([ast.alias(whole, alias.asname or alias.name)]))
            else:
                members.append(alias)
        if members:
            imports.append(ast.ImportFrom(self._numbered.get(origin, origin), members, 0))
        return [ast.copy_location(each, node) for each in imports]
