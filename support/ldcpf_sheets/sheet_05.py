"""Sheet 05: the invariant set."""

import numpy as np
import scipy

from ldcpf_edu.arrays import Floats
from ldcpf_checker.exercise import Choice, Inputs, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_sheets.networks import reversing, trees, trial_on, trials_on, uniform


def _chain(P_1: float, P_2: float, g: float, b: float, g_far: float | None = None) -> list[float]:
    g_far = g if g_far is None else g_far
    psi_mdc = np.array([P_1 + P_2, P_2]) / b
    H = np.array([[g, 2 * g_far], [0, g_far]]) / b
    gamma = np.max(abs(psi_mdc))
    rho = np.max(np.sum(abs(H), axis=1))
    return [gamma, rho]


def _unequal_chain(rng: np.random.Generator) -> Inputs:
    return CHAIN.draw(rng) | {"g_far": uniform(rng, 0.2, 0.4, 1)}


_ONE_ENTRY = (
    "That rho is one entry of H: the largest entry, or the r/x of a single line. The norm adds up a"
    " whole row."
)

CHAIN = Value(
    id="05.1",
    title="Loading and lossiness by hand",
    data={"P_1": -0.7, "P_2": -0.5, "g": 0.8, "b": 4.0},
    draw=lambda rng: {
        "P_1": uniform(rng, -0.9, -0.5),
        "P_2": uniform(rng, -0.6, -0.3),
        "g": uniform(rng, 0.5, 1.2, 1),
        "b": uniform(rng, 3, 5, 1),
    },
    right=_chain,
    tol=0.005,
    wrong_lines={
        "rho = g / b": _ONE_ENTRY,
        "rho = np.max(H)": _ONE_ENTRY,
        "rho = 2 * (g + g_far) / b": "That rho charges the first branch with all of its own"
        " loss. The slack pays half.",
        "gamma = abs(P_1) / b": "That Gamma looks at one bus's load. The first branch carries"
        " both.",
        "gamma *= b": "That Gamma is a flow. Divide it by b to get a sine.",
        "gamma *= -1": "Gamma is a norm, so it is never negative.",
    },
    unscreened={
        "gamma = np.sum(abs(psi_mdc))": "That Gamma adds up the entries of psi. The infinity norm"
        " takes the largest.",
        "gamma = np.linalg.norm(psi_mdc); rho = np.linalg.norm(H)": "Those are Euclidean norms,"
        " NumPy's default. The theorem uses the infinity norm.",
        "gamma = abs(P_2) / b": "That Gamma is the far branch's psi. The first branch carries"
        " more.",
        "gamma = np.linalg.norm(psi_mdc)": "That Gamma is the Euclidean norm. The theorem uses the"
        " infinity norm.",
        "rho = np.linalg.norm(H, 2)": "That rho is the 2-norm of H. The theorem uses the infinity"
        " norm.",
        "rho = np.sum(H)": "That rho adds up all of H. The norm takes one row.",
        "rho = (g + g_far) / b": "That rho counts the far branch once. Both of its ends lie beyond"
        " the first branch.",
        "rho *= b": "That rho has not been divided by b.",
        "rho *= -1": "rho is a norm, so it is never negative.",
    },
    hints=[
        "With no loss, a branch carries all the load beyond it, and psi is that flow over b.",
        "Row i of H counts the branch ends beyond branch i, each weighted by its g over b.",
        "Beyond the first branch lie its own far end and both ends of the second.",
    ],
    lesson="Each further branch of a chain adds 2 r/x to rho, so long feeders are hard to certify.",
).revised(
    # With equal branches, the largest column sum of H is also its largest row sum.
    data={"P_1": -0.7, "P_2": -0.5, "g": 0.8, "b": 4.0, "g_far": 0.3},
    draw=_unequal_chain,
    wrong_lines={
        "rho = np.max(np.sum(abs(H), axis=0))": "That rho adds up a column of H. The infinity norm"
        " adds up a row.",
        "g_far = g": "That gives both branches the same g. The far one has g_far.",
    },
)


def _gamma_rho(A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats) -> tuple[float, float]:
    psi_mdc = np.linalg.solve(A_r @ np.diag(d_B), P_r)
    H = np.linalg.solve(A_r @ np.diag(d_B), abs(A_r) @ np.diag(d_G))
    gamma = np.max(abs(psi_mdc))
    rho = np.max(np.sum(abs(H), axis=1))
    return gamma, rho


