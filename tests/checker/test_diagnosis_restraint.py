"""A wrong diagnosis is worse than none."""

import re

import numpy as np
import pytest
from answers.misleading import NAMED, TRAPS
from measure_checks import run_cell

from ldcpf_edu.checks.catalogue import find_exercise
from ldcpf_checker import running
from ldcpf_checker.feedback import Status
from ldcpf_checker.students import Identity


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(running, "SEARCH_TIME", 600)  # The count of runs ends it on a busy machine.


def assess(name, code):
    answer = run_cell(f"{code}import numpy as np\n", f"<cell {hash(code)}>")
    return find_exercise(name).assess(answer, Identity())


def slips_in(code):
    return [number for number, line in enumerate(code.splitlines(), 1) if line.endswith("# slip")]


@pytest.mark.slow
@pytest.mark.parametrize("trap", list(TRAPS))
def test_no_sound_line_is_blamed(trap):
    name, code = TRAPS[trap]
    feedback = assess(name, code)
    assert feedback.status is Status.WRONG
    pointed_at = [int(line) for line in re.findall(r"^Line (\d+):  ", feedback.details, re.M)]
    if feedback.cause or len(pointed_at) == 1:
        assert set(pointed_at) <= set(slips_in(code)), feedback.message
    elif pointed_at:  # Of lines that are offered as alternatives, one must be at fault.
        assert set(pointed_at) & set(slips_in(code)), feedback.message


@pytest.mark.parametrize("words", NAMED)
def test_a_slip_of_structure_is_named(words):
    feedback = assess(*NAMED[words])
    assert words in feedback.cause
    assert feedback.line in slips_in(NAMED[words][1])


def test_a_value_that_agreed_before_it_was_spoilt_is_not_said_to_agree():
    code = """def answer(H, K, beta):
    eta = np.arcsin(beta)
    N = abs(H) * np.tan(eta) + abs(K) * (1 / np.cos(eta) - 1)
    N = np.tanh(N)
    return np.exp(np.trace(N))
"""
    message = assess("12.3", code).message
    assert "agree with the method's values: `eta`." in message


def test_a_listed_mistake_is_not_named_again_in_other_words():
    code = "def answer(r, x):\n    y = 1 / complex(r, x)\n    return y.real, y.imag\n"
    assert assess("01.1", code).cause in [m.diagnosis for m in find_exercise("01.1").listed]


def test_an_error_is_traced_back_to_an_input_that_was_overwritten():
    code = "def answer(H, K, beta):\n    beta = beta[1:]\n    return np.exp(H @ beta)\n"
    assert assess("12.3", code).line == 2


@pytest.mark.parametrize(("name", "number"), [("06.1", 0), ("01.2", 0), ("10.1", 1)])
def test_a_number_that_many_slips_give_has_no_cause(name, number):
    feedback = find_exercise(name).assess(number, Identity())
    assert (feedback.status, feedback.cause) == (Status.WRONG, "")


def test_a_whole_loop_in_place_of_one_step_is_blamed_on_the_loop():
    code = """def answer(psi, P1, g, b, V1, V2):
    psis = [psi]
    for k in range(8):
        psis.append(P1 / (b*V1*V2) - g/b * (V1/V2 - np.sqrt(1 - psis[k]**2)))
    return psis[-1]
"""
    assert assess("02.2", code).line == 3  # Though psis[1] would pass too.


def test_a_missing_absolute_value_is_not_called_a_sign():
    code = "def answer(A_r, d_B, P_low, P_high):\n    return max(np.linalg.solve(A_r, P_low)/d_B)\n"
    message = assess("05.7", code).message
    assert "absolute value" in message and "heaviest load only" in message
    assert "sign" not in message


@pytest.mark.slow
def test_a_sign_is_blamed_where_it_is_made_and_not_where_it_is_used():
    code = """def answer(L_inv, a1, d1, a2, d2, y):
    d0, z1, z2 = L_inv @ y, L_inv @ a1, L_inv @ a2
    m11, m22 = 1 - d1*a1.dot(z1), 1 - d2*a2.dot(z2)
    m12 = d1*a1.dot(z2)
    m21 = d2*a2.dot(z1)
    r1, r2 = d1*a1.dot(d0), d2*a2.dot(d0)
    det = m11*m22 - m12*m21
    t1 = (r1*m22 - m12*r2)/det
    t2 = (m11*r2 - m21*r1)/det
    return d0 + z1*t1 + z2*t2
"""
    feedback = assess("11.6", code)
    assert feedback.line == 4 and "Lines 4 and 5, in 2 places: a sign" in feedback.message


