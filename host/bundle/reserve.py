"""Gives each object all its attributes at birth, so that no later store has to allocate."""

import ast
from collections.abc import Iterable
from typing import cast

from jackguard.host.bundle import scopes


def reserve(trees: Iterable[ast.Module]) -> None:
    classes = [node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    for node in classes:
        # A relative's attribute may have its value before this constructor runs.
        kin = [other for other in _family(node, classes) if other is not node]
        late = _stored(node).difference(*map(_stored, kin), *map(_in_class, [node, *kin]))
        constructor = _constructor(node)
        if constructor:
            late -= _stored(constructor)
        if not late:
            continue
        store = ast.parse("".join(f"self.{name} = " for name in sorted(late)) + "None").body
        if constructor:
            constructor.body[:0] = store
        else:
            passed = "*given" if node.bases else ""
            source = f"def __init__(self, {passed}): super().__init__({passed})"
            made = cast(ast.FunctionDef, ast.parse(source).body[0])
            made.body = store + (made.body if node.bases else [])
            node.body.append(made)  # where it moves no other line


def _constructor(node: ast.ClassDef) -> ast.FunctionDef | None:
    methods = (part for part in node.body if isinstance(part, ast.FunctionDef))
    return next((method for method in methods if method.name == "__init__"), None)


def _stored(node: ast.AST) -> set[str]:
    found = (n for n in ast.walk(node) if isinstance(n, ast.Attribute) and scopes.is_self(n.value))
    return {attribute.attr for attribute in found if isinstance(attribute.ctx, ast.Store)}


def _in_class(node: ast.ClassDef) -> set[str]:
    methods = {part.name for part in node.body if isinstance(part, ast.FunctionDef)}
    values = (part for part in node.body if isinstance(part, ast.Assign))
    return methods.union(*map(scopes.bound_names, values))


def _derives(node: ast.ClassDef, base: ast.ClassDef, classes: list[ast.ClassDef]) -> bool:
    names = {ast.unparse(name).rpartition(".")[2] for name in node.bases} - {node.name}
    above = (other for other in classes if other.name in names)
    return node is base or any(_derives(other, base, classes) for other in above)


def _family(node: ast.ClassDef, classes: list[ast.ClassDef]) -> list[ast.ClassDef]:
    return [c for c in classes if _derives(node, c, classes) or _derives(c, node, classes)]
