"""Sheet 06: loops and KVL."""

from functools import cache
from typing import Any

import numpy as np
import scipy
from scipy.linalg import null_space

from ldcpf_edu.arrays import Floats, Ints, largest
from ldcpf_edu.case.load import load_case
from ldcpf_edu.network.model import Network
from ldcpf_edu.solvers.dc import mdcpf
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Cause, Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import (
    meshes,
    random_network,
    random_psi,
    trial_on,
    trials_on,
    uniform,
)


def _gap_degrees(psi_01: float, psi_12: float) -> float:
    psi_02 = psi_01 + psi_12
    angles = np.arcsin([psi_01, psi_12, psi_02])
    gap = angles[0] + angles[1] - angles[2]
    return np.degrees(gap)


GAP = Value(
    id="06.1",
    title="The gap around a triangle",
    data={"psi_01": 0.25, "psi_12": 0.35},
    draw=lambda rng: {"psi_01": uniform(rng, 0.2, 0.35), "psi_12": uniform(rng, 0.25, 0.45)},
    right=_gap_degrees,
    tol=0.02,
    unit="deg",
    wrong_lines={
        "gap = 0": "The sines add up to zero around the loop, but their angles need not.",
        "psi_02 *= -1": "The third angle is added where it should be taken away. Its sign turns"
        " once only: psi on the branch 0-2 is along its arrow, and the walk goes against it.",
        "psi_02 = 0": "The loop is not closed: one branch is missing.",
    },
    unscreened={
        "psi_02 = psi_12 - psi_01": "The third sine is not the difference of the other two. The"
        " three add up to zero around the loop.",
        "gap = (psi_01**3 + psi_12**3 - psi_02**3) / 6": "That is the cubic estimate. Take the"
        " three arcsines themselves.",
        "gap = np.sin(psi_01) + np.sin(psi_12) - np.sin(psi_02)": "That takes sines, where the"
        " arcsine turns psi into an angle.",
        "psi_02 = psi_01 - psi_12": "The third sine is not the difference of the other two. The"
        " three add up to zero around the loop.",
        "gap = psi_02 - angles[2]": "That takes the arcsine on the third branch only. The other two"
        " are still sines.",
        "gap = angles[2]": "That is the angle across the third branch. The sum around the loop is"
        " asked for.",
        "return psi_02": "That is the third sine. The sum of the angles is asked for.",
    },
    hints=[
        "The sines add up to zero around the loop. That gives psi on the branch from 0 to 2.",
        "Take three arcsines. The walk follows two branches, and goes against the third.",
    ],
    lesson="No bus angles have these three differences, so this psi is no power flow solution.",
).revised()


def _judge_loops(C: Any, A: Floats) -> str:
    n_bus, n_branch = A.shape
    n_loops = n_branch - n_bus + 1
    if C.ndim != 2:
        return "Wrong shape: C is a matrix with a column per loop, even if there is only one."
    if C.shape == (n_loops, n_branch):
        return Cause("Wrong shape: rows and columns are swapped. Each branch has a row.")
    if C.shape[0] != n_branch:
        return f"Wrong shape: C needs a row for each of the {n_branch} branches."
    if not np.allclose(A @ C, 0):
        if np.isin(C, (0, 1)).all() and not (abs(A) @ C % 2).any():
            return Cause("The loops are right, but lack signs. Some branches point backwards.")
        return "A @ C is not zero, so a column is not a closed loop."
    if C.shape[1] < n_loops:
        return f"A loop is missing: this network has {n_loops}, and C has {C.shape[1]}."
    if np.linalg.matrix_rank(C) < C.shape[1]:
        return "The loops are not independent: a column is a combination of the others."
    return ""


LOOPS = Function(
    id="06.2",
    title="A basis of loops",
    trials=lambda rng: trials_on(meshes(rng), "A"),
    right=null_space,
    judge=_judge_loops,
    hints=[
        "A flow around a loop changes no injection. Write that as an equation in A and C.",
        "You need a basis of the null space of A. SciPy's linalg module has a function for it.",
        "For entries of 0, 1 and -1: pick a tree. Each other branch closes one loop through it.",
        "Two branches in parallel make a loop too, and networkx.Graph keeps only one of them.",
    ],
    lesson="Any basis will do: x depends on the choice, but the flows C x do not.",
)


