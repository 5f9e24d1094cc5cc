"""The search for a slip that nobody listed. The exercises here list no mistakes."""

import ast
import re
from dataclasses import replace
from fractions import Fraction

import nbformat
import numpy as np
import pytest
from measure_checks import run_cell
from nbclient import NotebookClient

import ldcpf_edu as ld
from ldcpf_edu import checks
from ldcpf_edu.checks.catalogue import find_exercise
from ldcpf_checker import exercise, function, running
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.feedback import Status
from ldcpf_checker.students import Identity

INJECTIONS = """\
import numpy as np
def answer(psi, A_r, g, d_G, P_r, V_r):
    G_diag = abs(A_r) @ g
    cosine = np.sqrt(1 - psi**2)
    returned = abs(A_r) @ (d_G * cosine)
    return P_r - G_diag * V_r**2 + returned
"""
WRONG_SIGN = INJECTIONS.replace("+ returned", "- returned")


@pytest.fixture(autouse=True)
def patient(monkeypatch, tmp_path):
    checks.session.reset()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "SEARCH_TIME", 600)  # The count of runs ends it on a busy machine.


def defined(code):
    return run_cell(code, f"<cell {hash(code)}>")


def assess(code, name="04.2"):
    return replace(find_exercise(name), mistakes=(), wrong_lines={}).assess(
        defined(code), Identity()
    )


def with_slips(*changes):
    code = INJECTIONS
    for right, slip in changes:
        assert right in code
        code = code.replace(right, slip)
    return code


@pytest.mark.parametrize(
    ("right", "slip", "line", "words"),
    [
        ("1 - psi", "1 + psi", 4, "sign"),
        ("(d_G * cosine)", "d_G * cosine", 5, "brackets"),
        ("abs(A_r) @ g", "A_r @ g", 3, "absolute value"),
        ("abs(A_r) @ g", "abs(A_r) @ d_G", 3, "`d_G` is not the right variable"),
        ("return P_r", "P_r", 6, "not returned"),
        ("**2", "*2", 4, "Lines 4 and 6, in 2 places: a product and a power"),
        (" @ ", " * ", 3, "Lines 3 and 5, in 2 places: the matrix product"),
        ("**2", "^2", 4, "MATLAB"),
    ],
)
def test_a_slip_is_named_at_its_line(right, slip, line, words):
    feedback = assess(with_slips((right, slip)))
    assert feedback.line == line
    assert words in feedback.cause
    assert words in feedback.message


