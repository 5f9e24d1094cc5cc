"""What every exercise has, and the two kinds whose answer is typed in: Value and Choice."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ldcpf_checker import running
from ldcpf_checker.diagnosis.typed_numbers import Slips, clear_winners, guesses
from ldcpf_checker.feedback import Feedback, Status
from ldcpf_checker.results import (
    NotNumbers,
    Result,
    agree,
    as_result,
    brief,
    common_slip,
    not_finite,
    rounding_of,
    shaped_like,
    unit_slip,
    wrong_shape,
)
from ldcpf_checker.running import quietly
from ldcpf_checker.students import Identity
from ldcpf_checker.wrong_lines import Mistake, mistakes_in
from ldcpf_common.display import Summarised, Table
from ldcpf_common.errors import CaseError

Inputs = dict[str, Any]
_NOT_TELLING = "That is not the value. Many slips give it, so it does not show which was made."


def may_search(identity: Identity) -> bool:
    """Marking needs only right or wrong. nbgrader sets this variable while it runs a sheet."""
    return not identity.hidden and "NBGRADER_EXECUTION" not in os.environ


class Data(Summarised):
    """Named inputs. `data.r` is one of them, and `f(*data)` passes them all in order."""

    def __init__(self, title: str, inputs: Inputs) -> None:
        self._title = title
        self._inputs = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in inputs.items()}
        vars(self).update(self._inputs)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._inputs.values())

    def summary(self) -> Table:
        return Table(self._title, [(name, brief(value)) for name, value in self._inputs.items()])


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """What every kind of exercise has. `Value` describes the fields."""

    id: str
    title: str
    hints: Sequence[str]
    lesson: str
    points: int = 2

    def assess(self, answer: object, identity: Identity) -> Feedback:
        """Feedback on `answer`, for the student of this `identity`."""
        raise NotImplementedError

    def data_for(self, identity: Identity) -> Data:
        """The numbers that the student of this `identity` works with."""
        raise CaseError(f"Exercise {self.id} has no data of its own.")

    def edition(self, number: int) -> Exercise:
        """The exercise as the sheets of this `number` have it, counting from 1."""
        if number != 1:
            raise CaseError(
                f"Exercise {self.id} has no edition {number!r}. Is the course up to date?"
            )
        return self


@dataclass(frozen=True, kw_only=True)
class Value(Exercise):
    """An exercise whose answer is a number or a list of numbers, which the feedback never reveals.

    Parameters
    ----------
    id, title : str
        The number, such as "02.1", and a few words.
    hints : list of str
        From a nudge to nearly the method.
    lesson : str
        What a right answer has shown, in a sentence or two.
    points : int
        The marks for a right answer.
    data : dict
        The published numbers, by name.
    draw : function
        Gives one student's numbers from a NumPy generator. It is repeated until neither the
        published answer nor any of `mistakes` and `wrong_lines` would pass.
    right : function
        Gives the answer. It takes the data by name, as each mistake does.
    tol : float
        The largest error that is accepted, in the answer's unit.
    mistakes : list of Mistake
        Other methods altogether.
    wrong_lines : dict
        From a wrong line of `right` to its diagnosis: see wrong_lines.py.
    unscreened : dict
        More wrong lines, which leave the students' draws as they are.
    searched : bool
        Whether the learner finds it by trial, and so stops within a step.
    unit : str
        "rad", "deg", "pu" or "MW", to recognise an answer in the other unit.
    later, is_revised : Value, bool
        The second edition, and whether this is one. `revised` sets them.

    Examples
    --------
    >>> from ldcpf_checker.exercise import Identity, Value
    >>> task = Value(
    ...     id="13.1", title="Ohm's law", hints=[], lesson="V = R I.", tol=0.01,
    ...     data={"R": 2.0, "I": 3.0}, draw=lambda rng: {}, right=lambda R, I: R * I,
    ... )
    >>> task.assess(6, Identity()).message
    'V = R I.'
    """

    data: Inputs
    draw: Callable[[np.random.Generator], Inputs]
    right: Callable[..., Any]
    tol: float
    mistakes: Sequence[Mistake] = ()
    wrong_lines: Mapping[str, str] = field(default_factory=dict)
    unscreened: Mapping[str, str] = field(default_factory=dict)
    searched: bool = False
    unit: str = ""
    later: Value | None = None
    is_revised: bool = False

    def revised(self, **changes: Any) -> Value:
        """This exercise with a second edition, which has these `changes`, such as other `data`.

        Saved sheets keep the first. No draw of the second lets any mistake pass that is listed so
        far, or has a 1 or two equal numbers, behind which a missing factor or a mix-up could hide.
        """
        lines = {**self.wrong_lines, **self.unscreened, **changes.pop("wrong_lines", {})}
        second = replace(self, is_revised=True, wrong_lines=lines, unscreened={}, **changes)
        return replace(self, later=second)

    def edition(self, number: int) -> Exercise:
        """The exercise as the sheets of this `number` have it, counting from 1."""
        if number == 2 and self.later:
            return self.later
        return replace(self, later=None) if number == 1 and self.later else super().edition(number)

    @cached_property
    def screened(self) -> list[Mistake]:
        """The mistakes that no student's draw lets pass."""
        return [*self.mistakes, *mistakes_in(self.right, self.wrong_lines)]

    @cached_property
    def listed(self) -> list[Mistake]:
        """All the mistakes that have a diagnosis."""
        return [*self.screened, *mistakes_in(self.right, self.unscreened)]

    def data_for(self, identity: Identity) -> Data:
        owner = f" of student {identity.student}" if identity.student else ""
        return Data(f"Data{owner} for {self.id}", self.inputs_for(identity))

    def inputs_for(self, identity: Identity) -> Inputs:
        """The numbers of the student of this `identity`, by name."""
        if not identity.seed or not identity.student:
            return self.data
        rng, published = identity.rng(self.id, "data"), as_result(self.right(**self.data))
        for _ in range(200):
            inputs = self.draw(rng)
            if self.is_revised and _has_a_one_or_twins(inputs):
                continue
            with quietly():
                wanted = as_result(self.right(**inputs))
                lookalikes = [published, *(as_result(m.commit(**inputs)) for m in self.screened)]
            if not not_finite(wanted) and not any(
                agree(other, wanted, 2 * self.tol) for other in lookalikes
            ):
                return inputs
        raise CaseError(f"Exercise {self.id}: no draw tells the right answer from the mistakes.")

    def assess(self, answer: object, identity: Identity) -> Feedback:
        """Feedback on `answer` for the student of this `identity`.

        Until an `edition` is chosen, the answer to either is right.
        """
        if self.later is None:
            return self._assess(answer, identity)
        editions = self.later, self  # Today's sheets have the later one.
        unsearched = [task._assess(answer, replace(identity, hidden=True)) for task in editions]
        if right := [feedback for feedback in unsearched if feedback.status is Status.RIGHT]:
            return right[0]
        later, first = (feedback.cause for feedback in unsearched)
        if later and first and later != first:
            return _as_possibilities([(later,), (first,)])
        searched = (task._assess(answer, identity) for task in editions)
        return next((it for it in chain(unsearched, searched) if it.cause), unsearched[0])

    def _assess(self, answer: object, identity: Identity) -> Feedback:
        if _is_unanswered(answer):
            return Feedback(Status.TO_DO, "Put your answer in place of None, and run both cells.")
        try:
            got = as_result(answer)
        except NotNumbers as problem:
            return Feedback(Status.WRONG, str(problem))
        inputs = self.inputs_for(identity)
        wanted = as_result(self.right(**inputs))
        got = shaped_like(got.ravel() if wanted.shape == (got.size,) else got, wanted)
        if problem_text := not_finite(got):
            return Feedback(Status.WRONG, problem_text)
        if agree(got, wanted, self.tol):
            return Feedback(Status.RIGHT, self.lesson)
        with quietly():
            causes = self._causes(got, wanted, inputs, may_search(identity))
        if len(causes) > 2 or not got.any():
            remarks = [f"Only one of them: {slips[0]}" for slips in causes if len(causes) == 1]
            return Feedback(Status.WRONG, "\n".join([_NOT_TELLING, *remarks]))
        if causes:
            return _as_possibilities(causes)
        return Feedback(Status.WRONG, wrong_shape(got, wanted) or self._unexplained(got, wanted))

    def _causes(self, got: Result, wanted: Result, inputs: Inputs, search: bool) -> list[Slips]:
        """Each thing that would give `got`: one slip, or two together."""
        if slip := unit_slip(got, wanted, self.tol, self.unit, as_typed=True):
            return [(slip,)]
        coarse = f"It is rounded, or sought, in too coarse steps. Aim within {self.tol:g}."
        matches = [coarse] if self._is_too_coarse(got, wanted) else []
        if matches := matches + self._listed_matches(got, wanted, inputs):
            return [(match,) for match in matches]
        if slip := common_slip(got, wanted, self.tol, self.unit):
            return [(slip,)]
        # A number that was copied or guessed is also what any slip gives that wipes out a term.
        plain = np.hstack([0, 1, *map(np.ravel, inputs.values())])
        if not search or got.shape != wanted.shape or np.isin(abs(got), abs(plain)).all():
            return []
        texts = [*inputs, *self.hints, *(mistake.diagnosis for mistake in self.listed)]
        seen = set(re.findall(r"\w+", " ".join(texts)))
        # A sheet asks for the last digit that `tol` settles, so 24.0 is seldom a rounded 24.4.
        digit = 10 ** np.floor(np.log10(2 * self.tol))
        width = self.tol if self.searched else min(rounding_of(got), digit / 2)
        among = guesses(self.right, inputs, self.listed, self.unit, seen, running.SEARCH_TIME)
        return clear_winners(got, wanted, among, width, self.tol)

    def _listed_matches(self, got: Result, wanted: Result, inputs: Inputs) -> list[str]:
        digits = 1.001 * min(rounding_of(got), self.tol)
        if got.any() and not (got % 1).any():  # 1.0 may be a guess, and not 0.6 rounded.
            digits = min(digits, 0.05 * abs(got).max())
        exact, loose = [], []
        for mistake in self.listed:
            wrong = as_result(mistake.commit(**inputs))
            # `tol` is in the answer's unit, and a mistake may give a far smaller quantity.
            tol = self.tol * min(1, abs(wrong).max() / (abs(wanted).max() or 1))
            if agree(got, wrong, digits):
                exact.append(mistake.diagnosis)
            elif agree(got, wrong, tol if self.searched else min(tol, 3 * digits)):
                loose.append(mistake.diagnosis)
        matches = list(dict.fromkeys(exact + loose))
        return matches if len(matches) <= 2 else list(dict.fromkeys(exact or loose))

    def _is_too_coarse(self, got: Result, wanted: Result) -> bool:
        step = 2 * rounding_of(got)
        if self.searched:  # A search stops on either side, and may go by fives or tens.
            strides = (1, 5, 10) if got.size == 1 else (1, 5, 10, 20, 25, 50)  # One may be a guess.
            step *= 2 * max(n for n in strides if not (np.round(got / step) % n).any())
        return bool(self.tol < step / 2 <= 0.25 * abs(got).min()) and agree(got, wanted, step / 2)

    def _unexplained(self, got: Result, wanted: Result) -> str:
        off = np.flatnonzero(~np.isclose(got, wanted, rtol=1e-9, atol=self.tol))
        where = f"Look first at entry {off[0] + 1} of {wanted.size}. " if wanted.size > 1 else ""
        # A wrong method can land near the value, so a near miss is told what a far one is.
        return (
            f"{where}That is not the value to within {self.tol:g}, nor a slip this check knows."
            " Try a hint."
        )