def _closes_the_gap(new_x: Floats, x: Floats, psi: Floats, C: Floats, d_B: Floats) -> bool:
    """Newton's step with the true slope is right too, and so is one that leaves no gap at all."""
    gap_left = C.T @ np.arcsin(psi + C @ (new_x - x) / d_B)
    by_newton = _next_x(x, psi, C, d_B * np.sqrt(1 - psi**2))
    return np.allclose(new_x, by_newton, 0, 1e-8) or np.allclose(gap_left, 0, 0, 1e-6)


def _update_trials(rng: np.random.Generator) -> list[Trial]:
    def trial(net: Network) -> Trial:
        x = rng.uniform(0.05, 0.2, net.n_loops) * np.resize([1, -1], net.n_loops)
        return trial_on(net, "x", "psi", "C", "d_B", x=x.round(2), psi=random_psi(rng, net))

    return [trial(net) for net in meshes(rng)]


def _next_x(x: Floats, psi: Floats, C: Floats, d_B: Floats) -> Floats:
    J = C.T @ np.diag(1 / d_B) @ C
    gap = C.T @ np.arcsin(psi)
    return x - np.linalg.solve(J, gap)


WIDENING_GAP = Function(
    id="06.3",
    title="Find the bug: a gap that widens",
    trials=_update_trials,
    right=_next_x,
    starter=Mistake(
        "Each update makes the gap wider.", variant(_next_x, "return x + np.linalg.solve(J, gap)")
    ),
    wrong_lines={
        "gap = C.T @ psi": "The arcsin is forgotten. It is the angles that must add up to zero,"
        " not their sines.",
        "d_B = 1 / d_B": "J has D_B where it needs the inverse. A stiffer loop takes more flow per"
        " degree.",
        "x = 0": "That is the change in x alone. It must be added to the x that is flowing"
        " already.",
    },
    accepts=_closes_the_gap,
    hints=[
        "Raise x a little. Does psi along the loop rise or fall? And the gap?",
        "The gap changes by about J times the change in x. Which change brings it to zero?",
    ],
    lesson="The method takes Newton's step on the gap, with the slope that it has at psi = 0.",
)


def _load_mw(gap: float, x: float) -> float:
    psi = scipy.optimize.brentq(
        lambda s: np.degrees(np.arcsin(s) - 2 * np.arcsin(s / 2)) - gap, 0, 1
    )
    direct_flow = psi / x
    load = 1.5 * direct_flow
    return 100 * load


def _scaled_from(mw: float, power: int, gap: float, x: float) -> float:
    """The load that a power law predicts from the gap at `mw`."""
    return mw * (gap / -_gap_degrees(mw * x / 300, mw * x / 300)) ** (1 / power)


GROWING_GAP = Value(
    id="06.4",
    title="When the gap starts to matter",
    data={"gap": 1.0, "x": 0.4},
    draw=lambda rng: {"gap": uniform(rng, 0.5, 2, 1), "x": uniform(rng, 0.25, 0.5)},
    right=_load_mw,
    tol=2,
    unit="MW",
    wrong_lines={
        "load = direct_flow": "That is the flow on the direct line. The load also draws by way of"
        " bus 2.",
        "return _scaled_from(100, 1, gap, x)": "You took the gap as proportional to the load, from"
        " 100 MW. It grows much faster.",
        "psi = np.cbrt(8 * np.radians(gap))": "That is about where the law of cubes points. It"
        " only aims the first try: test that load.",
    },
    unscreened={
        "return _scaled_from(100, 3, gap, x)": "That is about where the law of cubes points. It"
        " only aims the first try: test that load.",
        "return _scaled_from(100, 2, gap, x)": "You took the gap to grow as the square of the"
        " load. It grows about as the cube.",
        "load = direct_flow / 2": "That is the flow round by bus 2. The load also draws on the"
        " direct line.",
        "return _scaled_from(50, 1, gap, x)": "You took the gap as proportional to the load, from"
        " 50 MW. It grows much faster.",
        "return _scaled_from(50, 2, gap, x)": "You took the gap to grow as the square of the load."
        " It grows about as the cube.",
        "psi = np.cbrt(6 * np.radians(gap))": "That takes the gap as psi^3/6 of the direct line"
        " alone. The other two lines take some of it back.",
        "load = 2 * direct_flow": "That shares the load equally between the two paths. One has two"
        " lines.",
        "load = 3 * direct_flow": "That gives the direct line a third of the load. It is the"
        " shorter path.",
        "psi = 2 * np.radians(gap)": "That counts one line on the way round by bus 2. There are"
        " two.",
    },
    searched=True,
    hints=[
        "Double the load. By what factor does the gap grow?",
        "The direct line has psi = 2 P x / 3, with P in p.u., and the other two have half of"
        " that. Add up their angles.",
    ],
    lesson="The gap grows about as the cube of the load, so it matters most on a stressed grid.",
)


