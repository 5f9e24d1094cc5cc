"""A function and its helpers as one text, which can be edited and run."""

import ast
import copy
import re
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ldcpf_checker import running
from ldcpf_checker.diagnosis.places import Place, places_in
from ldcpf_checker.source import definition_of, source_lines, underlying

FILE = "<edited>"  #: the file name of the compiled text
Splice = tuple[int, int, str]  #: where a stretch of the text starts and ends, and what replaces it
_ENDLESS = 10_000  # passes of `while` loops, which take about as long as a search can spare


class Endless(BaseException):
    """A loop went on too long. Not an Exception, so that the code it stops does not catch it."""


@dataclass
class Budget:
    """What a search may still spend. The count of runs ends it alike on any quick machine."""

    seconds: float
    runs: int = 8000
    began: float = field(default_factory=time.monotonic)

    def is_spent(self, share: float = 1) -> bool:
        """Whether the runs are used up, or this `share` of the time."""
        return self.runs <= 0 or time.monotonic() - self.began > share * self.seconds


@dataclass
class Run:
    """What one call did."""

    inputs: dict[str, Any]  #: as the call left them
    result: Any = None
    error: BaseException | None = None


@dataclass(frozen=True, eq=False)
class Program:
    """A function, and the helpers that it calls: the functions that share its global names."""

    name: str
    text: str  #: with one statement on each line
    written: Mapping[int, ast.stmt]  #: the statement of each line, as the cell or file has it
    lines: Mapping[int, str]  #: of the cell or file, by their numbers there
    outside: Mapping[str, Any]  #: all else that they read
    longest_loop: int = 200_000  #: `range` is cut short there; `while` gets up to five times it

    @cached_property
    def places(self) -> list[Place]:
        return places_in(self.text)

    def edited(self, splices: Iterable[Splice]) -> "Program":
        """The program with these `splices`, which must not overlap."""
        text = self.text
        for start, end, new in sorted(splices, key=lambda splice: splice[:2])[::-1]:
            text = text[:start] + new + text[end:]
        return replace(self, text=text)

    def unhurried(self) -> "Program":
        """The program with its loops at full length."""
        return replace(self, longest_loop=Program.longest_loop)

    def run(self, inputs: Mapping[str, Any], **names: Any) -> Run:
        """Call the function on copies of all that it reads, with these further global `names`."""
        run = Run({name: running.copied(value) for name, value in inputs.items()})
        passes = count()

        def may_go_on() -> bool:
            if next(passes) > min(5 * self.longest_loop, _ENDLESS):
                raise Endless
            return True

        space = {name: _fresh(value) for name, value in self.outside.items()} | names
        space["print"] = space["display"] = lambda *_, **__: None  # To format arrays takes long.
        space["range"] = lambda *ends: range(*ends)[: self.longest_loop]
        space["_may_go_on"] = may_go_on
        try:
            exec(self._code, space)
            run.result = space[self.name](*run.inputs.values())
        except (Exception, Endless, SystemExit) as error:
            run.error = error
        return run

    @cached_property
    def _code(self) -> Any:
        return compile(re.sub(r"(\n +while )", r"\1_may_go_on() and ", self.text), FILE, "exec")

    def line_of(self, place: Place) -> int:
        """The number of the learner's line that holds `place`. A statement may take several."""
        statement = self.written[place.node.lineno]
        inner = ast.walk(statement) if statement.lineno != statement.end_lineno else ()
        alike = (it for it in inner if isinstance(it, ast.expr) and ast.unparse(it) == place.text)
        return next(alike, statement).lineno


def program_of(function: Callable[..., Any]) -> Program | None:
    """None if the source of `function` is unknown."""
    trees: dict[str, ast.stmt] = {}
    lines: dict[int, str] = {}
    outside: dict[str, Any] = {"np": np}  # which edits use

    def add(name: str, function: Any) -> None:
        if not isinstance(function, FunctionType) or not (tree := _as_def(name, function)):
            return
        trees[name] = tree
        for number, line in enumerate(source_lines(function)[: tree.end_lineno], 1):
            if number >= tree.lineno:
                lines.setdefault(number, line.strip())
        # A default was worked out from names that may have gone since.
        for position, value in enumerate(function.__defaults__ or ()):
            if not isinstance(tree.args.defaults[position], ast.Constant):
                outside[f"_{name}_{position}"] = value
                tree.args.defaults[position] = ast.Name(f"_{name}_{position}", ast.Load())
        for used, value in _read_by(function, tree).items():
            helper = underlying(value) if hasattr(value, "cache_info") else value
            if getattr(helper, "__globals__", None) is function.__globals__ and used not in trees:
                add(used, helper)
            if used not in trees:
                outside[used] = value

    function = underlying(function)
    name = getattr(function, "__name__", "").replace("<lambda>", "_lambda")
    add(name, function)
    module = ast.Module(list(trees.values()), [])
    try:
        text = ast.unparse(module) + "\n"
    except ValueError:  # Python 3.11 cannot write every f-string out again.
        return None
    pairs = zip(_statements(ast.parse(text)), _statements(module), strict=True)
    written = {new.lineno: old for new, old in pairs}
    return Program(name, text, written, lines, outside) if trees else None


def _statements(tree: ast.AST) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _as_def(name: str, function: FunctionType) -> ast.FunctionDef | None:
    """Its tree as a plain `def`, with no decorator, annotation or docstring."""
    written = definition_of(function)
    if written is None:
        return None
    tree: Any = ast.copy_location(ast.parse("def _(): pass").body[0], written)
    tree.name, tree.args, tree.body = name, written.args, written.body
    if isinstance(written, ast.Lambda):
        tree.body = [ast.copy_location(ast.Return(written.body), written.body)]
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None
    return tree


def _read_by(function: FunctionType, tree: ast.FunctionDef) -> dict[str, Any]:
    """The values of the names that `function` takes from outside itself."""
    visible = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The cell is empty.
            visible[name] = cell.cell_contents
    own = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
    names = (node.id for node in ast.walk(tree) if isinstance(node, ast.Name))
    return {name: visible[name] for name in names if name in visible and name not in own}


def _fresh(value: Any) -> Any:
    """A copy of `value`, if it is data that one run could change for the next."""
    if callable(value) or isinstance(value, ModuleType | float | int):
        return value
    with suppress(Exception):
        return copy.deepcopy(value)
    return value
