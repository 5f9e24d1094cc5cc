"""Searches for the small edits that make a learner's function pass every trial.

An edit that takes the slip out puts the values after it right as well. One that only makes up for
it leaves them wrong up to its own place. So the values rank the repairs, and rarity breaks ties.
"""

import ast
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, repeat
from typing import Any

from ldcpf_checker import running
from ldcpf_checker.diagnosis.departure import Departure, departure
from ldcpf_checker.diagnosis.edits import Edit, edits_of, rewritten, together
from ldcpf_checker.diagnosis.fingerprints import Key, result_key
from ldcpf_checker.diagnosis.method import Method
from ldcpf_checker.diagnosis.program import Budget, Program, Run
from ldcpf_checker.diagnosis.slips import UNUSUAL
from ldcpf_checker.diagnosis.trace import Trace, behind

Test = Callable[[Any, int], bool]  # of a result, for the trial of this number
LOAN = "this is not the quantity that is needed here"


@dataclass(frozen=True)
class Attempt:
    """Some edits, and what the program that they give works out on the trial in view."""

    edits: tuple[Edit, ...]
    program: Program
    trace: Trace
    reached: set[Key]  #: those of the method's values that it has
    strays: bool  #: whether any statement works out a value that the method lacks
    #: The further edits that were tried and are no repair, by their outcome.
    failures: dict[Any, list[Edit]] = field(default_factory=lambda: defaultdict(list))

    @property
    def rarity(self) -> float:
        return sum(edit.rarity for edit in self.edits)

    @property
    def borrows(self) -> bool:
        return any(edit.words == LOAN for edit in self.edits)

    @property
    def lines(self) -> list[int]:
        return sorted({self.program.line_of(it) for edit in self.edits for it in edit.places})

    @property
    def size(self) -> int:
        return len(self.program.places)

    def keeps_the_work_of(self, before: "Attempt") -> bool:
        """Whether every variable that went into the result still does, and none has become zero."""
        wiped = self.trace.zeros - before.trace.zeros
        return self.trace.unused <= before.trace.unused and not wiped

    def improves_on(self, before: "Attempt") -> bool:
        """Whether it loses none of the method's values, and reaches more or gets past an error."""
        if before.trace.error and before.reached == self.reached:
            return not self.trace.error or len(before.trace.reached) < len(self.trace.reached)
        return before.reached < self.reached


