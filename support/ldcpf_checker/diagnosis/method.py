"""The values that the method works out on one trial, to compare a learner's with."""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

from ldcpf_checker.diagnosis.fingerprints import Key, key_of, result_key
from ldcpf_checker.diagnosis.places import Place, names_in
from ldcpf_checker.diagnosis.program import Program
from ldcpf_checker.diagnosis.trace import Step, Trace

_EARLY = 3  # passes of a loop: enough to get past a flat start, where most slips are hidden
_PASSES = 8  # that are noted: more than of a learner's loop, which may start a pass ahead


class Method:
    """The `program` of the right function, run on these `inputs`."""

    def __init__(self, program: Program, inputs: Mapping[str, Any]) -> None:
        self.trace = Trace(program, inputs, _PASSES)
        self.given = _keys(map(key_of, inputs.values()))
        self._values = _keys(step.key for step in self.trace.steps) - self.given
        self._numbers, self._given_numbers = _numbers_in(self._values), _numbers_in(self.given)
        self._named = _keys(step.key for step in self.trace.outputs if step.place.sets)
        self._named_numbers = _numbers_in(self._named)
        self._landmarks = _early_keys(self.trace) - self.given

    def knows(self, key: Key | None) -> bool:
        """Whether the method works out this value, or all of its entries in another arrangement."""
        if key is None:
            return False
        worked_out = key.telling - self._given_numbers
        return key in self._values or bool(worked_out) and worked_out <= self._numbers

    def names(self, key: Key | None) -> bool:
        """Whether a variable holds this value, and not just a part of some formula."""
        is_an_entry = key is not None and not key.shape and key.entries[0] in self._named_numbers
        return key in self._named or is_an_entry

    def namesakes(self, step: Step) -> list[Step]:
        """Its values of the name and shape of the variable that `step` sets. dB stands for d_B."""
        names = {name.replace("_", "") for name in step.place.sets}
        return [
            own
            for own in self.trace.outputs
            if any(name.replace("_", "") in names for name in own.place.sets)
            if own.key and step.key and own.key.shape == step.key.shape
        ]

    def reached_by(self, trace: Trace) -> set[Key]:
        """Those of the method's values that `trace` has too, whole or entry by entry."""
        keys = _early_keys(trace)
        scalars = (step.key for step in trace.steps if isinstance(step.value, float))
        numbers = _numbers_in(keys | _keys(scalars))
        # The same entries in the wrong order are not the same value.
        arranged_otherwise = {key.telling for key in keys}
        return {
            key
            for key in self._landmarks
            if key in keys
            or key.telling - self._given_numbers
            and key.telling <= numbers
            and key.telling not in arranged_otherwise
        }

    def lendable(self) -> dict[Place, Key]:
        """Its variables and the values that no loop changes, but for the result, by their place."""
        result, places = result_key(self.trace.result), {}
        for place, steps in self.trace.at.items():
            is_whole = place.is_output or steps[0].key == steps[-1].key
            if (key := steps[-1].key) and key not in result and is_whole and names_in(place.node):
                places[key] = place
        return {place: key for key, place in places.items()}


def _early_keys(trace: Trace) -> set[Key]:
    worked = (steps for at, steps in trace.at.items() if not isinstance(at.node, ast.Constant))
    return _keys(step.key for steps in worked for step in steps[:_EARLY])


def _keys(keys: Iterable[Key | None]) -> set[Key]:
    return {key for key in keys if key and key.is_distinctive}


def _numbers_in(keys: Iterable[Key]) -> set[float]:
    return set[float]().union(*(key.telling for key in keys))