def _has_a_one_or_twins(inputs: Inputs) -> bool:
    sizes = [1, *map(abs, inputs.values())]
    return len(set(sizes)) < len(sizes)


def _as_possibilities(causes: list[Slips]) -> Feedback:
    """Feedback that offers these causes, as one number never proves how it was reached."""
    if len(causes) > 1:
        opening, lines = "Each of these", [" Together with that: ".join(s) for s in causes]
    else:
        opening, lines = "These two slips together" if causes[0][1:] else "This", list(causes[0])
    cause = "\n".join(lines)
    message = f"{opening} would give your answer, and may be the cause:\n{cause}"
    return Feedback(Status.WRONG, message, cause=cause)


@dataclass(frozen=True, kw_only=True)
class Choice(Exercise):
    """An exercise whose answer is the letter of one of the explanations that the sheet lists.

    Parameters
    ----------
    id, title : str
        The number, such as "02.1", and a few words.
    hints : list of str
        From a nudge to nearly the method.
    lesson : str
        What a right answer has shown, in a sentence or two.
    points : int
        The marks for a right answer.
    right : str
        The right letter.
    wrong : dict
        From each other letter to why it does not hold.
    openings : dict
        From each letter to its option's first words, to know one that is pasted without its letter.

    Examples
    --------
    >>> from ldcpf_checker.exercise import Choice, Identity
    >>> task = Choice(id="13.2", title="", hints=[], lesson="Yes.", right="b", wrong={"a": "No."})
    >>> task.assess("(a)", Identity()).message
    'No.'
    """

    right: str
    wrong: Mapping[str, str] = field(default_factory=dict)
    openings: Mapping[str, str] = field(default_factory=dict)
    points: int = 1

    def assess(self, answer: object, identity: Identity) -> Feedback:
        letters = ", ".join(f'"{letter}"' for letter in sorted([self.right, *self.wrong]))
        if _is_unanswered(answer):
            return Feedback(Status.TO_DO, f"Put one of {letters} in place of None.")
        pasted = (key for key, words in self.openings.items() if _opens_with(answer, words))
        letter = _letter_in(answer) or next(pasted, "")
        if letter == self.right:
            return Feedback(Status.RIGHT, self.lesson)
        if letter in self.wrong:
            return Feedback(Status.WRONG, self.wrong[letter], cause=self.wrong[letter])
        return Feedback(Status.WRONG, f"Give one of {letters}, in quotes.")


def _letter_in(answer: object) -> str:
    """The letter of "b", "(B)", ["b"] or a pasted "(b) It converges...", but not of two options."""
    if isinstance(answer, list | tuple) and len(answer) == 1:
        answer = answer[0]
    text = answer.lower().replace("*", "").strip(" \n-") if isinstance(answer, str) else ""
    found = re.fullmatch(
        r"(?:option |answer:? )?\(?([a-z])(?:[).:]+(.*)| +-(.*))?", text, re.DOTALL
    )
    if not found:
        return ""
    rest = found[2] or found[3] or ""
    another = re.search(r"(^|\s)\(?[a-e]\)|^\W*((or|and)\W+)?[a-e]\W*$", rest)
    return "" if another else found[1]


def _opens_with(answer: object, words: str) -> bool:
    given, opening = (re.sub(r"[\W_]", "", str(text).lower()) for text in (answer, words))
    return given.startswith(opening)


def _is_unanswered(answer: object) -> bool:
    if isinstance(answer, list | tuple):
        return all(map(_is_unanswered, answer))
    return answer is None or answer is ... or isinstance(answer, str) and not answer.strip()
