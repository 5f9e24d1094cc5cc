"""Lists the small edits of a program: by a slip's pattern, of one word, of a bracket, of a line.

The number after an edit's words is its rarity, in the grades that `slips` explains.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from ldcpf_checker.diagnosis.places import Place, usual_name
from ldcpf_checker.diagnosis.program import Program, Splice
from ldcpf_checker.diagnosis.rewrites import rewrites
from ldcpf_checker.diagnosis.slips import COMMON, FAMILIES, FAR_FETCHED, OFF_BY_ONE, SIGN, UNUSUAL
from ldcpf_checker.diagnosis.trace import Trace

_MOST_ALIKE = 8  # places that are tried two by two: a formula is seldom copied more often
_WORD = re.compile(r"axis=\d|(?:\b(?:np|math)\.)?(\b[A-Za-z]\w*)|(?<= )[-+*/@^<>=!]+(?= )")


@dataclass(frozen=True, eq=False)
class Edit:
    """Changes to a program's text, and the slip that they undo or make."""

    places: tuple[Place, ...]  #: several, if the slip is repeated
    splices: tuple[Splice, ...]
    words: str
    rarity: float
    kind: Hashable = None  #: what it shares with the same edit of another place
    parts: Sequence["Edit"] = ()  #: the edit of each place, if it has been put `together`


def edits_of(
    program: Program, trace: Trace, undoing: bool, in_doubt: Container[Place] = ()
) -> list[Edit]:
    """The edits that could change the outcome of `trace`: those that undo a slip, or make one.

    There are thousands of unusual rewrites, so only the statements `in_doubt` get those.
    """
    places = [place for place in program.places if not place.is_print]
    edits = list(_other_words(program.text, places, undoing))
    for place in places:
        rarest = FAR_FETCHED if place.statement in in_doubt else UNUSUAL
        if not program.text.startswith("[-1]", place.start - 1):  # That minus is no sign.
            edits += (rewritten(place, *it) for it in rewrites(place, trace, undoing, rarest))
        if isinstance(place.node, ast.Constant) and type(place.node.value) in (int, float):
            edits += _other_numbers(place)
        if isinstance(place.node, ast.BinOp):
            edits += _other_brackets(program.text, place, places)
        if isinstance(place.node, ast.stmt) and place.outer:
            edits += _moves(place, places)
    # An expression that did not run matters only if a slip in one that did is repeated there.
    idle = {it for it in places if it is not it.statement and it.statement not in trace.reached}
    return [edit for edit in (*edits, *_repeats(edits)) if edit.places[0] not in idle]


def together(edits: Sequence[Edit]) -> Edit:
    """One edit for the same slip in several places, which is half a grade rarer."""
    places = tuple(place for edit in edits for place in edit.places)
    splices = tuple(splice for edit in edits for splice in edit.splices)
    rarity = edits[0].rarity + (0.5 if edits[1:] else 0)
    return Edit(places, splices, edits[0].words, rarity, parts=edits)


def overlap(edits: Iterable[Edit]) -> bool:
    spans = sorted(splice[:2] for edit in edits for splice in edit.splices)
    return any(later[0] < earlier[1] for earlier, later in pairwise(spans))


def rewritten(place: Place, new: str, words: str, rarity: float, kind: Hashable = None) -> Edit:
    """The edit that puts the text `new` in `place`."""
    new = f"({new})" if isinstance(place.node, ast.expr) else new
    return Edit((place,), ((place.start, place.end, new),), words, rarity, kind)


def _repeats(edits: list[Edit]) -> Iterator[Edit]:
    """Each usual edit throughout, on one line, and in the places that are written alike."""
    groups = defaultdict(list)
    for edit in edits:
        if edit.kind and edit.rarity < UNUSUAL:
            (place,) = edit.places
            skeleton = re.sub(r"[A-Za-z_]\w*", "", place.text) or place.text
            for key in (None, place.statement, skeleton, place.text):
                groups[edit.kind, key].append(edit)
    repeats = dict.fromkeys(tuple(group) for group in groups.values() if len(group) > 1)
    for (_, key), group in groups.items():
        if isinstance(key, str) and len(group) <= _MOST_ALIKE and group[0].rarity < COMMON:
            repeats |= dict.fromkeys(combinations(group, 2))
    return (together(group) for group in repeats if not overlap(group))