def test_a_change_that_is_not_the_mend_does_not_give_the_bug_away():
    code = """def answer(A_r, d_B, d_G, eta):
    s = 2 * A_r @ (d_G * np.cos(eta))
    M = (A_r * (d_B * np.cos(eta)) + abs(A_r) * (d_G * np.sin(eta))) @ A_r.T
    return np.linalg.solve(M, s)
"""
    feedback = assess("11.3", code)
    assert feedback.line == 2 and "own bug is still there" in feedback.message
    assert "transpose" not in feedback.message and not feedback.mend


def test_a_change_that_leaves_the_bug_as_it_was_is_pointed_out():
    untouched = """def answer(A_r, d_B, d_G, eta):
    "Marginal loss factors."
    s = 2 * A_r @ (d_G * np.sin(eta))
    M = (A_r * (d_B * np.cos(eta)) + abs(A_r) * (d_G * np.sin(eta))) @ A_r.T
    return np.linalg.solve(M, s)
"""
    assert "changed" not in assess("11.3", untouched).message
    feedback = assess("11.3", untouched.replace("M, s", "M, s.T"))
    assert feedback.status is Status.TO_DO and "line 5 makes no difference" in feedback.message


def test_a_repeated_slip_is_named_only_where_it_was_made():
    code = """def answer(psi, A_r, g, d_G, P_r, V_r):
    P = P_r
    for i in range(A_r.shape[0]):
        for k in range(A_r.shape[1]):
            if A_r[i, k] != 0:
                P[i] += d_G[k]*(1 - psi[k]**2)**0.5 - g[k]*V_r[i]**2
    return P
"""
    assert "Line 2, at `P_r`: a copy" in assess("04.2", code).cause


def test_a_fixed_slack_is_not_called_off_by_one():
    code = """def answer(A, b, vm, slack):
    L = A @ np.diag(b * vm[A.argmax(0)] * vm[A.argmin(0)]) @ A.T
    return L[1:, 1:]
"""
    assert "drops a fixed position" in assess("03.3", code).cause


def test_a_variable_is_not_said_to_agree_because_it_equals_another_of_the_methods():
    code = """def answer(psi, A_r, g, d_G, P_r, V_r):
    G_diag = abs(A_r) @ (d_G * np.sqrt(1 - psi**2))
    return np.tanh(P_r - G_diag)
"""
    assert "`G_diag`" not in assess("04.2", code).message.partition("agree")[2].partition(".")[0]


def test_a_flat_start_does_not_clear_what_it_multiplies_by_zero():
    code = """def answer(A_r, d_B, d_G, P_r, G_diag_V2):
    own = abs(A_r) @ d_G
    psi = np.zeros(len(d_B))
    for k in range(50):
        P = P_r - own + abs(A_r) @ (d_G*np.sqrt(1 - psi**2))
        psi = np.linalg.solve(A_r, P) / d_B
    return np.tanh(np.linalg.solve(A_r.T, psi))
"""
    feedback = assess("04.4", code)
    assert "`own`" not in feedback.message and "Line 2:" in feedback.details


def test_a_listed_mistake_in_the_wrong_unit_gets_both_causes():
    task = find_exercise("04.4")
    mistake = task.listed[0]
    cause = task.assess(lambda *inputs: np.degrees(mistake.commit(*inputs)), Identity()).cause
    assert mistake.diagnosis in cause and "That is in degrees" in cause


@pytest.mark.parametrize("number", [352.1, 550.4])
def test_before_an_edition_is_chosen_a_slip_is_sought_in_both(number):
    assert "degrees to radians" in find_exercise("01.2").assess(number, Identity()).cause


def test_a_mistake_on_todays_data_is_not_explained_by_the_first_editions():
    cause = find_exercise("01.2").assess(20.0, Identity()).cause
    assert cause.startswith("That is the loss with equal voltages")


