"""Sheet 11: outages and marginal losses."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ldcpf_edu.arrays import Floats
from ldcpf_edu.beyond.marginal import loss_factors
from ldcpf_edu.case.load import load_case
from ldcpf_edu.case.model import Case
from ldcpf_edu.network.ac import ac_newton  # noqa: F401 (a wrong line of 11.4 uses it)
from ldcpf_edu.network.model import Network  # noqa: F401 (and this)
from ldcpf_edu.solvers.lossy import lossy_mdcpf
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import meshes, random_network, reversing, trial_on, uniform


def _rise_mw(P: float, x1: float, x2: float, x3: float) -> float:
    b1, b2, b3 = 1 / x1, 1 / x2, 1 / x3
    lost_flow = P * b1 / (b1 + b2 + b3)
    share = b2 / (b2 + b3)
    return share * lost_flow


THREE_LINES = Value(
    id="11.1",
    title="Three lines, then two",
    data={"P": 600.0, "x1": 0.1, "x2": 0.2, "x3": 0.5},
    draw=lambda rng: {
        "P": uniform(rng, 400, 800, 0),
        "x1": uniform(rng, 0.08, 0.14),
        "x2": uniform(rng, 0.16, 0.26),
        "x3": uniform(rng, 0.4, 0.6),
    },
    right=_rise_mw,
    tol=0.5,
    unit="MW",
    wrong_lines={
        "share = 1": "That is all that line 1 carried. Line 3 takes some of it.",
        "share = 1 / 2": "The two lines do not share equally: their reactances differ.",
        "share = b3 / (b2 + b3)": "That is line 3's share. The line with less reactance takes"
        " more.",
        "return share * P": "That is line 2's new flow. The question asks by how much it rises.",
        "share = b2 / (b1 + b2 + b3)": "The denominator 1 - d a^T z is missing: line 1 can no"
        " longer take a share itself.",
    },
    unscreened={
        "b1, b2, b3 = x1, x2, x3": "That shares the flow in proportion to x. A line with less"
        " reactance takes more.",
        "return P * b2 / (b1 + b2 + b3)": "That is line 2's old flow. The question asks by how"
        " much it rises.",
        "lost_flow = P / 3": "That has line 1 carry a third of P. The three reactances differ.",
        "return share": "That is the distribution factor. It is still to be multiplied by the lost"
        " flow.",
        "lost_flow = P * x1 / (x1 + x2 + x3)": "That finds line 1's flow in proportion to x. A line"
        " with less reactance takes more.",
        "lost_flow = P * b2 / (b1 + b2 + b3)": "That applies the factor to line 2's own flow. It is"
        " line 1's that is shared out.",
        "share = b2 / (b1 + b2)": "That shares the flow between lines 1 and 2. Line 1 is the one"
        " that has gone.",
        "share = b2 / b3": "That share sets line 2 against line 3 alone, and not against both"
        " together.",
    },
    hints=[
        "Parallel lines have the same angle across them, so they share in proportion to 1/x.",
        "Find line 1's flow first. Lines 2 and 3 then share that between them.",
    ],
    lesson="The share that line 2 picks up is its distribution factor. It does not depend on P.",
)


def _solve_without(L_inv: Floats, a: Floats, d: float, y: Floats) -> Floats:
    delta_0 = L_inv @ y
    z = L_inv @ a
    t = d * (a @ delta_0) / (1 - d * (a @ z))
    return delta_0 + z * t


def _outages(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net, ends_in_a in zip(meshes(rng), (2, 1, 2, 2), strict=True):
        ends = abs(net.A_r.toarray()).sum(axis=0)  # 1 for a branch at the slack
        out = rng.choice(np.flatnonzero(net.C.toarray().any(axis=1) & (ends == ends_in_a)))
        inputs = {
            "L_inv": np.linalg.inv(net.L_B.toarray()),
            "a": net.A_r.toarray()[:, out],
            "d": float(net.d_B[out]),
            "y": net.P_r,
        }
        trials.append(Trial(f"{net.case.name}, losing {net.case.branch_label(out)}", inputs))
    return trials


def _inversions(function: Callable[..., Any]) -> str:
    """The result is right either way, so a new inverse earns a remark and costs no marks."""
    names = getattr(getattr(function, "__code__", None), "co_names", ())
    calls = [name for name in names if name in ("inv", "pinv", "solve", "lstsq", "spsolve")]
    remark = "But yours calls {}, which is the very cost that the update saves. Try it without."
    return remark.format(" and ".join(calls)) if calls else ""


RANK_ONE = Function(
    id="11.2",
    title="The rank-one update",
    trials=_outages,
    right=_solve_without,
    wrong_lines={
        "t = 0": "That solves the intact grid. The correction along z is missing.",
        "d = -d": "That adds a second copy of the branch. An outage takes its term away.",
        "t = d * (a @ delta_0)": "The denominator is missing. Part of the transfer t goes through"
        " the branch itself.",
    },
    remark=_inversions,
    hints=[
        "You need two products with L_inv: one with y, and one with a.",
        "a @ v is one number: the difference in v between the two ends of the branch.",
    ],
    lesson="z belongs to the outage and not to y, so each further iteration costs one solve.",
)


def _solved_meshes(rng: np.random.Generator) -> list[Trial]:
    return [
        trial_on(net, "A_r", "d_B", "d_G", eta=net.branch_angles(lossy_mdcpf(net).theta))
        for net in meshes(rng)
    ]


def _loss_factors(A_r: Floats, d_B: Floats, d_G: Floats, eta: Floats) -> np.ndarray:
    s = 2 * A_r @ (d_G * np.sin(eta))
    M = (A_r * (d_B * np.cos(eta)) + abs(A_r) * (d_G * np.sin(eta))) @ A_r.T
    return np.linalg.solve(M.T, s)


NEARLY_RIGHT = Function(
    id="11.3",
    title="Find the bug: loss factors that are nearly right",
    trials=_solved_meshes,
    right=_loss_factors,
    tol=1e-6,
    starter=Mistake(
        "The factors differ a little from those found by nudging each bus.",
        variant(_loss_factors, "return np.linalg.solve(M, s)"),
    ),
    wrong_lines={
        "M = A_r * (d_B * np.cos(eta)) @ A_r.T": "The loss term of M is gone. It was right, though"
        " it makes M unsymmetric.",
    },
    hints=[
        "s and M are both right. Is M symmetric?",
        "The factors are the entries of the row s^T M^-1. Write that row as a column.",
    ],
    lesson="A lossless Jacobian is symmetric, so this bug hides wherever the losses are small.",
)


@cache
def _loaded(active: float, reactive: float) -> Case:
    case = load_case("case33bw")
    return case.replace(p_load=active * case.p_load, q_load=reactive * case.q_load)


def _price(bus: int, load: float, slack_price: float) -> float:
    case = _loaded(load, load)
    factors = loss_factors(case)
    factor = factors[bus - 1]
    generated = 1 - factor
    return slack_price * generated


_NEXT_BUS = "That is a bus next to yours. Bus numbers start at 1, and positions at 0."

EVENING_PEAK = Value(
    id="11.4",
    title="The price at the evening peak",
    data={"bus": 33, "load": 2.0, "slack_price": 60.0},
    draw=lambda rng: {
        "bus": int(rng.integers(8, 19)),
        "load": uniform(rng, 1.5, 2.5, 1),
        "slack_price": uniform(rng, 40, 90, 0),
    },
    right=_price,
    tol=0.02,
    wrong_lines={
        "factors = loss_factors(Network(case))": "That holds every voltage fixed, which a feeder"
        " does not do.",
        "load = 1": "That is the price at base load. Scale the case first.",
        "generated = 1 + factor": "The loss factor has the wrong sign: it is per unit injected, and"
        " a load draws.",
        "return -slack_price * factor": "That is the cost of the extra loss alone. The megawatt"
        " itself must be bought too.",
    },
    unscreened={
        "case = _loaded(load, 1)": "That scales the active loads only. The reactive ones grow too.",
        "factor = 0": "That is the price at the substation. The losses on the way to the bus cost"
        " money too.",
        "bus = bus - 1": _NEXT_BUS,
        "bus = 18": "That is the dearest bus, at the far end. Use your own.",
        "slack_price = 40": "That is for the lesson's slack price of 40. Use your own.",
        "slack_price = 1": "That is the price as a multiple of the slack's. The price itself is"
        " asked for.",
        "generated = 1 / (1 + factor)": "That divides by a factor that should multiply: the slack"
        " generates 1 - lambda for each megawatt of load.",
        "case = _loaded(1, 1); factor *= load": "That takes the surcharge at base load to grow in"
        " proportion to the load. Solve the loaded case.",
        "bus = bus + 1 if bus < 33 else 32": _NEXT_BUS,
        "factors = loss_factors(Network(case, 'flat'))": "That holds every voltage at 1 p.u., which"
        " a feeder does not do.",
        "factor = -ac_newton(case).losses / case.p_load.sum()": "That spreads the total loss over"
        " the total load. One more megawatt loses more than the average.",
        "case = _loaded(1, 1); factor *= load**2": "That takes the surcharge at base load to grow"
        " as the square of the load.",
        "case = _loaded(1, 1); slack_price = load * slack_price": "That scales the price at base"
        " load, and not the loads.",
        "return slack_price / generated": "That divides by 1 - lambda, as for a generator's penalty"
        " factor.",
        "return factor": "That is the loss factor. The price is asked for.",
    },
    hints=[
        "feeder.scaled(...) gives the loaded case, and feeder.bus_index(...) a bus's position.",
        "ld.bus_prices takes a case or a network. Which one lets the voltages sag?",
    ],
    lesson="Losses grow faster than the load, so the surcharge is highest just when demand is.",
)


ERROR_FLOOR = Choice(
    id="11.5",
    title="The error that will not go",
    right="d",
    openings={
        "a": "The rank-one update",
        "b": "The iteration keeps the losses",
        "c": "The iteration leaves",
        "d": "The iteration keeps the voltage",
    },
    wrong={
        "a": "The update is an identity. Against fixed voltages the error falls to zero.",
        "b": "The lossy iteration updates the losses at each step. It is the distribution"
        " factors that keep the old ones.",
        "c": "The KVL correction is the term u, and it is there. Without it the error against"
        " fixed voltages would level off too.",
    },
    hints=[
        "Switch the explorer between its two references. Against which does the error vanish?",
        "What is unknown in the full AC power flow, but given in a Network?",
    ],
    lesson="Iterating removes the error of the solver, and never the error of the model.",
)


def _solve_without_two(
    L_inv: Floats, a1: Floats, d1: float, a2: Floats, d2: float, y: Floats
) -> Floats:
    delta_0, z1, z2 = L_inv @ y, L_inv @ a1, L_inv @ a2
    shares = np.array([[d1 * (a1 @ z1), d1 * (a1 @ z2)], [d2 * (a2 @ z1), d2 * (a2 @ z2)]])
    flows = np.array([d1 * (a1 @ delta_0), d2 * (a2 @ delta_0)])
    t = np.linalg.solve(np.eye(2) - shares, flows)
    return delta_0 + z1 * t[0] + z2 * t[1]


def _double_outages(rng: np.random.Generator) -> list[Trial]:
    """The two branches leave the grid connected, and affect each other as much as any pair."""
    trials = []
    for n_bus, n_loops in ((5, 2), (6, 3), (9, 4)):
        net = random_network(rng, n_bus, n_loops)
        A_r, L_inv = net.A_r.toarray(), np.linalg.inv(net.L_B.toarray())
        detours = np.eye(net.d_B.size) - net.d_B[:, None] * (A_r.T @ L_inv @ A_r)
        coupling = detours * detours.T
        connected = np.outer(np.diag(detours), np.diag(detours)) - coupling > 0.01
        i, j = divmod(int(np.triu(coupling * connected).argmax()), len(coupling))
        pair = {"a1": A_r[:, i], "d1": net.d_B[i], "a2": A_r[:, j], "d2": net.d_B[j]}
        label = f"{net.case.name}, losing {' and '.join(map(net.case.branch_label, (i, j)))}"
        trials.append(Trial(label, {"L_inv": L_inv, **pair, "y": net.P_r}))
    return [*trials, reversing(trials[0], "a1"), reversing(trials[0], "a2")]


TWO_AT_ONCE = Function(
    id="11.6",
    title="Two branches at once",
    trials=_double_outages,
    right=_solve_without_two,
    wrong_lines={
        "shares *= np.eye(2)": "That adds up the two outages as if each happened alone. Each"
        " transfer also flows through the other branch.",
        "shares *= np.tri(2)": "The second update uses the intact grid's z, but by then the first"
        " branch is gone.",
        "d2 = 0": "Only the first branch is switched off.",
    },
    hints=[
        "Repeat the lesson's three steps with two transfers: delta = delta_0 + z1 t1 + z2 t2.",
        "Put that into t1 = d1 a1^T delta, and into its twin. That is two equations in t1 and t2.",
    ],
    lesson="Outages do not add up. But any k of them cost only k solves and a k by k system.",
)

EXERCISES = [THREE_LINES, RANK_ONE, NEARLY_RIGHT, EVENING_PEAK, ERROR_FLOOR, TWO_AT_ONCE]
