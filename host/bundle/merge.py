"""Joins modules, for each costs about 250 bytes of heap and a search of the flash."""

import ast
import builtins
from collections.abc import Callable, Collection, Iterator, Mapping
from copy import copy
from typing import NamedTuple

from jackguard.host.bundle import scopes
from jackguard.host.bundle.sources import BundleError

# What an import needs only while it runs lies between what stays. The next import fills those gaps
# again, so several middling modules need less heap than one large one. And each function pays two
# bytes for every 2047 lines above it.
_MOST_LINES = 2047
# MicroPython finds a builtin only after it has searched the module's globals in vain.
_HOT_BUILTINS = "abs = abs; len = len; max = max; min = min"


class Merged(NamedTuple):
    tree: ast.Module
    offsets: dict[str, int]  # what was added to the line numbers of each module in it


def merge(trees: Mapping[str, ast.Module], entries: Collection[str]) -> dict[str, Merged]:
    """An entry, and a module that is imported late, takes in all that it alone imports.

    What a late module shares with those that load it stays with them, and it imports it from there.
    """
    late = {module: set(_late_imports(tree, trees)) for module, tree in trees.items()}
    roots = set(entries).union(*late.values())
    reached = {root: _reached(root, trees, roots, set()) for root in sorted(roots)}
    loads = {root: set().union(*(late[module] for module in reached[root])) for root in reached}

    needs = {
        root: {m for module in reached[root] for m in _early_imports(trees[module], trees)}
        for root in reached
    }

    def comes_after(root: str, first: str, seen: frozenset[str] = frozenset()) -> bool:
        users = {other for other in reached if root in loads[other] | needs[other]} - seen - {root}
        return (
            root not in entries
            and root not in needs[first]
            and all(other == first or comes_after(other, first, seen | {root}) for other in users)
        )

    home = {module: module for module in trees}
    for module in trees.keys() - roots:
        users = [root for root in reached if module in reached[root]]
        for first in users:
            if all(other == first or comes_after(other, first) for other in users):
                home[module] = first
    # What stands alone is loaded ahead of its users, so it can take nothing from them.
    for module in trees.keys() - roots:
        if home[module] == module:
            for other in _reached(module, trees, roots, set()):
                if home[other] in roots and module in reached[home[other]]:
                    home[other] = other
    units: dict[str, tuple[list[str], list[str]]] = {}
    for root in [root for root in trees if home[root] == root]:
        *ahead, last = _cut([m for m in reached.get(root, [root]) if home[m] == root], trees)
        for part in ahead:
            home.update(dict.fromkeys(part, part[-1]))
            units[part[-1]] = (part, [])
        units[root] = (last, [part[-1] for part in ahead])
    names = _Names(trees, home)
    return {root: names.merged(*unit) for root, unit in units.items()}


def without(
    trees: Mapping[str, ast.Module], entries: Collection[str], unused: Collection[str]
) -> dict[str, ast.Module]:
    """Leaves out late modules that are never loaded, what only they import, and the blocks that
    would load them."""
    kept, waiting = set(), list(entries)
    while waiting:
        module = waiting.pop()
        if module in trees and module not in kept and module not in unused:
            kept.add(module)
            waiting += [*_early_imports(trees[module], trees), *_late_imports(trees[module], trees)]
            waiting.append(module.rpartition(".")[0])
    for module in kept:
        _cut_short(trees[module], unused)
    return {module: tree for module, tree in trees.items() if module in kept}


def _cut_short(tree: ast.Module, unused: Collection[str]) -> None:
    failure = ast.parse("raise ImportError").body[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.If):
            for block in (node.body, getattr(node, "orelse", [])):
                for at, statement in enumerate(block):
                    if isinstance(statement, ast.ImportFrom) and statement.module in unused:
                        block[at:] = [ast.copy_location(copy(failure), statement)]


def _lines(tree: ast.Module) -> int:
    return max(getattr(node, "end_lineno", 0) or 0 for node in ast.walk(tree))


def _cut(modules: list[str], trees: Mapping[str, ast.Module]) -> list[list[str]]:
    """Into runs of at most _MOST_LINES."""
    parts: list[list[str]] = []
    room = 0
    for module in modules:
        lines = _lines(trees[module])
        if lines > room:
            parts.append([])
            room = _MOST_LINES
        parts[-1].append(module)
        room -= lines
    return parts


def _early_imports(tree: ast.Module, trees: Mapping[str, ast.Module]) -> Iterator[str]:
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            yield from _imported(node, trees)


def _late_imports(tree: ast.Module, trees: Mapping[str, ast.Module]) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node not in tree.body:
            yield from _imported(node, trees)


def _imported(node: ast.ImportFrom, trees: Mapping[str, ast.Module]) -> Iterator[str]:
    for alias in node.names:
        if (whole := f"{node.module}.{alias.name}") in trees:
            yield whole
        elif node.module and node.module in trees:
            yield node.module