def test_damping_is_not_taken_for_a_slip_in_the_weights():
    code = """def answer(A, r, x, pq, V, dQ):
    weights = x / (r**2 + x**2)
    B2 = A[pq] @ np.diag(weights) @ A[pq].T
    new = V.copy()
    new[pq] += 0.5*np.linalg.solve(B2, dQ[pq] / V[pq])
    return new
"""
    feedback = assess("10.3", code)
    assert feedback.line == 5 and "own bug is still there" in feedback.message


@pytest.mark.parametrize("conversion", ["np.degrees(theta)", "theta * 180 / np.pi"])
def test_a_needless_conversion_is_not_called_a_missing_one(conversion):
    code = f"""def answer(theta, g, b, V1, V2):
    t = {conversion}
    shared, carried = g*V1*V2*np.cos(t), b*V1*V2*np.sin(t)
    return g*V1**2 - shared + carried, g*V2**2 - shared - carried
"""
    feedback = assess("01.3", code)
    assert feedback.line == 2 and "radians to degrees does not belong" in feedback.cause


@pytest.mark.slow
def test_a_variable_left_from_another_cell_is_named():
    code = """r, x = 0.1, 0.3
def answer(P1, g, b, V1, V2):
    p = P1 / (b * V1 * V2)
    return np.arctan(r / x) + np.arcsin((p - r / x * V1 / V2) / np.hypot(1, r / x))
"""
    assert "Line 4 takes `r` and `x` from outside the function" in assess("01.4", code).cause


def test_a_limit_that_holds_for_one_line_only_is_pointed_at():
    code = """def answer(p, ratio):
    psi = 0.0
    for _ in range(200):
        previous = psi
        psi = np.clip(p - ratio * (1 - np.sqrt(1 - psi**2)), -1, 1)
        if abs(psi - previous) < 1e-10:
            return np.arcsin(psi), p > -0.618
    return np.arcsin(psi), False
"""
    assert assess("02.3", code).line == 7


def test_one_sum_for_every_bus_is_pointed_at():
    code = """def answer(psi, A_r, g, d_G, P_r, V_r):
    G_diag = sum(g)
    return P_r - G_diag * V_r**2 + abs(A_r) @ (d_G * np.sqrt(1 - psi**2))
"""
    assert assess("04.2", code).line == 2


@pytest.mark.slow
def test_the_capstone_gets_a_line_even_with_two_slips():
    code = """def answer(from_bus, to_bus, r, x, vm, P, slack):
    A = np.eye(len(vm))[:, from_bus] - np.eye(len(vm))[:, to_bus]
    g = r / (r**2 + x**2)
    b = 1 / x
    dB, dG = vm[from_bus]*vm[to_bus]*b, vm[from_bus]*vm[to_bus]*g
    keep = np.arange(len(vm)) != slack
    Ar, C = A[keep], scipy.linalg.null_space(A)
    LB, J = Ar @ np.diag(dB) @ Ar.T, C.T @ np.diag(1/dB) @ C
    psi = np.zeros(len(r))
    for it in range(50):
        Pk = P[keep] - (abs(Ar) @ g)*vm[keep]**2 + abs(Ar) @ (dG*np.sqrt(1 - psi**2))
        xl = -np.linalg.solve(J, C.T @ np.arcsin(psi))
        psi = Ar.T @ np.linalg.solve(LB, Pk) + (C @ xl)/dB
    return np.insert(np.linalg.lstsq(Ar.T, np.arcsin(psi), rcond=None)[0], slack, 0)
import scipy.linalg
"""
    feedback = assess("06.6", code)
    assert feedback.line in (4, 12)


def test_a_typed_number_is_explained_without_names_that_the_learner_never_saw():
    V_1 = 1 + 0.2 * 0.9  # for 1 - r P
    cause = find_exercise("02.6").assess([round(1 - 0.18 / V_1, 3), 0.308], Identity()).cause
    assert "sign" in cause and "V_1" not in cause


def test_feedback_that_names_a_slip_does_not_also_call_it_unknown():
    code = "def answer(r, x):\n    z2 = r**2 - x**2\n    return r / z2, x / z2\n"
    feedback = assess("01.1", code)
    assert "sign" in feedback.cause and "not by a slip" not in feedback.message
