"""The kind of exercise whose answer is a function, tried on several networks."""

from __future__ import annotations

import inspect
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from textwrap import indent
from typing import Any

import numpy as np

from ldcpf_checker import running
from ldcpf_checker.advice import advice_on, habit_behind
from ldcpf_checker.diagnosis import wording
from ldcpf_checker.diagnosis.learners_code import Finding, Problem, changed_lines, findings
from ldcpf_checker.exercise import Data, Exercise, Inputs, may_search
from ldcpf_checker.feedback import Feedback, Status
from ldcpf_checker.results import (
    UNIT_SLIPS,
    NotNumbers,
    agree,
    as_result,
    brief,
    common_slip,
    matches,
    not_finite,
    parts_of,
    shaped_like,
    wrong_shape,
)
from ldcpf_checker.students import Identity
from ldcpf_checker.worker import client
from ldcpf_checker.worker.client import Ending
from ldcpf_checker.worker.serving import Report
from ldcpf_checker.wrong_lines import Mistake, mistakes_in

_BLANK = Feedback(Status.TO_DO, "Write the body of the function, and run both cells.")
_UNEXPLAINED = "The result is wrong, and not by a slip this check knows. Try these inputs."
_IN_PLACE, _NOTHING = "It changes an input in place.", "It returns nothing."
_ONLY_SYMPTOMS = ("", _IN_PLACE, _NOTHING)  # After these causes, the slip is still to be named.
_NO_OUTCOME = running.Outcome(None, None, [], "")
_GRACE = 0.4  # seconds that the worker has to stop by itself, before it is ended


class Cause(str):
    """Marks a judge's words as naming the slip, and not only a symptom."""


@dataclass(frozen=True)
class Trial:
    """One call of the learner's function.

    Parameters
    ----------
    label : str
        Completes "On ...", such as "a ring of 5 buses".
    inputs : dict
        The arguments by name. They are passed by position, in this order.

    Examples
    --------
    >>> from ldcpf_checker.function import Trial
    >>> list(Trial("a cable", {"r": 0.5, "x": 0.3}).inputs)
    ['r', 'x']
    """

    label: str
    inputs: Inputs