def _other_words(text: str, places: list[Place], undoing: bool) -> Iterator[Edit]:
    """Retypes one operator or name, so an operator groups its operands as the learner's would."""
    owners = {at: place for place in places for at in range(place.start, place.end)}
    for word in _WORD.finditer(text):
        old, place = usual_name(word[1] or word[0]), owners.get(word.start())
        if not place or isinstance(place.node, ast.Name | ast.FunctionDef):
            continue
        is_function = text[word.end()] == "(" and text[word.start() - 1] != "."
        for family, words, rarity in FAMILIES:
            for new in family.split() if old in family.split() else ():
                if new not in (old, "^"):
                    splice = *word.span(), f"np.{new}" if is_function and new != "int" else new
                    yield Edit((place,), (splice,), words, rarity, (old, new))
        if is_function and undoing and hasattr(np, old) and not word[0].startswith(("np.", "abs")):
            words = "NumPy's version of this function is needed, which takes a whole array"
            yield Edit((place,), ((*word.span(), f"np.{old}"),), words, 1.5, "np")


def _other_numbers(place: Place) -> Iterator[Edit]:
    number = place.node.value
    others = dict.fromkeys([0, 1, 2, 0.5, number + 1, number - 1], ("a number is wrong", 2.5))
    if isinstance(number, int) and not isinstance(place.outer.node, ast.BinOp):
        others[60] = "the loop takes too few steps to converge", 2.5
        others |= dict.fromkeys([number + 1, number - 1], (OFF_BY_ONE, 1.5))
    if 1e-12 < number <= 0.1:
        loose = "a tolerance, a margin or a step is too large", 1.5
        others |= dict.fromkeys([0, 1e-12, number / 1000], loose)
    if place.outer is place.statement or isinstance(place.outer.node, ast.Tuple):
        others[-number] = SIGN, 1.5
    for new, (words, rarity) in others.items():
        if new != number:
            yield rewritten(place, repr(new), words, rarity, (number, new))


def _other_brackets(text: str, formula: Place, places: list[Place]) -> Iterator[Edit]:
    """Puts brackets round some operands of `formula`, or moves a closing one past some."""

    def is_bracketed(place: Place) -> bool:
        return text[place.start - 1] + text[place.end] == "()"

    def operands(place: Place) -> Iterator[tuple[int, int]]:
        for part in (it for it in places if it.outer is place):
            if is_bracketed(part) or not isinstance(part.node, ast.BinOp):
                yield part.start - is_bracketed(part), part.end + is_bracketed(part)
            if not is_bracketed(part) and isinstance(part.node, ast.BinOp | ast.UnaryOp):
                yield from operands(part)

    if isinstance(formula.outer.node, ast.BinOp) and not is_bracketed(formula):
        return  # It is a part of a longer formula.
    spans = list(operands(formula))
    changes = []
    for (start, end), (_, later) in combinations(spans, 2):
        changes.append(((start, start, "("), (later, later, ")")))
        if text[end - 1] == ")":
            changes.append(((end - 1, end, ""), (later, later, ")")))
    if text[formula.end] == ")":
        changes += [((end, end, ")"), (formula.end, formula.end + 1, "")) for _, end in spans[:-1]]
    for splices in changes:
        yield Edit((formula,), splices, "brackets are missing or misplaced", 1.75)


def _moves(statement: Place, places: list[Place]) -> Iterator[Edit]:
    """Moves a line past the next, into a block beside it, or out of its own."""
    lines = [place for place in places if isinstance(place.node, ast.stmt)]
    beside = [place for place in lines if place.outer is statement.outer]

    def after(line: Place, indent: int, words: str, rarity: float) -> Edit:
        moved = line.end, line.end, f"\n{' ' * indent}{statement.text}"
        return Edit((statement,), ((statement.start, statement.end, "pass"), moved), words, rarity)

    def last_of(block: Place) -> Place:
        return [line for line in lines if block in line.around][-1]

    indent, outer = statement.node.col_offset, statement.outer
    if isinstance(statement.node, ast.For) and isinstance(outer.node, ast.For):
        swap = (
            (outer.start, outer.end, statement.text),
            (statement.start, statement.end, outer.text),
        )
        yield Edit((outer,), swap, "two loops are nested in the wrong order", 1.25)
    if hasattr(statement.node, "body"):
        return
    for following in beside[beside.index(statement) + 1 :][:1]:
        words = "this statement and the next are in the wrong order"
        yield after(last_of(following), indent, words, 2.5)
    blocks = [it for it in beside if hasattr(it.node, "orelse")]
    for block in [] if isinstance(statement.node, ast.Return) else blocks:
        words = f"this statement belongs inside the `{block.text.split()[0]}` block"
        yield from (after(line, indent + 4, words, 1.5) for line in (block, last_of(block)))
    if hasattr(outer.node, "orelse"):
        words = "this statement is indented too far, or belongs outside the loop"
        above = lines[lines.index(outer) - 1]
        yield from (after(line, indent - 4, words, 1.5) for line in (above, last_of(outer)))
