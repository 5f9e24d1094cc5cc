"""Guesses the slip behind a typed number, by making slips in the method's own calculation.

Hundreds of slips give hundreds of numbers, and some match any answer by chance. So each match is
weighed by how common its slips are and how many digits it explains, against the other matches and
against the chance that the cause is none of them. Only a clear winner is spoken of.
"""

import ast
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ldcpf_checker.diagnosis.edits import Edit, edits_of
from ldcpf_checker.diagnosis.fingerprints import key_of
from ldcpf_checker.diagnosis.places import names_in
from ldcpf_checker.diagnosis.program import Budget, Program, program_of
from ldcpf_checker.diagnosis.slips import COMMON, SIGN
from ldcpf_checker.diagnosis.trace import Trace
from ldcpf_checker.results import UNIT_SLIPS
from ldcpf_checker.source import parameters
from ldcpf_checker.wrong_lines import Mistake, combined

# Rough shares of wrong answers, by their cause: a listed mistake, a slip that an edit makes, a
# last slip of unit, one of sign or order, and a cause that nothing here can make.
_LISTED, _EDITED, _UNIT, _SIGN_OR_ORDER, _UNKNOWN = 0.6, 0.1, 0.08, 0.03, 0.15
_PER_GRADE = 0.15  # how much less often a slip is made for each grade of its rarity
_ROUGH = 0.07  # the share of answers that were rounded on the way, and not just at the end
_CONFIDENCE = 0.85  # the share of all the weight that what is said must have

Slips = tuple[str, ...]  # sentences, on slips that are made together


@dataclass(frozen=True)
class Guess:
    slips: Slips
    value: Any
    weight: float

    def then(self, second: "Guess") -> "Guess":
        """Both slips, where `second` has been worked out with this one made."""
        return Guess(self.slips + second.slips, second.value, self.weight * second.weight)


def guesses(
    right: Callable[..., Any],
    inputs: dict[str, Any],
    listed: Sequence[Mistake],
    unit: str,
    seen: set[str],
    seconds: float,
) -> list[Guess]:
    """What each slip gives, and each likely pair. The learner knows the names in `seen`."""
    budget = Budget(seconds)
    # The commonest mistakes are listed first: the tenth gets a quarter of the first one's weight.
    shares = 1 / (3 + np.arange(len(listed)))
    known = {
        it.commit: Guess((it.diagnosis,), _numbers(it.commit(**inputs)), _LISTED * share)
        for it, share in zip(listed, shares / shares.sum(), strict=True)
    }
    singles = [*known.values(), *_edited(right, inputs, seen, budget)]
    pairs = [guess.then(last) for guess in singles for last in _last_slips(guess.value, unit)]
    for first, second in combinations(known, 2):
        # Two mistakes that change different lines of the method can be made together.
        if not budget.is_spent() and (both := combined(first, second)):
            with suppress(Exception):  # The two together may leave a network with no solution.
                value = _numbers(both(**inputs))
                pairs.append(known[first].then(replace(known[second], value=value)))
    return singles + pairs


def _last_slips(value: Any, unit: str) -> Iterator[Guess]:
    yield Guess((_sentence(SIGN),), -value, _SIGN_OR_ORDER)
    if value.shape == (2,):
        yield Guess(("The numbers are in the reverse order.",), value[::-1], _SIGN_OR_ORDER)
    if unit:
        factor, words = UNIT_SLIPS[unit]
        yield Guess((words,), factor * value, _UNIT)