@dataclass(frozen=True, kw_only=True)
class Function(Exercise):
    """An exercise whose answer is a function, which is tried on several inputs.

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
    trials : function
        Gives a list of Trial from a NumPy generator, the smallest first.
    right : function
        Returns an array, a number, or a tuple of them.
    mistakes : list of Mistake
        Other methods altogether.
    wrong_lines : dict
        From a wrong line of `right` to its diagnosis: see wrong_lines.py.
    starter : Mistake
        For "find the bug": the symptom, and the faulty function that the sheet shows.
    accepts : function
        ``accepts(result, *inputs)`` says whether a result that differs from `right`'s is right too.
    judge : function
        Where `right` is only an example, ``judge(result, *inputs)`` says what is wrong, or "".
    remark : function
        ``remark(answer)`` is added to the message for a right answer.
    tol : float
        The largest error that is accepted, in the result's unit.
    unit : str
        "rad", "deg", "pu" or "MW", to recognise a result in the other unit.

    Examples
    --------
    >>> from ldcpf_checker.function import Function, Identity, Trial
    >>> task = Function(
    ...     id="13.3", title="Heat", hints=[], lesson="", right=lambda R, I: R * I**2,
    ...     trials=lambda rng: [Trial("a wire", {"R": rng.random(), "I": 3.0})],
    ... )
    >>> task.assess(lambda R, I: I * I * R, Identity()).status.value
    'right'
    """

    trials: Callable[[np.random.Generator], list[Trial]]
    right: Callable[..., Any]
    mistakes: Sequence[Mistake] = ()
    wrong_lines: Mapping[str, str] = field(default_factory=dict)
    starter: Mistake | None = None
    accepts: Callable[..., bool] | None = None
    judge: Callable[..., str] | None = None
    remark: Callable[[Callable[..., Any]], str] | None = None
    tol: float = 1e-8
    unit: str = ""
    points: int = 3

    @cached_property
    def listed(self) -> list[Mistake]:
        """All the mistakes that have a diagnosis."""
        return [*self.mistakes, *mistakes_in(self.right, self.wrong_lines)]

    def data_for(self, identity: Identity) -> Data:
        trial = self.trials_for(identity)[0]
        return Data(f"Inputs for {self.id}: {trial.label}", trial.inputs)

    def trials_for(self, identity: Identity) -> list[Trial]:
        """The trials of the student of this `identity`."""
        return self.trials(identity.rng(self.id, "hidden" if identity.hidden else "visible"))

    def assess(self, answer: object, identity: Identity) -> Feedback:
        """Feedback on `answer` for this `identity`, from the worker: a verdict, then a search."""
        if answer is None:
            return _BLANK
        if not callable(answer):
            return Feedback(Status.WRONG, "Pass the function itself: its name, with no brackets.")
        task = replace(self)  # without its cached mistakes, which are quicker to make than to send
        job = partial(task._job, answer, identity, running.TIME_LIMIT)
        search = partial(job, running.SEARCH_TIME if may_search(identity) else None)
        try:
            feedback, ending = client.run(search)
            if ending is Ending.CRASHED and not feedback.message:
                feedback, ending = client.run(search)  # An earlier job may have been at fault.
        except client.Unavailable:
            return [*job(None)][-1].result
        return feedback if feedback.message else replace(feedback, message=_stopped(ending))

    def _job(
        self, answer: Callable[..., Any], identity: Identity, limit: float, seconds: float | None
    ) -> Iterator[Report]:
        """The worker's job: ever better feedback. Until there is a verdict, it has no message.

        A call may take `limit` seconds. A search for the slip ends `seconds` after the job began.
        """
        began, trials = time.monotonic(), self.trials_for(identity)
        if problem := _wrong_signature(answer, trials[0]):
            yield Report(Feedback(Status.WRONG, problem, cause=problem), client.STARTUP)
            return
        outcomes = []
        for trial in trials:
            in_case_it_dies = Feedback(Status.ERROR, "", _details(trial))
            yield Report(in_case_it_dies, limit + _GRACE)
            outcomes.append(running.call(answer, trial.inputs, limit))
            yield Report(in_case_it_dies, client.STARTUP)
            if feedback := _failure(answer, outcomes[-1], trial, limit):
                failed: int | None = len(outcomes) - 1
                break
        else:
            feedback, failed = self._verdict(answer, outcomes, trials)
        if seconds is None or failed is None or feedback.status is Status.TO_DO:
            yield Report(feedback, client.STARTUP)
            return
        end = began + seconds
        if time.monotonic() > end:  # The check is late already, as after an endless loop.
            end = time.monotonic() + seconds / 2
        yield Report(feedback, end + _GRACE - time.monotonic())
        with running.quietly():
            facts = self._problem(identity, trials, failed, feedback)
            for finding in findings(answer, facts, end - time.monotonic()):
                yield Report(_with_finding(feedback, finding), end + _GRACE - time.monotonic())

    def _verdict(
        self, answer: Callable[..., Any], outcomes: list[running.Outcome], trials: list[Trial]
    ) -> tuple[Feedback, int | None]:
        """Feedback on the results of all trials, and the trial on which to seek the slip."""
        references = [self.right(*trial.inputs.values()) for trial in trials]
        faults = list(map(self._fault, [o.value for o in outcomes], references, trials))
        found = {number: fault for number, fault in enumerate(faults) if fault}
        if not found:
            remark = self.remark(answer) if self.remark else ""
            message = f"It passes all {len(trials)} trials. {self.lesson} {remark}"
            return Feedback(Status.RIGHT, message.strip()), None
        first, *later = found
        parts = parts_of(references[0])
        feedback = self._recognise(answer, outcomes, trials, list(found), parts) or found[first]
        details = _details(
            trials[first], outcomes[first], None if self.judge else references[first]
        )
        if _UNEXPLAINED in feedback.message:
            details += f"\nThe two must agree to within {self.tol:g}."
        # On the smallest network, different things look alike.
        return replace(feedback, details=details), later[0] if len(later) > 1 else first

    def _problem(
        self, identity: Identity, trials: list[Trial], failed: int, feedback: Feedback
    ) -> Problem:
        """What the search needs, for a function with this `feedback` on the trial `failed`."""
        # Among thousands of edits, one can pass a few trials by luck.
        trials = trials + self.trials(identity.rng(self.id, "spare"))
        reference = cache(lambda number: self.right(*trials[number].inputs.values()))

        def passes(value: Any, number: int) -> bool:
            if self.judge or self.accepts:
                return not self._fault(value, reference(number), trials[number])
            return matches(value, reference(number), self.tol)  # Far quicker than naming a fault.

        inputs = [trial.inputs for trial in trials]
        is_explained = feedback.status is Status.WRONG and feedback.cause not in _ONLY_SYMPTOMS
        return Problem(
            self.right, self.listed, self.starter, inputs, failed, passes, self.tol, is_explained
        )

    def _fault(self, value: Any, reference: Any, trial: Trial) -> Feedback | None:
        wanted = as_result(reference, parts_of(reference))
        if self.accepts and isinstance(value, tuple):  # None may stand for "there is no value".
            value = tuple(np.nan if part is None else part for part in value)
        try:
            got = shaped_like(as_result(value, parts_of(reference)), wanted)
        except NotNumbers as problem:
            return Feedback(Status.WRONG, str(problem))
        misshapen = wrong_shape(got, wanted)
        with running.quietly():
            if self.accepts and not misshapen and self.accepts(got, *trial.inputs.values()):
                return None
            if symptom := not_finite(got):
                return Feedback(Status.WRONG, symptom)
            if self.judge:
                said = self.judge(got, *trial.inputs.values())
                cause = str(said) if isinstance(said, Cause) else ""
                return Feedback(Status.WRONG, str(said), cause=cause) if said else None
        if agree(got, wanted, self.tol):
            return None
        slip = common_slip(got, wanted, self.tol, self.unit)
        return Feedback(Status.WRONG, f"{misshapen} {slip}".strip() or _UNEXPLAINED, cause=slip)

    def _recognise(
        self,
        answer: Callable[..., Any],
        outcomes: list[running.Outcome],
        trials: list[Trial],
        failed: list[int],
        parts: int,
    ) -> Feedback | None:
        """The known mistake that gives the learner's results, of so many `parts`, on all trials."""
        try:
            results = [as_result(outcome.value, parts) for outcome in outcomes]
        except NotNumbers:
            return None

        def explains(mistake: Mistake, factor: float = 1) -> bool:
            made = (mistake.commit(*trial.inputs.values()) for trial in trials)
            wrong = (as_result(it, parts) if parts else factor * as_result(it) for it in made)
            pairs = zip(results, wrong, strict=True)
            with running.quietly():
                return all(agree(shaped_like(got, it), it, self.tol) for got, it in pairs)

        if self.starter and explains(self.starter):
            return _still_to_do(answer, self.starter)
        causes = [mistake.diagnosis for mistake in self.listed if explains(mistake)]
        wrong = [results[number] for number in failed]
        if causes and all(map(not_finite, wrong)):  # Many mistakes end in the same NaN.
            guesses = [f"One possible cause: {cause}" for cause in causes]
            return Feedback(Status.WRONG, "\n".join([not_finite(wrong[0]), *guesses]))
        if causes:
            return Feedback(Status.WRONG, causes[0], cause=causes[0])
        if self.unit and not parts and not any(map(not_finite, results)):
            factor, words = UNIT_SLIPS[self.unit]
            if mistake := next((it for it in self.listed if explains(it, factor)), None):
                cause = f"{mistake.diagnosis}\nThere is a second slip. {words}"
                return Feedback(Status.WRONG, cause, cause=cause)
        if not not_finite(results[0]) and all(agree(got, results[0], 0) for got in results):
            return Feedback(Status.WRONG, "It gives the same result for every input.")
        return None


