"""What one trace shows by itself: why it failed, a loop that never ran, a leftover variable."""

import ast
import difflib
import math
from collections.abc import Iterable
from types import ModuleType
from typing import Any

import numpy as np

from ldcpf_checker.diagnosis.places import Place, called_name, names_in
from ldcpf_checker.diagnosis.program import Program
from ldcpf_checker.diagnosis.trace import Trace
from ldcpf_checker.source import quoted

Clue = tuple[int, str]  # a line, and a sentence that names its slip
_MATLAB = {"length": "len", "numel": "np.size", "j": "1j", "asin": "np.arcsin"}


def described(program: Program, trace: Trace) -> str:
    """Facts about the error or an idle loop, in a sentence, or ''."""
    if isinstance(trace.error, NameError):
        return _misspelling(trace, trace.error.name or "")
    if trace.failed_at:
        return _operands(trace)
    tests = (it for it in trace.at if it.is_a_test and isinstance(it.outer.node, ast.While))
    idle = [program.line_of(test) for test in tests if not any(trace.values(test))]
    return f"The loop on line {idle[0]} never runs: its test fails at once." if idle else ""


def _misspelling(trace: Trace, name: str) -> str:
    homes = {"np": np, "np.linalg": np.linalg}
    close = [f"{prefix}.{name}" for prefix, home in homes.items() if hasattr(home, name)]
    close = [_MATLAB[name]] if name in _MATLAB else close
    close += difflib.get_close_matches(name, trace.variables, 1)
    return f"Do you mean `{close[0]}`?" if close else ""


def _operands(trace: Trace) -> str:
    """The shapes of what went into the operation that failed."""
    facts = [
        f"{quoted(part.node)} {what}"
        for part in trace.at
        if part.outer is trace.failed_at and not isinstance(part.node, ast.Constant)
        if (what := _shape_in_words(trace.values(part)[-1]))
    ]
    has_a_shape = any("has shape" in fact or "is a list" in fact for fact in facts)
    return f"Here {', and '.join(facts)}." if has_a_shape else ""


def _shape_in_words(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"has shape {value.shape}"
    if isinstance(value, list):
        return f"is a list of length {len(value)}"
    return f"is {value:.6g}" if isinstance(value, int | float | np.number) else ""


def leftover(program: Program, suspects: Iterable[Place]) -> Clue | None:
    """A suspect statement that reads data from another cell. A name in capitals is a constant."""

    def is_left_over(name: str) -> bool:
        value = program.outside.get(name, np)
        is_constant = name.isupper() and len(name) > 1 or name.startswith("_")
        return not (callable(value) or isinstance(value, ModuleType) or is_constant)

    for statement in (place for place in suspects if not hasattr(place.node, "body")):
        read = (name for name in names_in(statement.node) if name not in statement.variables)
        if listed := " and ".join(f"`{name}`" for name in read if is_left_over(name)):
            line = program.line_of(statement)
            return line, (
                f"Line {line} takes {listed} from outside the function, where it is left from other"
                " work and stays the same on every trial. Use the function's arguments."
            )
    return None


def truncation(program: Program, trace: Trace) -> Clue | None:
    """A statement that stores a fraction in an array of integers."""
    for step in trace.outputs:
        place = step.place
        holds_integers = isinstance(step.value, np.ndarray) and step.value.dtype.kind == "i"
        if holds_integers and place.changes and not isinstance(place.node, ast.Expr):
            stored = (it.key for it in step.sources if it.place.node is place.node.value)
            if any(key and key.telling for key in stored):
                line = program.line_of(place)
                return line, (
                    f"Line {line} stores fractions in `{place.changes}`, which cuts them off: it"
                    " has been made as an array of integers."
                )
    return None


def coarse_grid(program: Program, trace: Trace, wanted: Any) -> Clue | None:
    """A result that is the point of an even search next to the right value.

    No small edit mends this: a grid that is fine enough has more points than a run may take.
    """
    got = trace.result
    for place in trace.at if isinstance(got, float) and isinstance(wanted, float) else ():
        points = trace.values(place)
        if called_name(place.node) in ("linspace", "arange") and points[0] is not None:
            points = list(np.ravel(points[0]))
        elif not isinstance(place.node, ast.AugAssign):
            continue
        if len(points) > 2 and all(isinstance(point, float) for point in points[:3]):
            step, following = np.diff(points[:3])
            is_on_it = step and abs(math.remainder(got - points[0], step)) < 1e-6 * abs(step)
            if is_on_it and np.isclose(step, following) and abs(got - wanted) <= abs(step) < 0.05:
                line = program.line_of(place)
                return line, (
                    f"Line {line}: the search goes in steps that are too coarse. Halve an"
                    " interval again and again, or solve the equation."
                )
    return None
