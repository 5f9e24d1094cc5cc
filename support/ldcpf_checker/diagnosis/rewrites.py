"""Rewrites one place by each slip that fits its code and its value."""

import ast
import re
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from ldcpf_checker.diagnosis import patterns
from ldcpf_checker.diagnosis.places import Place
from ldcpf_checker.diagnosis.slips import SLIPS, Slip
from ldcpf_checker.diagnosis.trace import Trace

Rewrite = tuple[str, str, float, Hashable]  # the new text, and an edit's words, rarity and kind
_STEM_END = re.compile(r"[\d_]|(?<=^.)[A-Z]")  # as in V1, d_B and dB


def _holds(value: Any, types: str) -> bool:
    """Whether it is a number or an array, with entries of one of these types, as NumPy has them."""
    is_numeric = isinstance(value, np.ndarray | np.generic | int | float | complex)
    return is_numeric and np.asarray(value).dtype.kind in types


def _is_signs(value: Any) -> bool:
    """On an incidence matrix, a square or a sine would pass for something simpler."""
    return np.ndim(value) == 2 and bool((np.square(value) == abs(value)).all())


#: The values on which a slip makes sense.
_FITS: dict[str, Callable[[Any], bool]] = {
    "number": lambda value: _holds(value, "ifc") and not isinstance(value, int | np.integer),
    "real": lambda value: _holds(value, "f") and not _is_signs(value),
    "complex": lambda value: _holds(value, "c"),
    "truth": lambda value: _holds(value, "b"),
    "whole": lambda value: _holds(value, "i"),
    "scalar": lambda value: isinstance(value, float),
    "array": lambda value: isinstance(value, np.ndarray),
    "matrix": lambda value: getattr(value, "ndim", 0) == 2,
    "list": lambda value: isinstance(value, list),
    "sequence": lambda value: isinstance(value, tuple | list | np.ndarray),
}


def rewrites(place: Place, trace: Trace, undoing: bool, rarest: float) -> Iterator[Rewrite]:
    """Those that undo a slip in `place`, or make one, and are less rare than `rarest`."""
    fitting = _fitting(place, trace)
    for old, new, slip in _slips_at(place.node.__class__, undoing):
        if slip.rarity >= rarest or old == "A" and slip.fits not in fitting:
            continue
        for found in patterns.matches(patterns.pattern_of(old, new), place.node, {}):
            free = [letter for letter in patterns.letters_in(new) if letter not in found]
            for names in product(*(_fillings(letter, new, place, trace) for letter in free)):
                # Any variable fits somewhere by chance, so an unlikely one costs a grade.
                is_likely = free == ["I"] or all(_is_likely(it, place, trace) for it in names)
                if (rarity := slip.rarity + (0 if is_likely else 1)) < rarest:
                    parts = {**found, **dict(zip(free, names, strict=True))}
                    words = slip.words.format_map(parts)
                    yield patterns.filled(new, parts), words, rarity, (new, names, words)


@cache
def _slips_at(kind: type, undoing: bool) -> list[tuple[str, str, Slip]]:
    """The slips that may fit a node of this `kind`, each after its old and its new code."""
    fitting = []
    for slip in SLIPS:
        old, new = (slip.wrong, slip.right) if undoing else (slip.right, slip.wrong)
        # What is missing could be missing anywhere, but what is there to see invites suspicion.
        rarity = slip.rarity + (0.5 if old == "A" else -0.5) if undoing else slip.rarity
        if isinstance(patterns.pattern_of(old, new), kind | ast.Name):
            fitting.append((old, new, slip._replace(rarity=rarity)))
    return fitting


def _fitting(place: Place, trace: Trace) -> set[str]:
    """The kinds in `_FITS` that `place` has, with "", and "term" unless it is a mere factor."""
    values, outer = trace.values(place), place.outer and place.outer.node
    is_filled = place.statement.changes == place.text and place.start == place.statement.start
    if isinstance(place.node, ast.Constant) or is_filled or not values:
        return {""}
    kinds = {"", *(kind for kind, fits in _FITS.items() if fits(values[-1]))}
    is_a_factor = isinstance(getattr(outer, "op", None), ast.Mult | ast.Div | ast.USub)
    return kinds | ({"term"} if "number" in kinds and not is_a_factor else set())


def _fillings(letter: str, new: str, place: Place, trace: Trace) -> list[str]:
    """What may stand for a `letter` that is only in `new`: variables whose shape suits `place`."""
    if letter in "IN":
        return place.counters if letter == "I" else ["0", "1"]
    # `rows.append(rows)` makes a list that holds itself, on which NumPy never comes to an end.
    names = [it for it in place.variables if it not in (place.text, place.statement.changes)]
    values = trace.values(place)
    if not values or "(" in new or new == letter and trace.error:
        return names
    shape = getattr(values[-1], "shape", ())
    shapes = {name: getattr(trace.variables.get(name), "shape", ()) for name in names}
    if "@" in new:
        return [name for name in names if len(shapes[name]) == 2]
    # In a loop over entries, it is an entry of a vector.
    vectors = [name for name in names if len(shapes[name]) == 1 and not shape and new != letter]
    entries = [f"{name}[{counter}]" for name in vectors for counter in place.counters]
    return [name for name in names if shapes[name] in ((), shape, shape[-1:])] + entries


def _is_likely(name: str, place: Place, trace: Trace) -> bool:
    """Whether `name` is otherwise unused, or akin to the variable in `place`, as V1 is to V2."""
    if name.partition("[")[0] in trace.unused:
        return True
    if not place.text.isidentifier():
        return False
    pair = name, place.text
    stems = {_STEM_END.split(it)[0].lower() for it in pair}
    are_indices = all(isinstance(trace.variables.get(it), int | np.integer) for it in pair)
    return are_indices or len(stems) == 1 or stems in ({"r", "x"}, {"g", "b"})
