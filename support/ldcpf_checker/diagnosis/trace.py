"""Runs a program with every expression wrapped in a call that notes its value and its sources."""

import ast
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ldcpf_checker.diagnosis.fingerprints import Key, key_of
from ldcpf_checker.diagnosis.places import Place
from ldcpf_checker.diagnosis.program import FILE, Program, Splice

_SCALAR_PASSES = 80  # enough for a loop over every bus and branch of a small trial
_LARGEST = 200_000  # entries of an array that is kept: a grid to search may be huge


@dataclass(eq=False)
class Step:
    """One evaluation of an expression, or one change of a variable in place."""

    place: Place
    value: Any  #: as it was at that moment
    sources: list["Step"]
    later_sources: set["Step"] = field(default_factory=set)  #: of the passes that were not noted

    @cached_property
    def key(self) -> Key | None:
        return key_of(self.value)

    @property
    def all_sources(self) -> list["Step"]:
        return [*self.sources, *self.later_sources]


def behind(ends: Iterable[Step], sources: Callable[[Step], list[Step]]) -> set[Step]:
    """`ends`, and all the steps that they were made from by way of `sources`."""
    found = set(ends)
    waiting = list(found)
    while waiting:
        new = set(sources(waiting.pop())) - found
        found |= new
        waiting += new
    return found


class Trace:
    """One run of `program`, step by step, with these further global `names`.

    Of each expression that gives arrays it notes the first `passes`: a slip shows by then.
    """

    def __init__(
        self, program: Program, inputs: Mapping[str, Any], passes: int = 5, **names: Any
    ) -> None:
        self.places, self._passes = program.places, passes
        self.steps: list[Step] = []
        self.at: dict[Place, list[Step]] = defaultdict(list)
        self.last: Step | None = None
        self._open: list[tuple[Place, list[Step]]] = []  # being worked out, with sources so far
        self._makers: dict[int, tuple[Step, Any]] = {}  # by id; the value is kept, to hold that id
        self._setters: dict[str, Step] = {}  # of each variable
        self._tests = _tests_of(self.places)
        probed = program.edited(_probes(self.places))
        run = probed.run(inputs, _begin=self._begin, _note=self._note, **names)
        self.inputs, self.result, self.error = run.inputs, run.result, run.error
        self.at = dict(self.at)
        self._makers.clear()
        self.failed_at = self._failed_at()  #: the place that raised the error, or None
        #: The steps that give what a statement is for.
        self.outputs = [step for step in self.steps if step.place.is_output]
        #: The statements that were begun.
        self.reached = {place.statement for place in [*self.at, self.failed_at] if place}

    def values(self, place: Place) -> list[Any]:
        return [step.value for step in self.at.get(place, ())]

    @property
    def ends(self) -> list[Step]:
        """The step that gave the result, or those that went into the error."""
        return [
            *(step for _, sources in self._open for step in sources),
            *filter(None, [self.last]),
        ]

    @cached_property
    def variables(self) -> dict[str, Any]:
        """The last value of each argument and variable."""
        made = {name: step.value for step in self.outputs for name in step.place.sets}
        names = (step for step in self.steps if isinstance(step.place.node, ast.Name))
        return self.inputs | made | {step.place.text: step.value for step in names}

    @cached_property
    def unused(self) -> set[str]:
        """The arguments and variables that do not go into the result."""
        used = behind(self.ends, lambda step: step.all_sources)
        return self.variables.keys() - {step.place.text for step in used}

    @cached_property
    def zeros(self) -> set[str]:
        """The variables whose last value is nothing but zeros."""
        keys = {name: key_of(value) for name, value in self.variables.items()}
        return {name for name, key in keys.items() if key and key.is_zero}

    def _begin(self, number: int, *old_value: Any) -> int:
        """Called before the place of this `number` is worked out. Returns `number`."""
        makers = [self._makers[id(value)][0] for value in old_value if id(value) in self._makers]
        self._open.append((self.places[number], makers))
        return number

    def _note(self, number: int, value: Any) -> Any:
        """Called with the `value` of the place of this `number`. Returns `value`."""
        place, sources = self._open.pop()
        while place is not self.places[number]:  # The code has caught an error.
            place, sources = self._open.pop()
        sources += [self.at[test][-1] for test in self._tests.get(place, ()) if test in self.at]
        # Following objects, and not names, also leads through helpers and second names.
        is_known = id(value) in self._makers
        if is_known and not isinstance(place.node, ast.Constant):
            sources.append(self._makers[id(value)][0])
        elif place.text in self._setters:  # as after `a, b = f()`
            sources.append(self._setters[place.text])
        steps = self.at[place]
        if len(steps) < (_SCALAR_PASSES if isinstance(value, float | int) else self._passes):
            steps.append(Step(place, _snapshot(value), sources))
            self.steps.append(steps[-1])
        else:
            steps[-1].later_sources.update(sources)
        self.last = step = steps[-1]  # For a pass that is not noted, the last one stands in.
        if not (is_known and isinstance(place.node, ast.Name)) and step.value is not None:
            self._makers[id(value)] = step, value
        if place.is_output:
            self._setters |= dict.fromkeys(place.sets, step)
        is_returned = isinstance(place.outer.node, ast.Return | ast.Lambda)  # to the open call
        if self._open and (is_returned or self._open[-1][0] is place.outer):
            self._open[-1][1].append(step)
        return value

    def _failed_at(self) -> Place | None:
        frames = traceback.walk_tb(self.error.__traceback__ if self.error else None)
        lines = [line for frame, line in frames if frame.f_code.co_filename == FILE]
        candidates = [*(place for place, _ in self._open[-1:]), *self.places]
        return next((it for it in candidates if [it.node.lineno] == lines[-1:]), None)


def _probes(places: list[Place]) -> Iterator[Splice]:
    """What to put before and after each place, in the order that nests them."""
    closings = []
    for number, place in enumerate(places):
        if place.changes:
            opening = f"_begin({number}, {place.changes}); "
            closing = f"; _note({number}, {place.changes})"
        elif isinstance(place.node, ast.expr):
            opening, closing = f"_note(_begin({number}), (", "))"
        else:
            continue
        yield place.start, place.start, opening
        closings.append((place.end, place.end, closing))
    yield from reversed(closings)


def _tests_of(places: list[Place]) -> dict[Place, list[Place]]:
    """For each output, the tests around it, and those above it that may leave a loop or return."""
    tests = [place for place in places if place.is_a_test]
    leaving = ast.Break | ast.Continue | ast.Return
    exits = {outer for it in places if isinstance(it.node, leaving) for outer in it.around}
    return {
        place: [
            test
            for test in tests
            if test.start < place.start and (test.outer in place.around or test.outer in exits)
        ]
        for place in places
        if place.is_output
    }


def _snapshot(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size > _LARGEST:
        return None
    return value.copy() if isinstance(value, np.ndarray | list) else value
