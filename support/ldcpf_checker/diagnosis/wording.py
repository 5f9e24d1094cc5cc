"""Puts what the diagnosis has found into words, with the learner's own lines and names."""

import ast
from collections.abc import Iterable
from itertools import groupby

from ldcpf_checker.diagnosis.edits import Edit, together
from ldcpf_checker.diagnosis.program import Program
from ldcpf_checker.diagnosis.repair import Attempt
from ldcpf_checker.source import quoted


def lines(numbers: Iterable[int], joint: str = "and") -> str:
    """'line 4', 'lines 4 and 6' or 'line 4 or 6'."""
    *earlier, last = map(str, sorted(set(numbers)))
    if not earlier:
        return f"line {last}"
    return f"{'lines' if joint == 'and' else 'line'} {', '.join(earlier)} {joint} {last}"


def slips(attempt: Attempt) -> list[str]:
    """A sentence for each kind of slip that its edits undo, with the place."""
    ordered = sorted(attempt.edits, key=lambda edit: attempt.program.line_of(edit.places[0]))
    kinds = groupby(ordered, key=lambda edit: edit.words)
    return [f"{_where(attempt.program, together([*alike]))}: {words}." for words, alike in kinds]


def agreeing(names: list[str]) -> str:
    """A sentence on the last few of these variables, which are right, or ''."""
    listed = ", ".join(f"`{name}`" for name in names[-6:])
    return f"These agree with the method's values: {listed}." if names else ""


def mended_lines(before: Program, after: Program) -> str:
    """The lines that have changed or, if some have only moved, all lines."""
    old, new = (ast.unparse(ast.parse(it.text)).splitlines() for it in (before, after))
    new = [line for line in new if line in old or line.strip() != "pass"]
    has_moved = {*map(str.strip, old)} == {*map(str.strip, new)}
    return "\n".join(
        line for line in new if line.strip() != "None" and (has_moved or line not in old)
    )


def _where(program: Program, edit: Edit) -> str:
    where = lines(map(program.line_of, edit.places)).capitalize()
    (place, *more), node = edit.places, edit.places[0].node
    if more:
        return f"{where}, in {len(edit.places)} places"
    is_an_operator = len(edit.splices) == 1 and edit.splices[0][0] > place.start
    if isinstance(node, ast.BinOp) and is_an_operator and len(place.text) > 15:
        return f"{where}, just before {quoted(node.right)}"
    return f"{where}, at {quoted(node)}" if isinstance(node, ast.expr) else where