WHY_LOOPS = Choice(
    id="06.5",
    title="What the loop flows mend",
    right="b",
    openings={
        "a": "It misses the loss on",
        "b": "It makes the sines add",
        "c": "It has not converged",
        "d": "The flows D_B\\psi do not",
    },
    wrong={
        "a": "The loss is in P_r[k] already. And 06.4 has a gap with no loss at all.",
        "c": "With x = 0 the iteration settles well enough. The trouble is where it settles.",
        "d": "Its branch flows already balance at every bus, and C x changes no balance.",
    },
    hints=[
        "What is A_r C x? So what can a loop flow not change?",
        "Without x, psi = A_r^T times something. What adds up to zero around a loop then?",
    ],
    lesson="A tree has no loops, so there KVL asks nothing, and x has no entries.",
)


def _power_flow(
    from_bus: Ints, to_bus: Ints, r: Floats, x: Floats, vm: Floats, P: Floats, slack: int
) -> Floats:
    g = r / (r**2 + x**2)
    b = x / (r**2 + x**2)
    d_G = vm[from_bus] * vm[to_bus] * g
    d_B = vm[from_bus] * vm[to_bus] * b
    A = np.eye(len(vm))[:, from_bus] - np.eye(len(vm))[:, to_bus]
    A_r, P_r, V_r = np.delete(A, slack, axis=0), np.delete(P, slack), np.delete(vm, slack)
    G_diag = abs(A_r) @ g
    L_B = A_r @ np.diag(d_B) @ A_r.T
    C = null_space(A_r)
    J = C.T @ np.diag(1 / d_B) @ C
    L_inv, J_inv = np.linalg.inv(L_B), np.linalg.inv(J)  # A solve in each step slows the check.
    psi, loop_flows = np.zeros(len(x)), np.zeros(C.shape[1])
    for _ in range(50):
        P_k = P_r - G_diag * V_r**2 + abs(A_r) @ (d_G * np.sqrt(1 - psi**2))
        gap = C.T @ np.arcsin(psi)
        loop_flows = loop_flows - J_inv @ gap
        psi = A_r.T @ (L_inv @ P_k) + C @ loop_flows / d_B
    eta = np.arcsin(psi)
    theta_r = np.linalg.lstsq(A_r.T, eta, rcond=None)[0]
    return np.insert(theta_r, slack, 0)


def _stressed(net: Network) -> Network:
    """Loaded until the gaps of its loops show in the digits that a check prints."""
    return Network(net.case.scaled(round(0.35 / largest(mdcpf(net).psi), 1)), net.vm)


_RAW_DATA = ("from_bus", "to_bus", "r", "x", "vm", "P", "slack")


@cache
def _case118() -> Trial:
    net = Network(load_case("case118"))
    # Its transformers with an off-nominal tap have no resistance, so the tap just scales x.
    return trial_on(net, *_RAW_DATA, x=net.case.x * net.case.tap)