NORMS = Function(
    id="05.2",
    title="Gamma and rho of any tree",
    trials=lambda rng: trials_on(
        [*trees(rng, equal_voltages=True), *trees(rng, equal_voltages=True)[1:]],
        *("A_r", "d_B", "d_G", "P_r"),
    ),
    right=_gamma_rho,
    wrong_lines={
        "H = np.diag(d_G / d_B)": "You used A for |A|, so H has collapsed to each line's own r/x.",
        "rho = np.max(abs(H))": "That rho is the largest entry of H. The norm adds up a whole row.",
        "rho = np.max(np.sum(abs(H), axis=0))": "That rho adds up the columns of H. The infinity"
        " norm adds up the rows.",
        "rho = np.max(np.sum(H, axis=1))": "rho lacks absolute values: a branch that points the"
        " other way has a negative row.",
        "gamma = np.max(psi_mdc)": "Gamma lacks absolute values: a branch that points the other"
        " way has a negative psi.",
    },
    hints=[
        "On a tree A_r is square, and psi_MDC solves A_r D_B psi = P_r.",
        "H solves the same system, with the matrix |A|_r D_G on the right.",
        "np.linalg.norm(M, np.inf) is the right norm for a vector and for a matrix.",
    ],
    lesson="Two numbers now stand for the whole network, and neither needs a power flow.",
)


def _root(gamma: float, rho: float) -> float:
    root = np.sqrt(1 - gamma**2 - 2 * gamma * rho)
    return (gamma + rho - rho * root) / (1 + rho**2)


SMALLEST_BOX = Function(
    id="05.3",
    title="The smallest invariant box",
    trials=lambda rng: [
        Trial(label, {"gamma": uniform(rng, *gammas), "rho": uniform(rng, *rhos)})
        for label, gammas, rhos in [
            ("a moderate load", (0.3, 0.45), (0.4, 0.6)),
            ("a lossy network, lightly loaded", (0.08, 0.14), (1.5, 2.5)),
            ("a heavy load on good lines", (0.65, 0.8), (0.05, 0.15)),
            ("a network with no loss", (0.3, 0.7), (0, 0)),
        ]
    ],
    right=_root,
    tol=1e-6,
    wrong_lines={
        "root *= -1": "That is beta_plus, the larger root.",
        "return gamma": "That is Gamma, which leaves no room for the loss. The box must be larger.",
        "rho = -rho": "The loss term has the wrong sign. The bound assumes the worst: that loss"
        " adds.",
        "return gamma + rho - rho * root": "The coefficient of beta^2 in your quadratic is not 1:"
        " the root brings a beta^2 too.",
        "return gamma + rho * (1 - np.sqrt(1 - gamma**2))": "That is one step of the bound from"
        " Gamma. The box must be mapped into itself.",
    },
    hints=[
        "At the smallest box the inequality is an equality. Leave the root alone on one side.",
        "Square both sides to get a quadratic in beta. Or repeat the bound from beta = 0.",
    ],
    lesson="The root is real only if Gamma^2 + 2 Gamma rho is at most 1: the theorem's condition.",
)


def _steps_needed(gamma: float, c: float, tol: float) -> int:
    k, bound = 0, gamma / (1 - c)
    while bound > tol:
        k, bound = k + 1, bound * c
    return k


def _faulty_steps(gamma: float, c: float, tol: float) -> int:
    k, bound = 0, gamma
    while bound > tol:
        k, bound = k + 1, bound * c
    return k


TOO_FEW_STEPS = Function(
    id="05.4",
    title="Find the bug: a promise too good",
    trials=lambda rng: [
        Trial(label, {"gamma": uniform(rng, 0.3, 0.6), "c": uniform(rng, *rates), "tol": tol})
        for label, rates, tol in [
            ("a network near its limit", (0.85, 0.95), 1e-4),
            ("a stressed network", (0.6, 0.75), 1e-6),
            ("an easy network", (0.11, 0.3), 1e-8),
        ]
    ],
    right=_steps_needed,
    starter=Mistake("It promises the accuracy in too few steps when c is near 1.", _faulty_steps),
    wrong_lines={
        "gamma = gamma * (1 - c); return k + 1": "One extra step does not make up for what is"
        " missing when c is near 1.",
    },
    hints=[
        "Gamma c^k bounds the length of one step. Is the error one step long?",
        "The error is at most the sum of all the steps still to come: a geometric series.",
    ],
    lesson="A short step means a small error only when c is well below 1.",
)


def _certified_mw(r: float, x: float, halves: int) -> float:
    b = x / (r**2 + x**2)
    rho = halves * r / x
    gamma = np.sqrt(1 + rho**2) - rho
    return 100 * b * gamma


def _true_limit_mw(r: float, x: float) -> float:
    """The far load at which the first branch delivers all it can: |y| - g."""
    g, b = r / (r**2 + x**2), x / (r**2 + x**2)
    most = np.hypot(g, b) - g
    angle = scipy.optimize.brentq(
        lambda t: b * np.sin(t) + g * (1 - np.cos(t)) - most, 0, np.pi / 2
    )
    return 100 * (b * np.sin(angle) - g * (1 - np.cos(angle)))


def _limits_mw(r: float, x: float) -> list[float]:
    certified = _certified_mw(r, x, 3)
    converges = _true_limit_mw(r, x)
    return [certified, converges]


