"""Edits that lend a learner's expression a value of the method's: a term, a factor or the whole."""

import ast
import operator
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ldcpf_edu.checks.diagnosis.method import Method
from ldcpf_edu.checks.diagnosis.sandbox import Print, Program, Run, print_of
from ldcpf_edu.checks.diagnosis.sites import Edit, Site, sites_of
from ldcpf_edu.checks.diagnosis.slips import Slip
from ldcpf_edu.checks.diagnosis.syntax import built, is_target

_JOINS = [
    ("+", operator.add, "a term is missing"),
    ("-", operator.sub, "a term is missing"),
    ("*", operator.mul, "a factor is missing"),
    ("/", operator.truediv, "a division is missing"),
]
_MAPS = [
    ("_ @ {}", lambda mine, M: mine @ M, "a product with a matrix is missing"),
    ("{} @ _", lambda mine, M: M @ mine, "a product with a matrix is missing"),
    ("np.linalg.solve({}, _)", lambda mine, M: np.linalg.solve(M, mine), "a solve is missing"),
]


def loans(method: Method, program: Program, run: Run) -> Iterator[Edit]:
    lent = [
        (name, x, key) for name, x in method.values_on(method.shown).items() if (key := print_of(x))
    ]
    doubtful = unfinished(method, program, run)
    for site in sites_of(program):
        if is_target(site.node) or isinstance(site.node, ast.stmt) or program.budget.left <= 0:
            continue
        inner = list(ast.walk(site.node))
        if site.node not in run.prints and not any(node is run.failed_at for node in inner):
            continue
        program.budget.steps -= 6 * len(lent)
        # A loan would hide a slip that was made earlier, so the inputs must be sound.
        if any(uses <= {*inner} for uses in doubtful):
            continue
        inputs = [node for node in inner if isinstance(node, ast.Name) and node in run.prints]
        sound = all(method.agrees(run, node) for node in inputs)
        for name, value, key in lent:
            if sound:
                yield from _replacements(method, run, site, name, key)
            if site.node in run.prints:
                yield from _additions(method, run, site, name, value, key)
                if len(key[0]) == 2 and run.prints[site.node][0][0]:
                    yield from _mappings(method, run, site, name, value)


def unfinished(method: Method, program: Program, run: Run) -> list[set[ast.AST]]:
    """The uses of each variable that the method lacks. If a site has them all, it may be wrong."""
    named = method.names.keys() - method.given
    firsts = {target.id: print_of(value) for target, value in reversed(run.assigned)}
    reads = [s.node for s in sites_of(program) if s.node in run.prints and not is_target(s.node)]
    lacked = (name for name, key in firsts.items() if key and key[1] % 1 and key not in named)
    uses = ({node for node in reads if getattr(node, "id", "") == name} for name in lacked)
    return [nodes for nodes in uses if nodes]


def _replacements(method: Method, run: Run, site: Site, name: str, key: Print) -> Iterator[Edit]:
    agrees = method.agrees(run, site.node)
    if not agrees or run.prints[site.node][0] != key and run.prints[site.node][0][0] == key[0]:
        called = method.names.get(key) if key[1] % 1 else None  # Counts are equal by chance.
        words = f"this is not what the method calls {called}" if called else "the quantity is wrong"
        rarity = 2.5 + site.size / 4 + 1.5 * agrees + 0.5 * (key not in method.names)
        yield site.becomes(built(name), Slip(words, rarity), loan="replaces")


def _additions(
    method: Method, run: Run, site: Site, name: str, value: Any, key: Print
) -> Iterator[Edit]:
    mine, unnamed = run.prints[site.node], key not in method.names
    if mine[0][0] and key[0] not in ((), mine[0][0]):
        return
    whole_sum = site.size > 1 and not isinstance(
        site.holder, ast.BinOp | ast.UnaryOp | ast.Attribute
    )
    for symbol, join, words in _JOINS:
        joined = None
        with suppress(Exception):
            joined = print_of(join(run.seen[site.node][-1], np.asarray(value)))
        witnessed = joined in method.prints and joined not in (key, *mine)
        if witnessed or (whole_sum if symbol in "+-" else not unnamed):
            slip = Slip(words, (2 if witnessed else 3.25) + 0.5 * unnamed)
            yield site.becomes(built(f"_ {symbol} {name}", _=site.node), slip, loan="adds")


def _mappings(method: Method, run: Run, site: Site, name: str, matrix: Any) -> Iterator[Edit]:
    """Where the matrix turns the learner's value into one of the method's that they lack."""
    for code, mapped, words in _MAPS:
        key = None
        with suppress(Exception):
            key = print_of(mapped(run.seen[site.node][-1], matrix))
        if key and key[1] and key in method.prints and key not in run.computed:
            yield site.becomes(built(code.format(name), _=site.node), Slip(words, 2.5), loan="adds")