IMAGE_BOUNDS = """\
import numpy as np
def answer(psi_1, H, K, low, high):
    h = 1 - np.sqrt(1 - np.maximum(-low, high)**2)
    e_low, e_high = np.arcsin(low) - low, np.arcsin(high) - high
    H_plus, H_minus = np.maximum(H, 0), np.minimum(H, 0)
    middle, spread = psi_1 - K @ (e_high + e_low) / 2, abs(K) @ (e_high - e_low) / 2
    return middle - spread - H_plus @ h, middle + spread - H_minus @ h
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["max", "min"])
def test_a_reduction_in_place_of_a_comparison_is_named(name):
    feedback = assess(IMAGE_BOUNDS.replace(f"{name}imum(H", f"{name}(H"), "12.2")
    assert feedback.line == 5
    assert f"np.{name}imum compares two arrays" in feedback.cause


def test_two_different_slips_are_both_named():
    feedback = assess(with_slips(("abs(A_r) @ g", "A_r @ g"), ("V_r**2", "V_r")))
    assert "Line 3, at `A_r`: an absolute value is missing" in feedback.cause
    assert "Line 6, at `V_r`: a square is missing" in feedback.cause


@pytest.mark.slow
def test_one_of_two_slips_is_named_when_only_it_is_a_small_edit():
    total = "P_r - G_diag * V_r**2 + returned", "np.hypot(np.exp(P_r * G_diag), returned)"
    feedback = assess(with_slips(("1 - psi", "1 + psi"), total))
    assert (feedback.line, feedback.mend) == (4, "")
    assert "sign" in feedback.cause
    assert "a second slip" in feedback.message


def test_a_missing_map_from_branches_to_buses_is_named():
    feedback = assess(with_slips(("G_diag = abs(A_r) @ g", "ends = abs(A_r); G_diag = g")))
    assert feedback.line == 3
    assert "a product with a matrix is missing" in feedback.cause


def test_a_slip_in_a_helper_is_found_there():
    code = with_slips(("np.sqrt(1 - psi**2)", "cos_of(psi)"))
    feedback = assess(f"{code}def cos_of(s):\n    return np.sqrt(1 + s**2)\n")
    assert feedback.line == 8
    assert "sign" in feedback.cause


@pytest.mark.parametrize(
    "style",
    [
        ("psi**2", "pow(psi, 2)"),
        ("abs(A_r) @ g", "abs(scipy.sparse.csr_matrix(A_r)) @ g"),
        ("abs(A_r) @ g", "(np.matrix(abs(A_r)) * np.matrix(g).T).A1"),
        ("G_diag = abs(A_r) @ g", "G_diag, *rest = abs(A_r) @ g, ld.arrays.largest(g), 0"),
    ],
)
def test_a_slip_is_found_in_any_style_of_code(style):
    imports = "import scipy.sparse, ldcpf_edu.arrays, ldcpf_edu as ld\n"
    assert assess(with_slips(style, ("+ returned", "- returned")) + imports).line == 6


@pytest.mark.parametrize("name", ["echo", "swap"])
def test_a_slip_is_found_whatever_a_variable_is_called(name):
    code = with_slips(("d_G * cosine", "d_G * psi"), ("cosine", name))
    assert "`psi` is not the right variable" in assess(code).cause


def test_an_array_of_integers_is_blamed_and_not_a_missing_factor():
    filled = "cosine = np.array([0] * len(psi)); cosine[:] = "
    assert "array of integers" in assess(with_slips(("cosine = ", filled))).cause


def test_a_slip_is_placed_on_its_own_line_of_a_long_statement():
    long = "(P_r  # scheduled\n        - G_diag * V_r\n        + returned)"
    feedback = assess(with_slips(("P_r - G_diag * V_r**2 + returned", long)))
    assert feedback.line == 7 and "a square is missing" in feedback.cause


@pytest.mark.parametrize(
    "lines",
    [
        '''"""A docstring\n    of two lines."""; θ = "ψ"; cosine = ''',
        "if len(psi): unused = 0\n    cosine: np.ndarray = ",
        "try: 1 / 0\n    except ZeroDivisionError: pass\n    cosine = ",
        "match len(psi):\n        case 0: return f'{psi[0]:.1f}'\n    cosine = ",
        "(n := len(psi)); del n; cosine = [*map(lambda c: c, (1 for _ in psi))][-1] * ",
    ],
)
def test_no_syntax_shifts_the_line_of_a_slip(lines):
    code = with_slips(("cosine = ", lines), ("+ returned", "- returned"))
    feedback = assess(code)
    assert feedback.line == len(code.splitlines()) and "sign" in feedback.cause


def test_the_slip_behind_an_endless_loop_is_found(monkeypatch):
    monkeypatch.setattr(running, "TIME_LIMIT", 0.2)
    code = """def answer(gamma, c, tol):
    k, bound = 0, gamma / (1 - c)
    while bound > tol:
        k, bound = 1 + k, bound / c
    return k
