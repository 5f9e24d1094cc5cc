"""The statements and expressions of a program, each with its stretch of the text."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

_MODULES = ("np", "numpy", "math", "scipy")
#: Other names of the functions in `slips`.
_SYNONYMS = {
    **{"asin": "arcsin", "acos": "arccos", "atan": "arctan", "deg2rad": "radians"},
    **{"rad2deg": "degrees", "absolute": "abs", "fabs": "abs", "amax": "max"},
}


@dataclass(frozen=True, eq=False)
class Place:
    """A statement, or an expression that has a value. A compound statement's text is its head."""

    node: Any
    outer: Any  #: the place that it stands in, or None
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @cached_property
    def around(self) -> list["Place"]:
        """Itself, and the places that it stands in, from the inside outwards."""
        return [self, *self.outer.around] if self.outer else [self]

    @cached_property
    def statement(self) -> "Place":
        return next(place for place in self.around if isinstance(place.node, ast.stmt))

    @property
    def is_a_test(self) -> bool:
        """Whether it is the condition of an `if` or a `while`, or what a `for` runs over."""
        return self.outer is self.statement and hasattr(self.outer.node, "orelse")

    @cached_property
    def is_output(self) -> bool:
        """Whether it gives what its statement is for: a variable's value, a result or a test."""
        if self.statement.changes or isinstance(self.statement.node, ast.Expr):
            return self is self.statement
        outer = self.outer
        while outer and isinstance(outer.node, ast.Tuple | ast.Lambda):
            outer = outer.outer
        return outer is self.statement and not isinstance(self.node, ast.Tuple | ast.Lambda)

    @cached_property
    def changes(self) -> str:
        """The `x` of a statement `x += 1`, `x[0] = 1`, `x.append(1)` or `np.add.at(x, ...)`."""
        node: ast.expr
        match self.node:
            case ast.AugAssign(target=node) | ast.Assign(targets=[ast.Subscript() as node, *_]):
                return "".join(names_in(node)[:1])
            case ast.Expr(value=ast.Call() as node) if not self.is_print:
                return "".join(names_in(node)[:1])
        return ""

    @cached_property
    def sets(self) -> list[str]:
        """The variables that its statement sets or changes."""
        targets = getattr(self.statement.node, "targets", [])
        names = [name for target in targets for name in names_in(target)]
        return [self.statement.changes] if self.statement.changes else names

    @cached_property
    def variables(self) -> list[str]:
        """The arguments and variables of the function that it stands in."""
        if self.outer:
            return self.outer.variables
        nodes = list(ast.walk(self.node))
        arguments = [node.arg for node in nodes if isinstance(node, ast.arg)]
        stored = [node.id for node in nodes if isinstance(node, ast.Name) and _is_target(node)]
        return list(dict.fromkeys(arguments + stored))

    @cached_property
    def counters(self) -> list[str]:
        """The variables of the `for` loops and comprehensions that it stands in."""
        loops = (it for place in self.around for it in getattr(place.node, "generators", []))
        statements = (place.node for place in self.around if isinstance(place.node, ast.For))
        return [name for loop in (*loops, *statements) for name in names_in(loop.target)]

    @property
    def line(self) -> str:
        """The text of its statement, with the indentation."""
        return " " * self.statement.node.col_offset + self.statement.text

    @property
    def is_print(self) -> bool:
        return self.text.startswith(("print(", "display("))


def places_in(text: str) -> list[Place]:
    """Those of `text`, which has one statement on each line. Each comes before those inside it."""
    lines = text.split("\n")
    line_starts = [0, *accumulate(len(line) + 1 for line in lines)]

    def inside(node: Any, outer: Place | None) -> Iterator[Place]:
        if isinstance(node, ast.stmt) or _has_a_value(node, outer):
            line = lines[node.lineno - 1].encode()  # Columns count bytes.
            end = None if isinstance(node, ast.stmt) else node.end_col_offset
            start = line_starts[node.lineno - 1] + len(line[: node.col_offset].decode())
            yield (outer := Place(node, outer, start, line[node.col_offset : end].decode()))
        if not (isinstance(node, ast.JoinedStr | ast.pattern) or outer and outer.is_print):
            for part in ast.iter_child_nodes(node):
                yield from inside(part, outer)

    return list(inside(ast.parse(text), None))


def _is_target(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store | ast.Del)


def _has_a_value(node: ast.AST, outer: Place | None) -> bool:
    """False for a target, a slice, a module, and the function of a call."""
    parts = [node, *getattr(node, "elts", [])]
    if not isinstance(node, ast.expr) or any(isinstance(part, ast.Slice) for part in parts):
        return False
    is_of_a_module = isinstance(node, ast.Name | ast.Attribute) and not names_in(node)
    is_called = outer and getattr(outer.node, "func", None) is node
    return not (is_of_a_module or is_called or _is_target(node) or isinstance(node, ast.Starred))


def names_in(node: ast.AST) -> list[str]:
    """The variables that `node` mentions, without the functions and modules that it calls."""
    if isinstance(node, ast.Name):
        return [] if node.id in _MODULES else [node.id]
    called = node.func if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None
    parts = (part for part in ast.iter_child_nodes(node) if part is not called)
    return list(dict.fromkeys(name for part in parts for name in names_in(part)))


def called_name(node: ast.AST) -> str:
    """`arcsin` for `np.arcsin`, `math.asin` and `asin` alike, and for a call of one of them."""
    node = getattr(node, "func", node)
    return usual_name(getattr(node, "attr", "") or getattr(node, "id", ""))


def usual_name(name: str) -> str:
    return _SYNONYMS.get(name, name)
