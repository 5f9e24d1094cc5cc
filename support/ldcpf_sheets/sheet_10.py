"""Sheet 10: voltages too."""

from functools import cache

import numpy as np

from ldcpf_edu.arrays import Floats, Ints, largest
from ldcpf_edu.beyond.full_ac import ac_lossy
from ldcpf_edu.case.load import load_case
from ldcpf_edu.case.model import PQ, PV
from ldcpf_edu.network.ac import AcSolution, ac_newton
from ldcpf_edu.network.model import Network  # noqa: F401 (a wrong line of 10.4 uses it)
from ldcpf_edu.solvers.catalogue import solve  # noqa: F401 (and this)
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import meshes, random_psi, trial_on, uniform


def _one_iteration(P: float, Q: float, r: float, x: float) -> float:
    g = r / (r**2 + x**2)
    b = x / (r**2 + x**2)
    psi = P / b
    Q_now = b - b * np.sqrt(1 - psi**2) - g * psi
    shortfall = Q - Q_now
    return 1 + x * shortfall


ONE_ITERATION = Value(
    id="10.1",
    title="One iteration by hand",
    data={"P": -0.8, "Q": -0.3, "r": 0.1, "x": 0.2},
    draw=lambda rng: {
        "P": uniform(rng, -0.9, -0.5),
        "Q": uniform(rng, -0.35, -0.15),
        "r": uniform(rng, 0.08, 0.12),
        "x": uniform(rng, 0.16, 0.22),
    },
    right=_one_iteration,
    tol=0.001,
    wrong_lines={
        "psi = 0": "That uses the flat start's psi = 0. The angle step comes first, and changes Q.",
        "shortfall /= x * b": "You divided the shortfall by b. Which weight does a branch have in"
        " B''?",
        "psi = x * P": "You took psi as x P, as the textbook DCPF does. The angle step divides by"
        " b.",
        "g *= -1": "The term in g has the wrong sign. Mind that psi is negative for a load.",
        "shortfall *= -1": "The voltage has risen under a load. The shortfall is scheduled minus"
        " present.",
        "return x * shortfall": "That is the change in V. The question asks for V itself.",
    },
    unscreened={
        "return 1 + r * P + x * Q": "That is the rule of thumb, 1 + r P + x Q, or the steps with"
        " the root in Q taken as 1.",
        "return max(np.roots([1, -1 - 2 * (r * P + x * Q), (P**2 + Q**2) * x / b])) ** 0.5": (
            "That is the exact voltage, which the iteration only approaches. Stop after one."
        ),
        "Q = 0": "The scheduled Q is missing from the shortfall, which is scheduled minus present.",
        "g = 0": "The term in g is missing from Q.",
        "b = 1 / x": "You took b as 1/x in the equations too. That is only its weight in B''.",
        "Q = -Q": "The load's Q has the wrong sign. It is an injection, so a load's is negative.",
        "psi = P / b - r / x * (1 - np.sqrt(1 - (P / b) ** 2))": "That takes two angle steps before"
        " the voltage step. One is asked for.",
        "psi = np.sin(np.arctan(r / x) + np.arcsin((P - g) / np.hypot(g, b)))": "That solves for"
        " the angle exactly. One angle step is asked for.",
        "shortfall /= x * (b + Q_now)": "That divides by the true slope of Q, as Newton would. The"
        " voltage step uses B''.",
    },
    hints=[
        "At the flat start there is no loss, so the angle step gives psi = P / b.",
        "Put that psi and V = 1 into the equation for Q. For one line, B'' is the number 1/x.",
    ],
    lesson="At light load, V is close to 1 + r P + x Q, the rule of thumb of distribution"
    " engineers.",
).revised(
    # In the first, psi is so small that it passes for its own angle.
    data={"P": -0.95, "Q": -0.08, "r": 0.07, "x": 0.36},
    draw=lambda rng: {
        "P": uniform(rng, -0.98, -0.9),
        "Q": uniform(rng, -0.08, -0.04),
        "r": uniform(rng, 0.05, 0.07, 3),
        "x": uniform(rng, 0.34, 0.36, 3),
    },
    wrong_lines={
        "Q_now = b - b * np.cos(psi) - g * psi": "You took the cosine of psi, but psi is already a"
        " sine, not an angle.",
        "Q_now = b - b * np.cos(psi) - g * np.sin(psi)": "You took psi for the angle. It is the"
        " angle's sine.",
    },
)


def _reactive(A: Floats, g: Floats, b: Floats, w: Floats, V: Floats, psi: Floats) -> Floats:
    B_diag = abs(A) @ b
    d_B, d_G = w * b, w * g
    cosine_term = abs(A) @ (d_B * np.sqrt(1 - psi**2))
    sine_term = A @ (d_G * psi)
    return B_diag * V**2 - cosine_term - sine_term