MARGIN = Value(
    id="05.5",
    title="How cautious the theorem is",
    data={"r": 0.1, "x": 0.25},
    draw=lambda rng: {"r": uniform(rng, 0.06, 0.14, 3), "x": uniform(rng, 0.2, 0.3)},
    right=_limits_mw,
    tol=2,
    unit="MW",
    wrong_lines={
        "converges = certified": "The first is right. But where the theorem is silent, the"
        " iteration goes on working.",
        "converges = _certified_mw(r, x, 1)": "The second is the limit of one line, or of a load at"
        " the middle bus. The first line must also deliver the other's loss.",
    },
    unscreened={
        "certified = _certified_mw(r, x, 1)": "The first takes rho as r/x, which holds for a"
        " single line only.",
        "certified = _certified_mw(r, x, 2)": "The first takes rho as 2 r/x, the largest entry of"
        " H. The norm adds up a whole row.",
        "converges = 100 * x / (r**2 + x**2)": "The second is the limit of a lossless line. The"
        " loss must be carried too.",
        "return [_certified_mw(2 * r, 2 * x, 1)] * 2": "That joins the two lines into one. The"
        " middle bus holds its own voltage, so they act as two.",
        "certified = _certified_mw(r, x, 4)": "The first takes rho as 4 r/x, which counts both ends"
        " of both lines. The slack's end is not in H.",
        "certified = _certified_mw(r, x, 1.5)": "The first has lost a factor 2, in rho or in the"
        " theorem's term 2 Gamma rho.",
        "certified *= 1 + (r / x) ** 2": "The first takes b as 1/x, which holds only for a line"
        " with no resistance.",
        "certified *= (r**2 + x**2) / x": "The first is 100 Gamma, and Gamma is the load divided by"
        " b.",
        "return [_certified_mw(r, x, 1)] * 2": "Both are the limit of a single line. The chain has"
        " two, and the first carries the other's loss.",
    },
    searched=True,
    hints=[
        "Raise the load in steps of 20 MW until an answer changes, then narrow it down.",
        "For the first limit, Gamma is the load over b and rho does not depend on the load.",
    ],
    lesson="The bound gives every branch the worst branch's angle, and so overstates the loss.",
)


SILENCE = Choice(
    id="05.6",
    title="What a failed test means",
    right="c",
    openings={
        "a": "The power flow has no",
        "b": "There may be a solution",
        "c": "Nothing: the iteration",
        "d": "The iteration converges",
    },
    wrong={
        "a": "The condition is sufficient, not necessary. Exercise 05.5 has solutions past it.",
        "b": "The theorem never predicts failure. In exercise 05.5 the method works past it.",
        "d": "A network with no solution fails the test too, so nothing can be promised.",
    },
    hints=[
        "The theorem reads: if the test passes, then the iteration converges. Can you reverse it?",
        "Think of one load between your two limits in exercise 05.5, and one above both.",
    ],
    lesson="A certificate speaks only when it is passed. Otherwise, run, and look at the mismatch.",
)


def _worst_gamma(A_r: Floats, d_B: Floats, P_low: Floats, P_high: Floats) -> float:
    psi_low = np.linalg.solve(A_r, P_low) / d_B
    psi_high = np.linalg.solve(A_r, P_high) / d_B
    return max(np.max(abs(psi_low)), np.max(abs(psi_high)))


def _years(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net, sun in zip(trees(rng, equal_voltages=True), (0.4, 2.5, 0.4, 2.5), strict=True):
        size = net.free.size
        swing = np.resize([1.5, 0.5], size)  # some buses mostly draw, and others mostly generate
        ranges = {
            "P_low": -(rng.uniform(0.2, 0.4, size) * swing * 2 / size).round(3),
            "P_high": (rng.uniform(0.2, 0.4, size) * (2 - swing) * sun * 2 / size).round(3),
        }
        if size > 3:  # One bus always draws, and one always generates.
            ranges["P_high"][2], ranges["P_low"][3] = -0.01, 0.01
        trials.append(trial_on(net, "A_r", "d_B", **ranges))
    return [*trials, *(reversing(trial, "A_r") for trial in trials[:2])]


WHOLE_YEAR = Function(
    id="05.7",
    title="One certificate for the whole year",
    trials=_years,
    right=_worst_gamma,
    wrong_lines={
        "psi_high = 0": "That looks at the heaviest load only. A flow towards the slack can be"
        " larger still.",
        "psi_low = 0": "That looks at P_high only. The lowest injections are the heaviest loads.",
        "P_high = np.maximum(-P_low, P_high)": "That is safe, but too large: it adds up the sizes"
        " of loads and of generation, and on a branch those cancel.",
        "P_low = np.where(P_high > -P_low, P_high, P_low); psi_high = 0": (
            "That gives each bus its own largest injection, with its sign. Loads and generation"
            " then cancel, so it is not the worst case."
        ),
    },
    hints=[
        "Take one branch. With no loss, its flow is the sum of which injections?",
        "That sum is largest when every term is, and smallest likewise. Two solves are enough.",
    ],
    lesson="rho does not depend on the injections, so this one Gamma tests every hour of the year.",
)

EXERCISES = [CHAIN, NORMS, SMALLEST_BOX, TOO_FEW_STEPS, MARGIN, SILENCE, WHOLE_YEAR]