def _reached(
    module: str, trees: Mapping[str, ast.Module], roots: set[str], seen: set[str]
) -> list[str]:
    """In an order in which they can run, and so with `module` last."""
    seen.add(module)
    before = []
    for other in _early_imports(trees[module], trees):
        if other not in seen and other not in roots:
            before += _reached(other, trees, roots, seen)
    return [*before, module]


class _Names:
    """Knows under which name, and in which unit, each module's globals end up."""

    def __init__(self, trees: Mapping[str, ast.Module], home: Mapping[str, str]) -> None:
        self._trees = trees
        self._home = home
        self._numbers = {module: number for number, module in enumerate(trees)}
        self._own = {module: _defined(tree) for module, tree in trees.items()}
        self._members: dict[tuple[str, str], tuple[str, str]] = {}  # -> where it comes from
        self._aliases = {module: self._take_imports(module) for module in trees}
        self._used: set[tuple[str, str]] = set()  # unit and name

    def merged(self, modules: list[str], ahead: list[str]) -> Merged:
        """`ahead` are the units that it loads first, one by one."""
        root = modules[-1]
        self._used = set()
        for module in modules:
            own = self._own[module] | {name for owner, name in self._members if owner == module}
            _Qualify(module, own, self._aliases[module], self._qualified).visit(self._trees[module])
        lent = [f"from {unit} import {name}" for unit, name in sorted(self._used) if unit != root]
        loads = [f"__import__({unit!r}); __import__('gc').collect()" for unit in ahead]
        body = ast.parse("; ".join(loads + lent)).body
        if len(modules) == 1:
            return Merged(ast.Module(body + self._trees[root].body, []), {})
        self._refuse_clashes(modules)
        body += ast.parse(_HOT_BUILTINS).body
        offsets, offset = {}, 1
        for module in modules:
            tree = self._trees[module]
            lines = _lines(tree)
            body += ast.increment_lineno(tree, offset).body
            offsets[module] = offset
            offset += lines
        return Merged(ast.Module(body, []), offsets)

    def _joined(self, module: str | None, user: str) -> bool:
        """Whether the user's import of it has to go."""
        home = self._home.get(module or "")
        return home is not None and (home != module or home == self._home[user])

    def _take_imports(self, module: str) -> dict[str, str]:
        """Remove the imports of joined modules. Returns the modules' local names."""
        tree, aliases = self._trees[module], {}
        for node in [node for node in tree.body if isinstance(node, ast.ImportFrom)]:
            for alias in list(node.names):
                local, whole = alias.asname or alias.name, f"{node.module}.{alias.name}"
                if self._joined(whole, module):
                    aliases[local] = whole
                elif node.module and self._joined(node.module, module) and whole not in self._trees:
                    self._members[module, local] = (node.module, alias.name)
                else:
                    continue
                node.names.remove(alias)
            if not node.names:
                tree.body.remove(node)
        return aliases

    def _refuse_clashes(self, modules: list[str]) -> None:
        """Builtins, imports from outside and the root's own globals keep their names."""
        root = modules[-1]
        meanings = dict.fromkeys(dir(builtins), "builtins")
        found = [(name, root) for name in self._own[root]]
        for module in modules:
            for node in self._trees[module].body:
                if isinstance(node, ast.Import | ast.ImportFrom):
                    origin = getattr(node, "module", "")
                    found += [(a.asname or a.name, f"{origin}.{a.name}") for a in node.names]
        for name, meaning in found:
            if meanings.setdefault(name, meaning) != meaning:
                raise BundleError(f"{root} and what it imports give two meanings to {name}")

    def _qualified(self, module: str, name: str) -> str:
        while (module, name) in self._members:
            module, name = self._members[module, name]
        if self._home[module] != module and name in self._own[module]:
            name = f"m{self._numbers[module]}_{name}"
        self._used.add((self._home[module], name))
        return name


def _defined(tree: ast.Module) -> set[str]:
    blocks = (node for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef))
    return {*scopes.global_stores(tree), *(block.name for block in blocks)}


class _Qualify(scopes.Scoped):
    def __init__(
        self,
        module: str,
        own: set[str],
        aliases: Mapping[str, str],
        qualified: Callable[[str, str], str],
    ) -> None:
        self._module = module
        self._own = own
        self._aliases = aliases
        self._qualified = qualified

    def visit_Module(self, node: ast.Module) -> ast.AST:
        for block in node.body:
            if isinstance(block, ast.FunctionDef | ast.ClassDef):
                block.name = self._qualified(self._module, block.name)
        return self.generic_visit(node)

    def visit_Global(self, node: ast.Global) -> ast.AST:
        node.names = [self._qualified(self._module, name) for name in node.names]
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._aliases and node.id not in self.hidden:
            raise BundleError(f"{self._module}, line {node.lineno}: {node.id} is no value")
        if node.id in self._own and node.id not in self.hidden:
            node.id = self._qualified(self._module, node.id)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = getattr(node.value, "id", "")
        if owner in self._aliases and owner not in self.hidden:
            return ast.Name(self._qualified(self._aliases[owner], node.attr), node.ctx)
        return self.generic_visit(node)