@dataclass
class Search:
    """Edits a program that fails the trial numbered `shown`."""

    right: Program
    trials: list[dict[str, Any]]
    shown: int
    budget: Budget
    given: set[str]  #: statements that a find-the-bug exercise gave, which are left alone

    def __post_init__(self) -> None:
        self._method_on = cache(lambda trial: Method(self.right, self.trials[trial]))
        self.method = self._method_on(self.shown)
        self.departure_in = cache(partial(departure, self.method))  #: of a trace
        self._lendable = self.method.lendable()
        self._untried: dict[Program, Iterator[Edit]] = {}

    def attempt(self, program: Program, *edits: Edit) -> Attempt:
        """What `program` works out. It has been made by these `edits`."""
        self.budget.runs -= 1
        trace = Trace(program, self.trials[self.shown], _lent=self._lender(self.shown))
        keys = (step.key for step in trace.outputs if step.key and step.key.telling)
        strays = any(key not in self.method.given and not self.method.knows(key) for key in keys)
        return Attempt(edits, program, trace, self.method.reached_by(trace), strays)

    def after(self, before: Attempt, edit: Edit) -> Attempt:
        return self.attempt(before.program.edited(edit.splices), *before.edits, edit)

    def repairs(self, before: Attempt, passes: Test, until: float) -> Iterator[Attempt]:
        """Yields the repairs by one more edit, `until` this share of the time is spent.

        Called again, it carries on where it stopped.
        """
        if before.program not in self._untried:
            self._untried[before.program] = iter(self._candidates(before))
        untried, enough = self._untried[before.program], float("inf")
        while not self.budget.is_spent(until) and (edit := next(untried, None)):
            if edit.rarity > enough:
                continue
            run = self._run(before.program.edited(edit.splices), self.shown)
            if self.holds(run, self.shown, passes) and self.always(before, edit, passes):
                yield (repair := self.after(before, self.trimmed(before, edit, passes)))
                # No repair that is over a grade rarer can beat one that leaves nothing astray.
                if not repair.strays and not repair.borrows:
                    enough = min(enough, edit.rarity + 1)
            elif not run.error or before.trace.error and not isinstance(run.error, SyntaxError):
                before.failures[repr(run.error) if run.error else result_key(run.result)] += [edit]

    def always(self, before: Attempt, edit: Edit, test: Test) -> bool:
        """Whether, with `edit`, the result passes `test` on every trial."""
        program = before.program.edited(edit.splices).unhurried()
        return all(self.holds(self._run(program, n), n, test) for n in range(len(self.trials)))

    def trimmed(self, before: Attempt, edit: Edit, test: Test) -> Edit:
        """`edit`, without those of its places that it does not need to pass `test`."""
        for part in edit.parts:
            rest = [other for other in edit.parts if other is not part]
            if rest and self.always(before, together(rest), test):
                edit = together(rest)
        return edit

    def leads(self, before: Attempt, until: float) -> list[Attempt]:
        """The edits that were no repair but make progress, the most first."""
        leads = []
        # Edits with one outcome are as good as one. A loan's outcome may be NaN, like many.
        failures = before.failures.values()
        for edit in (
            it for alike in failures for it in alike if it is alike[0] or it.words == LOAN
        ):
            keeps_lines = not any("\n" in new for *_, new in edit.splices)
            if edit.rarity < UNUSUAL and keeps_lines and not self.budget.is_spent(until):
                leads.append(self.after(before, edit))
        leads = [lead for lead in leads if lead.improves_on(before)]
        return sorted(leads, key=lambda it: (it.borrows, -len(it.reached), it.rarity))

    def _candidates(self, before: Attempt) -> list[Edit]:
        """The edits of its program, the likeliest first.

        An edit counts as a grade more common in the first two suspects, where most slips are, and
        a grade rarer in a statement that is cleared, or if its slip fits ten times as many places.
        """
        found = self.departure_in(before.trace)
        grades = dict.fromkeys(found.doubted, 0) | dict.fromkeys(list(found.suspects)[:2], -1)
        # In a long function, time does not reach beyond the first few suspects.
        in_doubt = found.doubted - {*list(found.suspects)[3:]}
        edits = edits_of(before.program, before.trace, True, in_doubt)
        edits += self._loans(before.trace, found)
        edits = [it for it in edits if self.given.isdisjoint(p.line for p in it.places)]
        spread = Counter((edit.words, edit.rarity) for edit in edits)

        def rarity(edit: Edit) -> float:
            grade = min(grades.get(place.statement, 1) for place in edit.places)
            return edit.rarity + grade + math.log10(spread[edit.words, edit.rarity])

        return sorted(edits, key=rarity)

    def _loans(self, trace: Trace, found: Departure) -> Iterator[Edit]:
        """Puts a value of the method's in the place of an expression that is in doubt."""
        had = {step.key for step in trace.steps}
        failing = trace.failed_at.around if trace.failed_at else []
        for place in sorted({*trace.at, *failing}, key=lambda it: (len(it.text), it.start)):
            steps = trace.at.get(place, [])
            if isinstance(place.node, ast.stmt) or place.statement not in found.doubted:
                continue
            suspect = found.suspects.get(place.statement)
            first = [suspect] if suspect and place.is_output else steps[:1]
            makers = {it.place.statement for it in behind(first, lambda step: step.sources)}
            if not makers.isdisjoint(found.suspects.keys() - {place.statement}):
                continue  # A loan would hide a slip in the suspect that this reads.
            shapes = [step.key.shape for step in steps if step.key]
            for number, key in enumerate(self._lendable.values()):
                is_a_variable = place.is_output and key.shape in shapes and self.method.names(key)
                if key not in had and is_a_variable and place.statement in found.suspects:
                    # It comes early, and keeps the parts' values: as a lead it shows the line.
                    yield rewritten(place, f"({place.text}, _lent({number}))[1]", LOAN, 1)
                elif key not in had or isinstance(place.node, ast.Name | ast.Constant):
                    yield rewritten(place, f"_lent({number})", LOAN, UNUSUAL)

    def _lender(self, trial: int) -> Callable[[int], Any]:
        """For one run: gives the method's value of this number, pass by pass."""

        @cache
        def passes(number: int) -> Iterator[Any]:
            values = self._method_on(trial).trace.values([*self._lendable][number])
            return chain(values, repeat(values[-1]))

        return lambda number: running.copied(next(passes(number)))

    def _run(self, program: Program, trial: int) -> Run:
        self.budget.runs -= 1
        return program.run(self.trials[trial], _lent=self._lender(trial))

    def holds(self, run: Run, trial: int, test: Test) -> bool:
        """Whether the result of `run` passes `test`, and its inputs are as they were."""
        if run.error or not test(run.result, trial):
            return False
        return not running.changed(self.trials[trial], run.inputs)


def likeliest(repairs: list[Attempt], start: Attempt) -> list[Attempt]:
    """The best repair, and then any on other lines that nothing speaks against.

    Rarity is too rough an estimate to rule out a repair that is only one grade rarer.
    """
    variables = start.reached.intersection(step.key for step in start.trace.outputs)

    def by_values(repair: Attempt) -> tuple[bool, int, int]:
        # A loan says less than an edit: it does not tell what the slip is.
        spoilt = variables.difference(step.key for step in repair.trace.outputs)
        return repair.borrows, -len(repair.reached - start.reached), len(spoilt)

    best, *others = sorted(repairs, key=lambda it: (by_values(it), it.rarity, it.size, it.lines))
    # A step that does not belong can also be cancelled, by adding its inverse.
    shorter = (it for it in others if it.size < start.size < best.size and not it.borrows)
    chosen = [next((it for it in shorter if it.lines == best.lines), best)]
    for other in others:
        is_as_good = by_values(other) == by_values(best) and other.rarity <= best.rarity + 1
        is_elsewhere = all(set(other.lines).isdisjoint(it.lines) for it in chosen)
        if is_as_good and is_elsewhere and not chosen[0].size < start.size < other.size:
            chosen.append(other)
    return chosen


def is_the_slip(repair: Attempt, start: Attempt) -> bool:
    """Whether it leaves no value astray, or else wastes no work and is borne out or usual."""
    if not repair.strays:
        return True
    gained = repair.reached - start.reached - set(result_key(repair.trace.result))
    is_borne_out = bool(gained) and start.reached <= repair.reached
    is_usual = all(edit.rarity < UNUSUAL for edit in repair.edits)
    return repair.keeps_the_work_of(start) and (is_borne_out or is_usual)