def _still_to_do(answer: Callable[..., Any], starter: Mistake) -> Feedback:
    """Feedback on a function that behaves as the faulty one that the sheet gave."""
    message = f"The bug is still there. {starter.diagnosis}"
    changed = changed_lines(answer, starter)
    if not 0 < len(changed) <= 3:  # With more, it has been written afresh.
        return Feedback(Status.TO_DO, message)
    remark = f"What you have changed on {wording.lines(changed)} makes no difference to the result."
    return Feedback(Status.TO_DO, f"{message}\n{remark}", line=changed[0])


def _with_finding(feedback: Feedback, finding: Finding) -> Feedback:
    """`feedback`, with what the search adds to it."""
    known = feedback.message
    if finding.cause and not feedback.cause:
        known = known.splitlines()[0]  # The symptom stays, and the guesses go.
    if finding.message:
        known = known.replace(_UNEXPLAINED, "The result is wrong.")
    return Feedback(
        feedback.status,
        f"{known}\n{finding.message}".strip(),
        f"{finding.listing}\n\n{feedback.details}".strip(),
        cause=f"{feedback.cause} {finding.cause}".strip(),
        line=finding.lines[0] if finding.lines else feedback.line,
        mend=finding.mend,
    )


def _stopped(ending: Ending, seconds: float | None = None) -> str:
    """What to tell a learner whose function did not come to an end by itself."""
    if ending is Ending.TOO_SLOW:
        return (
            f"It was still running after {seconds or running.TIME_LIMIT:g} s, and was stopped.\n"
            "Does every loop have a limit on its steps?"
        )
    if ending is Ending.TOO_LARGE:
        return (
            "It used up the memory that a check may take, and was stopped.\n"
            "Does a list or an array grow without end, or is a shape far too large?"
        )
    return (
        "It crashed the copy of Python in which it was tried. Your notebook is not affected.\n"
        "Look for an index that is out of range in a sparse matrix, or a call that ends Python."
    )