"""
    feedback = assess(code, "05.4")
    assert "was stopped" in feedback.message
    assert "Line 4, at `bound / c`: multiplying and dividing" in feedback.cause


def test_a_loop_that_never_runs_is_pointed_out():
    loop = "cosine = old = 0 * psi\n    while any(cosine != old): old, cosine = cosine, "
    assert "line 5 never runs" in assess(with_slips(("cosine = ", loop))).message


def test_a_step_that_no_small_edit_mends_is_tried_with_the_methods_value():
    feedback = assess(with_slips(("np.sqrt(1 - psi**2)", "np.exp(-np.tanh(psi))")))
    assert (feedback.line, feedback.mend) == (4, "")
    assert "not the quantity that is needed" in feedback.cause


@pytest.mark.slow
def test_where_no_edit_works_the_first_stray_value_is_shown():
    cosine = "np.sqrt(1 - psi**2)", "np.exp(-np.tanh(psi))"
    total = "P_r - G_diag * V_r**2 + returned", "np.hypot(np.exp(P_r * G_diag), returned)"
    feedback = assess(with_slips(cosine, total))
    assert (feedback.line, feedback.cause) == (4, "")
    assert "agree with the method's values: `G_diag`" in feedback.message
    assert "first go wrong on line 4." in feedback.message


@pytest.mark.parametrize(
    ("right", "slip", "words"),
    [
        ("abs(A_r) @ g", "abs(A_r) @ g[1:]", "`g[1:]` has shape ("),
        ("V_r**2", "V_r(0)**2", "indexed with square ones"),
        ("np.sqrt", "math.sqrt", "NumPy's take arrays"),
        ("d_G * cosine", "d_G * cosin", "Do you mean `cosine`?"),
        ("np.sqrt", "sqrt", "Do you mean `np.sqrt`?"),
        ("G_diag * ", "length(g) * ", "Do you mean `len`?"),
        ("psi**2", "list(psi)**2", "Lists do no arithmetic"),
    ],
)
def test_an_error_is_explained_in_the_learners_terms(right, slip, words):
    feedback = assess(with_slips((right, slip)) + "import math\n")
    assert feedback.status is Status.ERROR
    assert words in feedback.message


def test_the_mended_line_is_the_last_hint_and_is_shown_nowhere_else(capsys):
    mended = "P_r - G_diag * V_r ** 2 + returned"
    ld.check("04.2", defined(WRONG_SIGN))
    for _ in find_exercise("04.2").hints:
        ld.hint("04.2")
    assert "+ returned" not in capsys.readouterr().out
    ld.hint("04.2")
    assert mended in capsys.readouterr().out
    ld.check("04.2", defined(INJECTIONS))
    ld.hint("04.2")
    assert mended not in capsys.readouterr().out


def test_a_search_that_is_out_of_time_gives_the_plain_feedback(monkeypatch):
    monkeypatch.setattr(running, "SEARCH_TIME", 1e-9)
    feedback = assess(WRONG_SIGN)
    assert (feedback.status, feedback.cause, feedback.mend) == (Status.WRONG, "", "")
    assert typed(slip(g=1 / 0.03)).cause == ""


def test_marking_never_searches(monkeypatch):
    def refuse(*arguments):
        pytest.fail("a search ran")

    monkeypatch.setattr(function, "_with_finding", refuse)
    monkeypatch.setattr(exercise, "guesses", refuse)
    for name, answer in (("04.2", defined(WRONG_SIGN)), ("02.1", 12.345)):
        with pytest.raises(checks.WrongAnswer):
            ld.grade(name, answer)
        with monkeypatch.context() as nbgrader:
            nbgrader.setenv("NBGRADER_EXECUTION", "autograde")
            ld.check(name, answer)


def test_without_source_the_listed_mistakes_still_speak():
    def unsourced(code):
        names = {}
        exec(compile(ast.parse(code), "<no source>", "exec"), names)
        return find_exercise("04.2").assess(names["answer"], Identity())

    assert "|A|" in unsourced(with_slips(("abs(A_r)", "A_r"))).cause
    feedback = unsourced(WRONG_SIGN)
    assert (feedback.status, feedback.cause, feedback.line) == (Status.WRONG, "", None)
    assert "should be" in feedback.details
    assert (
        "returns nothing" in unsourced("def answer(psi, A_r, g, d_G, P_r, V_r): P_r - g[0]").cause
    )
    assert unsourced("def answer(psi, A_r, g, d_G, P_r, V_r): ...").status is Status.TO_DO


def loss_mw(r, x, degrees):
    g = r / (r**2 + x**2)
    angle = np.radians(degrees)
    return 100 * 2 * g * (1 - np.cos(angle))


LOSS = Value(
    id="00.1",
    title="A line's loss",
    data={"r": 0.03, "x": 0.07, "degrees": 23.0},
    draw=lambda rng: {},
    right=loss_mw,
    tol=0.01,
    unit="MW",
    hints=[],
    lesson="",
)


def slip(g=0.03 / 0.0058, angle=0.401425728, ends=2):
    return round(100 * ends * g * (1 - np.cos(angle)), 2)


def typed(number, **changes):
    return replace(LOSS, **changes).assess(number, Identity())


@pytest.mark.parametrize(
    ("number", "slips"),
    [
        (slip(angle=23), ["degrees to radians"]),
        (slip(ends=1), ["factor"]),
        (slip(g=0.03 / (0.03 * 2 + 0.07 * 2)), ["product and a power"]),
        (round(slip(angle=23) / 100, 3), ["degrees to radians", "per unit"]),
    ],
)
def test_a_typed_number_is_traced_to_slips_in_the_method(number, slips):
    feedback = typed(number)
    assert "may be the cause" in feedback.message
    assert all(words in feedback.cause for words in slips)
    assert not re.search(r"\d", re.sub("factor 2|100 MVA", "", feedback.message))


@pytest.mark.slow
def test_numbers_drawn_at_random_are_seldom_explained():
    guesses = np.round(np.random.default_rng(0).uniform(20, 300, 12), 2)
    assert sum(bool(typed(guess).cause) for guess in guesses) <= 1


def test_a_tolerance_in_mw_is_not_applied_to_a_smaller_quantity():
    mistakes = [Mistake("That is 1 - cos.", lambda degrees, **_: 1 - np.cos(np.radians(degrees)))]
    assert typed(0.0795, mistakes=mistakes, tol=0.5).cause == "That is 1 - cos."
    assert typed(0.3, mistakes=mistakes, tol=0.5).cause == ""


def test_a_calculated_number_is_never_called_near():
    message = typed(slip() + 0.037).message
    assert not any(word in message for word in ("near", "little", "close"))


def test_a_notebook_cell_is_diagnosed_in_a_real_kernel(tmp_path):
    cells = [
        "import ldcpf_edu as ld",
        "from ldcpf_checker import running\nrunning.SEARCH_TIME = 600",
        f"%time pass\n{WRONG_SIGN}",
        'ld.check("04.2", answer)',
        'for _ in range(5):\n    ld.hint("04.2")',
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3").execute()
    (checked,), hints = notebook.cells[3].outputs, notebook.cells[4].outputs
    assert "Line 7" in checked.data["text/html"]
    assert "a sign is wrong" in checked.data["text/plain"]
    assert "+ returned" in hints[-1].data["text/plain"]


@pytest.mark.parametrize("answer", ["(B)", ["b"], "(b) It stays **put**.", "it stays put, always"])
def test_a_pasted_option_is_accepted(answer):
    options = {"right": "b", "wrong": {"a": "No."}, "openings": {"b": "It stays put"}}
    choice = Choice(id="00.2", title="", hints=[], lesson="", **options)
    assert choice.assess(answer, Identity()).status is Status.RIGHT
    assert choice.assess("(b) or (a)", Identity()).status is Status.WRONG


def test_a_right_answer_is_accepted_in_any_form():
    assert typed(Fraction(slip()).limit_denominator(1000)).status is Status.RIGHT
    assert typed([[1, 2], [3, 4]], right=lambda **_: [1, 2, 3, 4]).status is Status.RIGHT
    column = with_slips(("return P_r", "return (P_r"), ("+ returned", "+ returned)[:, None]"))
    assert assess(column).status is Status.RIGHT
