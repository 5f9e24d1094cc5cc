"""Finds the statements in which a learner's values may have left the method's.

A value that the method lacks may be a sound step on another route. It is cleared when a value made
from it is the method's again. What is not cleared, and goes into the result, is suspect.
"""

import ast
from dataclasses import dataclass

import numpy as np

from ldcpf_checker.diagnosis.fingerprints import Key
from ldcpf_checker.diagnosis.method import Method
from ldcpf_checker.diagnosis.places import Place, called_name, names_in
from ldcpf_checker.diagnosis.trace import Step, Trace, behind

_REPACKAGING = {"array", "asarray", "append", "copy", "diag", "float", "list", "tuple"}


@dataclass(frozen=True)
class Departure:
    agreeing: list[str]  #: the variables whose last value is the method's
    suspects: dict[Place, Step]  #: each suspect statement's first doubtful value; earliest first
    doubted: set[Place]  #: the statements with any step that is not cleared, or with the error


def departure(method: Method, trace: Trace) -> Departure:
    """What is suspect in `trace`, a run with a wrong result or an error."""
    cleared = _cleared(method, trace)
    doubted = behind(trace.ends, lambda step: [] if step in cleared else step.all_sources) - cleared
    suspects: dict[Place, Step] = {}
    for step in trace.outputs:
        if step in doubted and _does_work(step):
            suspects.setdefault(step.place.statement, step)
    last = {name: step for step in trace.outputs for name in step.place.sets}
    agreeing = [name for name, step in last.items() if _is_a_variable(method, step)]
    places = [trace.failed_at, *(step.place for step in doubted)]
    return Departure(agreeing, suspects, {place.statement for place in places if place})


def _cleared(method: Method, trace: Trace) -> set[Step]:
    """The steps that give one of the method's variables, and all that any of its values came from.

    A mere part of one of the method's formulas is not cleared itself: it may be unfinished.
    """
    cleared, origins = [], {step.key: step.place for step in trace.steps[::-1] if step.key}
    # The result is wrong, whichever of the method's variables it equals.
    last = trace.last.place.statement if trace.last and not trace.error else None
    for step in trace.steps:
        place = step.place
        if isinstance(place.node, ast.Constant) or step.key is None:
            continue
        is_sound = _is_a_variable(method, step) if place.is_output else method.names(step.key)
        if is_sound and place.statement is not last and not isinstance(place.node, ast.Name):
            cleared.append(step)
        is_known = method.knows(step.key) or method.knows(step.key.negated)
        if is_known and not isinstance(place.node, ast.Name):
            cleared += [it for it in _vouched_for(step, origins) if not _only_picks(step, it)]
    return behind(cleared, lambda step: _vouched_for(step, origins))


def _vouched_for(step: Step, origins: dict[Key, Place]) -> list[Step]:
    """The sources that are sound if `step` is. `origins` has where each value first came up."""
    if step.key is None:
        return step.sources
    if origins[step.key] is not step.place and step.key.shape:
        # An old value again, as when terms vanish at a flat start, says nothing of those terms.
        return [source for source in step.sources if source.key == step.key]
    # Nor does one entry vouch for its whole array.
    is_an_entry = isinstance(step.place.node, ast.Subscript) and not step.key.shape
    return [it for it in step.sources if not (is_an_entry and it.key and it.key.shape)]


def _only_picks(step: Step, source: Step) -> bool:
    """Whether `step` takes entries of `source`, of either sign, which proves nothing."""
    if not (step.key and step.key.telling and source.key):
        return False
    return {*map(abs, step.key.telling)} <= {*map(abs, source.key.telling)}


def _is_a_variable(method: Method, step: Step) -> bool:
    """Whether its value is that of a variable of the method: of its namesake, if there is one."""
    if not step.key or not step.key.is_distinctive:
        return False
    namesakes = method.namesakes(step)
    return step.key in {it.key for it in namesakes} if namesakes else method.names(step.key)


def _does_work(step: Step) -> bool:
    """False for a statement that only counts, sets a start, or passes values on in a new shape."""
    place = step.place
    if isinstance(place.statement.node, ast.For) and not (step.key and step.key.telling):
        return False
    is_zeros = isinstance(step.value, np.ndarray | list) and step.key and step.key.is_zero
    is_a_start = is_zeros or not names_in(place.node) or called_name(place.node).startswith("empty")
    if is_a_start and not place.is_a_test:
        return False
    nodes = list(ast.walk(place.node))
    work = ast.BinOp | ast.UnaryOp | ast.Compare | ast.Subscript | ast.AugAssign
    calls = {called_name(node) for node in nodes if isinstance(node, ast.Call)}
    return any(isinstance(node, work) for node in nodes) or not calls <= _REPACKAGING


def feeding(method: Method, suspect: Step) -> list[Place]:
    """The statements whose variables `suspect` reads, but for those that equal their namesake.

    Such a value may be one of the method's, and still not the one that is needed.
    """
    statement = suspect.place.statement
    read = behind([suspect], lambda step: step.sources if step.place.statement is statement else [])
    made = (step for step in read if step.place.sets and step.place.statement is not statement)
    unproven = (it for it in made if it.key not in {twin.key for twin in method.namesakes(it)})
    return sorted({step.place.statement for step in unproven}, key=lambda place: -place.start)


def is_certain(method: Method, suspects: list[Step]) -> bool:
    """Whether the first suspect is the only one, or differs from its twin in the method.

    A twin has the same name and shape, and is made from the same variables, if from more.
    """
    first, *rest = suspects
    if not rest:
        return True
    if method.knows(first.key) or any(step.place.sets == first.place.sets for step in rest):
        return False  # It may be a sound start, which a later line was to finish.
    used = set(names_in(first.place.node))
    return any(used <= set(names_in(twin.place.node)) for twin in method.namesakes(first))