def _failure(
    answer: Callable[..., Any], outcome: running.Outcome, trial: Trial, seconds: float
) -> Feedback | None:
    """Feedback on a call that gave no usable result."""
    error, details = outcome.error, _details(trial, outcome)
    if running.is_blank(answer, outcome):
        return _BLANK
    if isinstance(error, NotImplementedError):
        return Feedback(Status.TO_DO, "Put your code in place of the raise statement.")
    if error is not None:
        message = f"{type(error).__name__}: {str(error)[:300]}\n{advice_on(error)}".strip()
        if isinstance(error, running.TooSlow):
            message = _stopped(Ending.TOO_SLOW, seconds)
        frames = running.learner_frames(answer, error)
        lines = "\n".join(f"Line {f.lineno}, in {f.name}:\n    {f.line}" for f in frames)
        details, line = f"{lines}\n\n{details}".strip(), frames[-1].lineno if frames else None
        return Feedback(Status.ERROR, message, details, habit_behind(error), line)
    if outcome.changed:
        message = (
            f"It changes its input {outcome.changed[0]} in place, so the caller's copy is spoilt."
            " On an array, -=, *= and [...] = all do that. Build a new array instead."
        )
        return Feedback(Status.WRONG, message, cause=_IN_PLACE)
    if outcome.value is None:
        message = f"{_NOTHING} Does every path through it end with return?"
        return Feedback(Status.WRONG, message, details, cause=_NOTHING)
    return None


def _wrong_signature(function: Callable[..., Any], trial: Trial) -> str:
    try:
        inspect.signature(function).bind(*trial.inputs)
    except TypeError:
        return f"The function must take these arguments, in order: {', '.join(trial.inputs)}."
    except ValueError:  # A built-in function may not have a signature.
        pass
    return ""


def _details(trial: Trial, outcome: running.Outcome = _NO_OUTCOME, right: Any = None) -> str:
    def line(name: str, value: Any) -> str:
        lead = f"    {name} = "
        return lead + indent(brief(value), " " * len(lead)).lstrip()

    lines = [f"On {trial.label}:", *(line(name, value) for name, value in trial.inputs.items())]
    if outcome.value is not None:
        lines.append(line("your result", outcome.value))
    if right is not None:
        lines.append(line("should be  ", right))
        if brief(outcome.value) == brief(right):
            lines.append(_largest_difference(outcome.value, right))
    if outcome.printed.strip():
        lines += ["It printed:", indent("\n".join(outcome.printed.splitlines()[:8]), "    ")]
    return "\n".join(lines)


def _largest_difference(value: Any, right: Any) -> str:
    got, wanted = (
        np.hstack([np.ravel(p) for p in (x if parts_of(right) else [x])]) for x in (value, right)
    )
    if got.shape != wanted.shape:
        return "They differ in length."
    gaps = abs(got.astype(float) - wanted)
    where = f", at position {gaps.argmax()}" if gaps.size > 1 else ""
    return f"They differ in digits not shown: by {gaps.max():.2g}{where}."
