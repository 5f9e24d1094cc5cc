"""Matches the two sides of a slip against code. `slips.Slip` says what their letters stand for."""

import ast
import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from ldcpf_checker.diagnosis.places import called_name, names_in

Parts = Mapping[str, str]  # the text for each letter
_LETTER = re.compile(r"(?<![\w.])[A-Z]\b")
_KINDS = {"V": ast.Name, "W": ast.Name, "N": ast.Constant}


@cache
def pattern_of(code: str, other_side: str) -> ast.AST:
    """The tree of `code`: an expression if both sides are one, and otherwise a statement."""
    this, other = (ast.parse(side).body[0] for side in (code, other_side))
    return this.value if isinstance(this, ast.Expr) and isinstance(other, ast.Expr) else this


def matches(form: Any, node: Any, parts: Parts) -> Iterator[Parts]:
    """`parts`, with more, for each way in which the pattern `form` gives `node`."""
    if isinstance(form, ast.Name) and _LETTER.match(form.id):
        if isinstance(node, _KINDS.get(form.id, ast.expr)):
            text = _as_operand(node)
            yield from [{**parts, form.id: text}] if parts.get(form.id, text) == text else []
    elif isinstance(form, ast.Name | ast.Attribute) and not any(map(str.isupper, names_in(form))):
        yield from [parts] if _is_the_function(form, node) else []
    elif type(form) is not type(node):
        return
    elif isinstance(form, list) and form and len(form) == len(node):
        for more in matches(form[0], node[0], parts):
            yield from matches(form[1:], node[1:], more)
    elif isinstance(form, ast.AST):
        fields = [name for name in form._fields if name != "ctx"]
        ours, theirs = ([getattr(it, name, None) for name in fields] for it in (form, node))
        yield from matches(ours, theirs, parts)
        if isinstance(form, ast.BinOp) and isinstance(form.op, ast.Add | ast.Mult):
            yield from matches(ours[::-1], theirs, parts)
    elif form == node:
        yield parts


@cache
def letters_in(code: str) -> list[str]:
    return sorted(set(_LETTER.findall(code)))


def filled(code: str, parts: Parts) -> str:
    return _LETTER.sub(lambda letter: parts[letter[0]], code)


def _is_the_function(form: ast.AST, node: ast.AST) -> bool:
    """Whether `node` is that function or constant, from whichever module."""
    is_named = isinstance(node, ast.Name) or isinstance(node, ast.Attribute) and not names_in(node)
    return is_named and called_name(node) == called_name(form)


@lru_cache(256)  # Many slips ask for the same node in turn.
def _as_operand(node: Any) -> str:
    """Its text, with brackets if it needs them to stand next to an operator."""
    is_loose = isinstance(node, ast.BinOp | ast.UnaryOp | ast.BoolOp | ast.Compare | ast.IfExp)
    return f"({ast.unparse(node)})" if is_loose else ast.unparse(node)