WHOLE_METHOD = Function(
    id="06.6",
    title="The whole method, on case118",
    points=5,
    # The tree tells a fault in the loss from a fault in the loops.
    trials=lambda rng: [
        *trials_on([*map(_stressed, meshes(rng)), random_network(rng, 4)], *_RAW_DATA),
        _case118(),
    ],
    right=_power_flow,
    tol=1e-6,
    unit="rad",
    wrong_lines={
        "gap *= 0": "The KVL correction has no effect. Is x used, and does its update take the"
        " arcsin?",
        "gap *= -1": "It is right on a tree, but diverges on every mesh. Look at the x-update, and"
        " at how x enters psi.",
        "loop_flows = -np.linalg.solve(J, gap)": "The loop flows start again from zero in each"
        " step. The correction adds to them.",
        "G_diag = abs(A_r) @ d_G": "G_diag is made from g. d_G has the voltages in it already, so"
        " they count twice.",
        "slack = 0": "Bus 0 is taken as the slack, but the slack can be any bus.",
        "eta = psi": "The arcsin is forgotten in the last step, from psi to the angles.",
        "gap *= 0; eta = psi": "The arcsin is forgotten throughout, so this is L-DCPF.",
        "g *= -1": "The loss term has the wrong sign. A loss acts as an extra load.",
        "P_k = P_r - G_diag * V_r**2 + A_r @ (d_G * np.sqrt(1 - psi**2))": (
            "You used A for |A|. Loss has no direction: both ends of a branch pay."
        ),
        "b = 1 / x": "You took b as 1/x, which holds only for a line with no resistance.",
        "g = r; b = x": "You used r and x where g and b belong.",
        "return theta_r": "Wrong shape: that is theta_r. Put the slack's zero back in its place.",
        "return np.append(0, theta_r)": "The slack's zero is put first, but the slack can be any"
        " bus.",
    },
    hints=[
        "Build and print each matrix before you write the loop. Get a tree working first.",
        "scipy.linalg.null_space(A_r) is a valid C. Keep another name than x for the loop flows.",
        "A_r.T is not square on a mesh: use np.linalg.lstsq, and then np.insert for the slack.",
    ],
    lesson="You have solved the IEEE 118-bus system with a power flow of your own.",
)


def _circulating_mw(n: int, x: float, x_long: float) -> float:
    turn = 2 * np.pi
    J = (n - 1) * x + x_long
    flow = 0.0
    for _ in range(40):
        angles = (n - 1) * np.arcsin(x * flow) + np.arcsin(x_long * flow)
        flow = flow - (angles - turn) / J
    return 100 * flow


WHOLE_TURN = Value(
    id="06.7",
    title="Power that goes round and round",
    data={"n": 10, "x": 0.2, "x_long": 0.3},
    draw=lambda rng: {
        "n": int(rng.integers(10, 14)),
        "x": uniform(rng, 0.18, 0.22, 3),
        "x_long": uniform(rng, 0.29, 0.31, 3),
    },
    right=_circulating_mw,
    tol=0.2,
    unit="MW",
    wrong_lines={
        "turn = 0": "That is the ordinary solution, with no turn. There is another.",
        "angles = J * flow": "That makes the sines add up to a turn, but KVL is about the angles.",
        "x_long = x": "That gives every line the same angle. They have the same flow, and one is"
        " longer.",
        "angles = n * np.arcsin(J / n * flow)": "That spreads the extra reactance over all the"
        " lines. The arcsine is not linear.",
        "n = n + 1": "That ring has one line too many. The long line is one of the n.",
    },
    unscreened={
        "turn = np.pi": "That is for half a turn, 180 degrees.",
        "n = n - 1": "That ring has one line too few.",
        "x = x_long": "That gives the long line an equal share of the turn, as if all were long.",
        "return 100 / x_long": "That is the most that the long line can carry, at 90 degrees. The"
        " turn is complete before that.",
        "return 100 * n * flow": "That adds up the flows of all the lines. It is the same power in"
        " each.",
        "return 100 * np.sin(turn * x / J) / x": "That shares the angles in proportion to x. It is"
        " their sines that are so shared.",
        "return 100 * np.sin(turn * x_long / J) / x_long": "That shares the angles in proportion to"
        " x. It is their sines that are so shared.",
    },
    hints=[
        "With no loads, every line carries the same flow. What is each line's psi, and its angle?",
        "Update the loop flow as in the lesson, but drive the gap to 2 pi and not to zero.",
    ],
    lesson="Even with every angle below 90 degrees, a mesh can have more than one solution.",
)

EXERCISES = [GAP, LOOPS, WIDENING_GAP, GROWING_GAP, WHY_LOOPS, WHOLE_METHOD, WHOLE_TURN]