def _states(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net, size in zip(meshes(rng), (1, 1, 0.1, 1), strict=True):
        psi = size * random_psi(rng, net)
        trials.append(trial_on(net, "A", "g", "b", w=net.d_B / net.b, V=net.vm, psi=psi))
    return trials


REACTIVE = Function(
    id="10.2",
    title="Reactive injections",
    trials=_states,
    right=_reactive,
    wrong_lines={
        "sine_term = 0": "The term in g is missing. On a lossy line the angle moves reactive power"
        " too.",
        "cosine_term = A @ (d_B * np.sqrt(1 - psi**2))": "The cosine term uses A, but it is the"
        " same at both ends of a branch.",
        "sine_term = abs(A) @ (d_G * psi)": "The sine term uses |A|, but it changes sign from one"
        " end to the other.",
        "return _reactive(A, -b, g, w, V, psi)": "That is the active power. In Q, g and b trade"
        " places.",
    },
    hints=[
        "There are three terms. The diagonals of D_B and D_G are w * b and w * g.",
        "abs(A) @ b adds up b over the branches at each bus: that is the diagonal of B_diag.",
    ],
    lesson="Q needs no angles and no new matrices: psi and the branch weights are enough.",
)


def _voltage_step(A: Floats, r: Floats, x: Floats, pq: Ints, V: Floats, dQ: Floats) -> Floats:
    weights = 1 / x
    B2 = A[pq] @ np.diag(weights) @ A[pq].T
    new = V.copy()
    new[pq] += np.linalg.solve(B2, dQ[pq] / V[pq])
    return new


def _shortfalls(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net in meshes(rng):
        dQ = np.round(rng.uniform(-0.3, 0.2, net.case.n_bus), 2)
        trials.append(trial_on(net, "A", "r", "x", pq=net.free[1:], V=net.vm, dQ=dQ))
    return trials


OVERSHOOT = Function(
    id="10.3",
    title="Find the bug: a voltage step that overshoots",
    trials=_shortfalls,
    right=_voltage_step,
    starter=Mistake(
        "The step is too long wherever a branch has resistance.",
        variant(_voltage_step, "weights = x / (r**2 + x**2)"),
    ),
    wrong_lines={
        "weights = x": "The weights are upside down: a short line ties its buses together more"
        " strongly.",
        "weights = 1 / np.hypot(r, x)": "The weights still depend on r. The angle step cancels the"
        " resistance entirely.",
        "return new[pq]": "Wrong shape: those are the PQ buses alone. Return the magnitudes of all"
        " buses.",
    },
    hints=[
        "With r = 0 the function is right. Which line uses r?",
        "On one line, with P held in balance by the angle, how much Q does a unit of V move?",
    ],
    lesson="With b as the weight, a line's step is 1 + (r/x)^2 times too long.",
)


@cache
def _solved(load: float) -> AcSolution:
    return ac_newton(load_case("case14").scaled(load))


def _held_voltage_error(load: float) -> float:
    ac = _solved(load)
    is_pq = ac.case.bus_type == PQ
    magnitudes = np.where(is_pq, 1, ac.case.vm)
    case = ac.case.replace(bus_type=np.where(is_pq, PV, ac.case.bus_type), vm=magnitudes)
    run = ac_lossy(case)
    return np.degrees(largest(run.theta - ac.theta))


HELD_VOLTAGES = Value(
    id="10.4",
    title="What the voltage step is worth",
    data={"load": 3.5},
    draw=lambda rng: {"load": uniform(rng, 2.2, 3.8, 1)},
    right=_held_voltage_error,
    tol=0.05,
    unit="deg",
    wrong_lines={
        "run = ac_lossy(case, max_iter=1)": "That is the error after one iteration. Play on until"
        " the angles stop moving.",
        "is_pq = False": "That is with the voltage step on, or it is the largest difference with"
        " its sign kept.",
        "magnitudes = np.ones(14)": "That puts the generators at 1 p.u. too. They keep their set"
        " points.",
    },
    unscreened={
        "load = 3.0": "That is at the lesson's load of 3. Use your own.",
        "load = 1.0": "That is at base load. Use your own.",
        "load = 2.0": "That is at a load of 2, which is only for comparison. Use your own.",
        "run = ac_lossy(case, max_iter=2)": "That is the error after two iterations. Play on until"
        " the angles stop moving.",
        "run = solve(Network(case, magnitudes), max_iter=1)": "That is the error after one solve."
        " Go on until the angles stop moving.",
        "return largest(run.vm - ac.vm)": "That is the error of a magnitude, in per unit. The"
        " error of an angle is asked for.",
        "return np.degrees(largest(run.theta))": "That is the widest angle itself. Its distance"
        " from the AC solution is asked for.",
        "magnitudes = load_case('case14').vm": "That holds the PQ buses at the magnitudes stored in"
        " the case, and not at 1 p.u.",
        "run = solve(Network(case, magnitudes), 'dcpf')": "That is the error of the DCPF, which has"
        " no losses either.",
        "return np.degrees(largest(ac.theta))": "That is the widest AC angle, or the error at the"
        " flat start.",
        "return np.degrees(abs(run.theta - ac.theta).mean())": "That is the mean error of the"
        " buses. The largest is asked for.",
        "return np.degrees(largest(run.theta - _solved(1).theta))": "That compares with the AC"
        " angles at base load.",
        "return ac.vm.min()": "That is the lowest AC voltage. The error of an angle is asked for.",
    },
    hints=[
        "Untick the voltage step, and drag the iteration slider to its end.",
        "The sentence under the picture gives two errors. You want the one in degrees.",
    ],
    lesson="Under stress, the error of assuming 1 p.u. grows much faster than the load does.",
)


ROUGH_SLOPE = Choice(
    id="10.5",
    title="A wrong B''",
    right="b",
    openings={
        "a": "It converges, to voltage",
        "b": "It converges to the",
        "c": "The magnitudes come",
        "d": "The steps are twice",
    },
    wrong={
        "a": "The voltages stop only where the shortfall is zero, and B'' is not in the shortfall.",
        "c": "The angle step does not use B'', and it ends at the same voltages.",
        "d": "The step is B''^-1 times the shortfall. Does a larger B'' lengthen it?",
    },
    hints=[
        "Is each voltage step now longer or shorter?",
        "Set the step to zero in B'' dV = dQ / V. What must dQ be?",
    ],
    lesson="The mismatch decides where an iteration ends. The matrix decides only the way there.",
)


def _capacitor_mvar(P: float, Q: float, r: float, x: float, V: float) -> float:
    g = r / (r**2 + x**2)
    b = x / (r**2 + x**2)
    theta = np.arctan(g / b) + np.arcsin((P - g * V**2) / (V * np.hypot(g, b)))
    Q_needed = b * V**2 - b * V * np.cos(theta) - g * V * np.sin(theta)
    supplied = Q_needed - Q
    rating = supplied / V**2
    return 100 * rating


CAPACITOR = Value(
    id="10.6",
    title="Size a capacitor",
    data={"P": -0.8, "Q": -0.3, "r": 0.1, "x": 0.2, "V": 0.95},
    draw=lambda rng: {
        "P": uniform(rng, -0.9, -0.7),
        "Q": uniform(rng, -0.4, -0.25),
        "r": uniform(rng, 0.09, 0.12),
        "x": uniform(rng, 0.16, 0.22),
        "V": uniform(rng, 0.94, 0.96),
    },
    right=_capacitor_mvar,
    tol=0.2,
    wrong_lines={
        "rating = supplied": "That is what the capacitor supplies at V. Its rating is what it"
        " supplies at 1 p.u.",
        "Q = 0": "That covers the line's need alone. The load draws reactive power too.",
        "Q = -Q": "The load's Q has the wrong sign. It is an injection, so a load's is negative.",
        "theta = np.arcsin(P / (b * V))": "That uses the lossless angle. The terms in g move the"
        " angle as well.",
        "Q_needed = (V - 1 - r * P) / x": "That is the rule of thumb, V = 1 + r P + x Q. It only"
        " aims: solve the equations.",
    },
    unscreened={
        "rating = supplied * V**2": "That multiplies by V squared. At a low voltage a capacitor"
        " supplies less than its rating.",
        "return rating": "That is in per unit, and Mvar are asked for. The base is 100 MVA.",
        "Q_needed = 0": "That only cancels the load's own Q. The active power lowers the voltage"
        " too.",
        "V = 1": "That raises the voltage to 1 p.u., and not to V.",
        "r = 0": "That leaves out the line's resistance.",
        "b = 1 / x": "You took b as 1/x, which holds only for a line with no resistance.",
        "theta = 0": "That leaves out the angle across the line, and with it the active power.",
        "theta = P / b": "That takes the angle from the DC power flow, which has no loss.",
        "theta = P * x": "That takes the angle from the DC power flow, which has no loss.",
        "theta = np.arcsin(P / b)": "That takes psi = P / b, which is only the first angle step.",
        "theta = np.arctan(g / b) + np.arcsin((P - g) / np.hypot(g, b))": "That finds the angle"
        " with both ends at 1 p.u. The load's end is at V.",
        "theta *= -1": "The angle, or the term in g, has the wrong sign. A load's angle is"
        " negative.",
        "Q_needed = b * V**2 - b * V * np.cos(theta)": "The term in g is missing from Q.",
    },
    hints=[
        "With V given, the bus is a PV bus. Find its angle from P, as in lesson 01 or 02.",
        "Q(V, psi) is what the load and the capacitor must inject together.",
    ],
    lesson="Hold a magnitude, and Q becomes a result: the support that a fixed voltage assumes.",
).revised()  # On a few of the first's draws, an angle from P / b passes.

EXERCISES = [ONE_ITERATION, REACTIVE, OVERSHOOT, HELD_VOLTAGES, ROUGH_SLOPE, CAPACITOR]
