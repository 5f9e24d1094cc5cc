"""Diagnoses a wrong function from its own code. `Diagnosis.findings` has the order of the work."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile
from typing import Any

from ldcpf_checker import running
from ldcpf_checker.diagnosis import symptoms, wording
from ldcpf_checker.diagnosis.departure import feeding, is_certain
from ldcpf_checker.diagnosis.fingerprints import result_key
from ldcpf_checker.diagnosis.places import Place
from ldcpf_checker.diagnosis.program import Budget, Program, program_of
from ldcpf_checker.diagnosis.repair import Attempt, Search, Test, is_the_slip, likeliest
from ldcpf_checker.diagnosis.slips import CLASSIC, COMMON, UNUSUAL
from ldcpf_checker.results import matches
from ldcpf_checker.wrong_lines import Mistake

_FEW_LINES = 3  # that a learner can be sent to. A list that is much longer is no help.
# When each stage ends, as a share of the time. Most answers have one slip, so that gets most.
_SINGLES_END, _LEADS_END, _PAIRS_END = 0.5, 0.65, 0.85


@dataclass(frozen=True)
class Finding:
    message: str = ""
    cause: str = ""  #: the part of the message that names the slip, if any does
    lines: tuple[int, ...] = ()  #: those that the message points to, the likeliest first
    listing: str = ""  #: their text
    mend: str = ""


@dataclass(frozen=True)
class Problem:
    """What the diagnosis needs to know of an exercise, and of the verdict so far."""

    right: Callable[..., Any]
    listed: Sequence[Mistake]
    starter: Mistake | None
    trials: list[dict[str, Any]]
    shown: int  #: the number of a trial that the learner's function fails
    passes: Test
    tol: float
    is_explained: bool  #: whether the results alone have shown the cause


def findings(function: Callable[..., Any], problem: Problem, seconds: float) -> Iterator[Finding]:
    """Ever better findings. Each may be the last, since an edit can crash the process."""
    budget, inputs = Budget(seconds), problem.trials[problem.shown]
    program, right = program_of(function), program_of(problem.right)
    if not program or not right:
        return
    # To point at a line that a find-the-bug exercise gave would give its bug away.
    search = Search(right, problem.trials, problem.shown, budget, _statements_of(problem.starter))
    run = program.run(inputs)
    if search.holds(run, problem.shown, problem.passes):
        return  # The slip is in what the copy lacks, such as a decorator.
    # Loops are cut as short as the result allows. The course's iterations need 60 passes at most.
    for shorter in (replace(program, longest_loop=passes) for passes in (60, 1000)):
        if result_key(shorter.run(inputs).result) == result_key(run.result):
            program = shorter
            break
    yield from Diagnosis(program, problem, search).findings()


def changed_lines(function: Callable[..., Any], starter: Mistake) -> list[int]:
    """The lines of `function` that are not in the faulty function that the sheet gave."""
    program, given = program_of(function), _statements_of(starter)
    if program is None:
        return []
    new = (it for it in program.places if it.is_output and it.line not in given)
    return sorted({program.line_of(it.statement) for it in new if it.statement.text != "None"})


def _statements_of(starter: Mistake | None) -> set[str]:
    program = program_of(starter.commit) if starter else None
    return {place.line for place in program.places} if program else set()


class Diagnosis:
    def __init__(self, program: Program, problem: Problem, search: Search) -> None:
        self.program, self.problem, self.search = program, problem, search
        self.start = search.attempt(program)
        self.trace = self.start.trace
        self.departure = search.departure_in(self.trace)
        steps = self.departure.suspects
        self.suspects = {it: step for it, step in steps.items() if it.line not in search.given}
        self.suspect_lines = list(dict.fromkeys(map(program.line_of, self.suspects)))
        self.symptom = symptoms.described(program, self.trace)
        failed = [self.trace.failed_at.statement] if self.trace.failed_at else []
        self.leftover = symptoms.leftover(program, [*self.suspects, *failed])
        self.repairs: list[Attempt] = []

    def findings(self) -> Iterator[Finding]:
        """From the least that can be said, to a repair."""
        if self.problem.is_explained:
            yield from map(self._place_only, self._repairing(self.start, _SINGLES_END))
            return
        wanted = self.search.method.trace.result
        clue = symptoms.truncation(self.program, self.trace)
        if clue := clue or symptoms.coarse_grid(self.program, self.trace, wanted):
            yield self._from_clue(clue)
            return
        yield self._from_clue(self.leftover) if self.leftover else self._from_values()
        yield from self._repairing(self.start, _SINGLES_END)
        if self.repairs:
            if all(repair.borrows for repair in self.repairs):
                yield from self._repairing(self.start, 1)
            return
        if finding := self._beside_a_known_mistake():
            yield finding
            return
        leads = self.search.leads(self.start, _LEADS_END)
        half = None if self.leftover else next(filter(self._is_plainly_right, leads), None)
        if half and half.rarity <= CLASSIC and not half.borrows:
            yield self._naming([half], "There is a second slip. Mend this one, and check again.")
        elif half and len(self.suspects) > _FEW_LINES:
            yield self._pointing([half.edits[0].places[0].statement])
        for lead in leads:
            if not (self.repairs or lead.borrows or self.search.budget.is_spent(_PAIRS_END)):
                yield from self._repairing(lead, _PAIRS_END)
        if not self.repairs:
            yield from self._repairing(self.start, 1)

    def _repairing(self, before: Attempt, until: float) -> Iterator[Finding]:
        """What can be said after each repair that is found by one more edit."""
        for repair in self.search.repairs(before, self.problem.passes, until):
            self.repairs.append(repair)
            yield self._from_repairs()

    def _from_repairs(self) -> Finding:
        best, *rivals = likeliest(self.repairs, self.start)[:_FEW_LINES]
        is_of_a_name = best.borrows or best.edits[0].places[0].text in self.program.outside
        if is_of_a_name and self.leftover and self.leftover[0] in best.lines:
            return self._from_clue(self.leftover)
        if rivals or is_the_slip(best, self.start):
            is_single = len(best.edits) == len(best.edits[0].places) == 1
            where = "one place" if is_single else "these places"
            finding = self._naming([best, *rivals], f"A change in {where} makes every trial pass.")
        else:
            message = f"A change to {wording.lines(best.lines)} makes every trial pass"
            others = list(takewhile(lambda line: line not in best.lines, self.suspect_lines))
            if others:
                message += f", but it may only make up for a slip on {wording.lines(others, 'or')}"
            finding = self._finding(f"{message}.", [*best.lines, *others])
        mend = "" if best.borrows else wording.mended_lines(self.program, best.program)
        return replace(finding, mend=mend)

    def _place_only(self, finding: Finding) -> Finding:
        """For a slip that has been named already, where other words for it would confuse."""
        # A repair further down may be of the same mistake's effect, on a line that is sound.
        is_first = set(self.suspect_lines[:1]) <= set(finding.lines)
        if not (finding.cause and finding.mend and is_first):
            return Finding(mend=finding.mend)
        return replace(finding, message=f"Look at {wording.lines(finding.lines)}.", cause="")

    def _beside_a_known_mistake(self) -> Finding | None:
        """A slip, without which the function has the sheet's own bug, or a listed mistake."""
        starter = self.problem.starter
        for mistake in filter(None, [starter, *self.problem.listed]):
            halves = list(self._edits_towards(mistake))
            sparing = (it for it in halves if it.keeps_the_work_of(self.start) and not it.borrows)
            borne_out = [half for half in sparing if half.improves_on(self.start)]
            rest = f"There is a second slip. {mistake.diagnosis}"
            if mistake is starter:
                rest = "Without that, the sheet's own bug is still there."
            if borne_out:
                return self._naming(likeliest(borne_out, self.start)[:_FEW_LINES], rest)
            if halves and mistake is starter:
                doubtful = map(self.program.line_of, [*self.suspects, *self._feeders()])
                lines = list(dict.fromkeys([*halves[0].lines, *doubtful]))[:_FEW_LINES]
                change = f"What you have changed on {wording.lines(lines)} is not the mend."
                return self._finding(f"{change} {rest}", lines)
        return None

    def _edits_towards(self, mistake: Mistake) -> Iterator[Attempt]:
        """The usual edits after which the function gives the results of `mistake`."""

        @cache
        def its_result(trial: int) -> object:
            return mistake.commit(*map(running.copied, self.problem.trials[trial].values()))

        def is_its_result(result: object, trial: int) -> bool:
            return matches(result, its_result(trial), self.problem.tol)

        key = result_key(its_result(self.problem.shown))
        if key != result_key(self.trace.result) and any(it and it.telling for it in key):
            for edit in self.start.failures.get(key, [])[:4]:  # Each costs a run of every trial.
                if edit.rarity < UNUSUAL and self.search.always(self.start, edit, is_its_result):
                    needed = self.search.trimmed(self.start, edit, is_its_result)
                    yield self.search.after(self.start, needed)

    def _is_plainly_right(self, lead: Attempt) -> bool:
        """Whether its edit gives a variable of the method's, or its loan a later variable.

        A value that only changes its sign is no evidence: the learner's convention may differ.
        """
        had = {step.key.negated for step in self.trace.outputs if step.key}
        gained = {key for key in lead.reached - self.start.reached - had if key.telling}
        edited = {place.node.lineno for place in lead.edits[0].places}
        on_its_line = {step for step in lead.trace.outputs if step.place.node.lineno in edited}
        steps = {*lead.trace.outputs} - on_its_line if lead.borrows else on_its_line
        is_named = any(step.key in gained and self.search.method.names(step.key) for step in steps)
        is_borne_out = is_named and len(gained) > 1  # One alone may be chance.
        return is_borne_out and lead.rarity <= COMMON and lead.keeps_the_work_of(self.start)

    def _from_values(self) -> Finding:
        """Where the values leave the method's, with no edit."""
        trace, steps = self.trace, list(self.suspects.values())
        if trace.failed_at and not isinstance(trace.error, NameError):
            # The error may be only where an earlier slip comes out.
            places = [*self.suspects, trace.failed_at.statement]
            return self._pointing(places) if len({*places}) > 1 else Finding(self.symptom)
        if trace.result is None or self.symptom or not steps:
            return Finding(self.symptom)
        is_first = is_certain(self.search.method, steps)
        return self._pointing(list(self.suspects)[: 1 if is_first else None])

    def _pointing(self, statements: list[Place]) -> Finding:
        """Says that the values go wrong in one of these, and which are right until then."""
        lines = list(dict.fromkeys(map(self.program.line_of, statements)))
        feeders = self._feeders()[: max(0, _FEW_LINES - len(lines))]
        feeders = [it for it in feeders if self.program.line_of(it) not in lines]
        doubtful = {name for place in (*statements, *feeders) for name in place.sets}
        agreeing = wording.agreeing([it for it in self.departure.agreeing if it not in doubtful])
        if len(lines) > _FEW_LINES + 1:
            advice = f"Print your values from line {min(lines)} on, and test each by hand."
            return self._finding(f"{agreeing} {advice}", [])
        message = f"{agreeing} The values first go wrong on {wording.lines(lines, 'or')}."
        if earlier := list(map(self.program.line_of, feeders)):
            message += f" Look there, and at what it takes from {wording.lines(earlier)}."
        return self._finding(message, [*lines, *earlier])

    def _feeders(self) -> list[Place]:
        """The learner's own statements that may have given the first suspect the wrong quantity."""
        first = list(self.suspects.values())[:1]
        places = (place for step in first for place in feeding(self.search.method, step))
        return [place for place in places if place.line not in self.search.given]

    def _from_clue(self, clue: symptoms.Clue) -> Finding:
        line, cause = clue
        return self._finding(cause, [line], cause)

    def _naming(self, options: list[Attempt], after: str) -> Finding:
        """Names the slip that the first of `options` undoes, or offers them all."""
        lines = [line for option in options for line in option.lines]
        words = {edit.words for option in options for edit in option.edits}
        slips = wording.slips(options[0])
        if len(words) == 1 and 1 < len(options) == len(lines):
            slips = [f"{wording.lines(lines, 'or').capitalize()}: {words.pop()}."]
        elif len(options) > 1:
            each = [" And ".join(wording.slips(option)) for option in options]
            opening = "Any one of these would explain it. Which is the slip?"
            return self._finding("\n".join([opening, *each, after]), lines)
        return self._finding("\n".join([*slips, after]), lines, " ".join(slips))

    def _finding(self, message: str, lines: Sequence[int], cause: str = "") -> Finding:
        numbers = tuple(dict.fromkeys(lines))
        listing = "\n".join(f"Line {n}:  {self.program.lines[n]}" for n in sorted(numbers))
        return Finding(f"{self.symptom}\n{message.strip()}".strip(), cause, numbers, listing)
