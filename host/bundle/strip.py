"""Takes out what only the type checker reads, and turns our marks into MicroPython's."""

import ast

_TYPES_ONLY = ("__future__", "typing", "collections.abc", "jackguard.shared.native")
_MARKS = ("viper", "native")
_VIPER_TYPES = {
    "int": "int",
    "bool": "bool",
    "Ptr8": "ptr8",
    "Out8": "ptr8",
    "Ptr16": "ptr16",
    "Ptr32": "ptr32",
}


def _name(node: ast.expr | None) -> str:
    """The last part of a name, also of one in quotes."""
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name) | ast.Constant(value=str(name)):
            return name
    return ""


class Strip(ast.NodeTransformer):
    def __init__(self, emitter: bool) -> None:
        self._emitter = emitter
        self._in_viper = False

    def _viper_type(self, annotation: ast.expr | None) -> ast.expr | None:
        kind = _VIPER_TYPES.get(_name(annotation)) if self._in_viper else None
        return ast.Name(kind, ast.Load()) if kind else None

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        marks = {_name(mark): mark for mark in node.decorator_list if _name(mark) in _MARKS}
        node.decorator_list = [mark for mark in node.decorator_list if _name(mark) not in _MARKS]
        outer, self._in_viper = self._in_viper, self._emitter and "viper" in marks
        node.returns = self._viper_type(node.returns)
        self.generic_visit(node)
        self._in_viper = outer
        if self._emitter:
            # The compiler knows these by name; nothing is imported.
            module = ast.Name("micropython", ast.Load())
            for name, mark in marks.items():
                decorator = ast.Attribute(module, name, ast.Load())
                node.decorator_list.append(ast.copy_location(decorator, mark))
        return node

    def visit_arguments(self, node: ast.arguments) -> ast.AST:
        # MicroPython has no "/".
        node.args = node.posonlyargs + node.args
        node.posonlyargs = []
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        node.annotation = self._viper_type(node.annotation)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt | None:
        if node.value is None or _name(node.annotation) == "TypeAlias":
            return None
        value = self.visit(node.value)
        if kind := self._viper_type(node.annotation):
            value = ast.Call(kind, [value], [])
        return ast.copy_location(ast.Assign([node.target], value), node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if _name(node.test) == "TYPE_CHECKING" else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.ImportFrom | None:
        return None if node.module in _TYPES_ONLY else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        is_cast = isinstance(node.func, ast.Name) and node.func.id == "cast"
        return node.args[1] if is_cast else node