def _edited(
    function: Callable[..., Any], inputs: dict[str, Any], seen: set[str], budget: Budget
) -> list[Guess]:
    """The results of `function` with each common slip."""
    program = program_of(function)
    if not program or not is_a_formula(program):
        return []
    program = replace(program, longest_loop=200)
    inputs = {name: inputs[name] for name in parameters(program.places[0].node) if name in inputs}
    start, found = Trace(program, inputs), dict[Any, Guess]()
    edits = [] if start.error else edits_of(program, start, undoing=False)
    for edit in sorted(edits, key=lambda edit: edit.rarity):
        if edit.rarity > COMMON or budget.is_spent():
            break
        budget.runs -= 1
        value = _numbers(program.edited(edit.splices).run(inputs).result)
        if np.isfinite(value).all():  # Edits that give the same number are one slip.
            guess = Guess((_worded(edit, seen),), value, _PER_GRADE**edit.rarity)
            found.setdefault(key_of(value), guess)
    found.pop(key_of(_numbers(start.result)), None)
    scale = _EDITED / max(1, sum(guess.weight for guess in found.values()))
    return [replace(guess, weight=scale * guess.weight) for guess in found.values()]


def is_a_formula(program: Program) -> bool:
    """Whether it needs only NumPy and SciPy. An edited call of a solver could take minutes."""
    homes = (
        getattr(value, "__module__", None) or getattr(value, "__name__", "numpy")
        for value in program.outside.values()
    )
    return all(home.partition(".")[0] in ("numpy", "scipy", "math") for home in homes)


def _numbers(result: Any) -> Any:
    try:
        return np.asarray(result, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.array(np.nan)


def _worded(edit: Edit, seen: set[str]) -> str:
    """The slip in a sentence. Of the method's variables, it names only those that are `seen`."""
    place, (_, end, new), words = edit.places[0], edit.splices[0], edit.words
    if not seen.issuperset(re.findall(r"`(\w+)`", words)):
        words = "one quantity is used in place of another"
    names = names_in(place.node) if isinstance(place.node, ast.expr) else []
    lost = [name for name in names if end == place.end and name not in re.findall(r"\w+", new)]
    if 0 < len(at := lost or names) < 3 and seen.issuperset(at):
        words += ", at " + " and ".join(f"`{name}`" for name in at)
    targets = [name for name in place.sets if name in seen]
    return _sentence(f"in working out `{targets[0]}`, {words}" if targets else words)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def clear_winners(
    got: Any, wanted: Any, among: list[Guess], width: float, tol: float
) -> list[Slips]:
    """The slips of the one or two guesses that explain `got` far better than all else, or none.

    To round the answer may have moved it by `width`.
    """
    among = [it for it in among if it.value.shape == wanted.shape]
    among = [it for it in among if abs(it.value - wanted).max() > tol]
    got, wanted = got.ravel(), wanted.ravel()
    values = np.array([guess.value.ravel() for guess in among]).reshape(-1, got.size)
    exact = np.maximum(width, 1e-6 * abs(got))
    rough = 2 * exact + 1e-3 * abs(got)  # as when four digits are kept on the way
    # An entry that is right tells nothing, except that a guess must leave it so.
    is_right = abs(got - wanted) <= tol
    likelihood = np.zeros(len(values))
    for share, reach in ((1 - _ROUGH, exact), (_ROUGH, rough)):
        fits = abs(values - got) <= 1.001 * np.where(is_right, 2 * tol, reach)
        likelihood += share * fits.all(axis=1) / np.prod(2 * reach[~is_right])
    # An unknown slip lands near the right value, or else anywhere over some powers of ten.
    error = abs(got - wanted)
    spread = np.where(error < abs(wanted) / 2, 4 * error + 0.3 * abs(wanted), 8 * abs(got))
    chance = _UNKNOWN / np.prod(np.maximum(spread, 2 * exact)[~is_right])
    best: dict[Any, tuple[float, Slips]] = {}  # Two ways to one number count once.
    for index in np.flatnonzero(likelihood):
        key = key_of(values[index])
        entry = among[index].weight * likelihood[index], among[index].slips
        best[key] = max(best.get(key, entry), entry)
    ranked = sorted(best.values(), reverse=True)
    needed = _CONFIDENCE * (sum(weight for weight, _ in ranked) + chance)
    for count in (1, 2):
        if sum(weight for weight, _ in ranked[:count]) >= needed:
            return [slips for _, slips in ranked[:count]]
    return []
