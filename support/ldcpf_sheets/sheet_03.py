"""Sheet 03: networks as matrices."""

from typing import Any

import numpy as np

from ldcpf_edu.arrays import Floats, Ints
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Cause, Function, Trial
from ldcpf_sheets.networks import (
    meshes,
    random_network,
    trees,
    trial_on,
    trials_on,
    uniform,
)


def _incidence(from_bus: Ints, to_bus: Ints, n_bus: int) -> Floats:
    A = np.zeros((n_bus, len(from_bus)))
    for branch in range(len(from_bus)):
        A[from_bus[branch], branch] = 1
        A[to_bus[branch], branch] = -1
    return A


def _judge_incidence(A: Any, from_bus: Ints, to_bus: Ints, n_bus: int) -> str:
    right = _incidence(from_bus, to_bus, n_bus)
    if A.shape == right.T.shape != right.shape:
        return Cause("Wrong shape: rows and columns are swapped. Each bus has a row.")
    if A.shape == (n_bus - 1, from_bus.size):
        return Cause("Wrong shape: a row is missing. A has every bus, the slack too.")
    if A.shape != right.shape:
        return f"Wrong shape: {A.shape}, but there are {n_bus} buses and {from_bus.size} branches."
    if np.array_equal(A, abs(right)):
        return Cause("That is |A|. In A, the two ends of a branch have opposite signs.")
    if np.array_equal(abs(np.roll(A, 1, axis=0)), abs(right)):
        return Cause("Every entry is one row too high. The buses are numbered from 0 already.")
    for branch, (mine, column) in enumerate(zip(A.T, right.T, strict=True)):
        if not np.array_equal(mine, column) and not np.array_equal(mine, -column):
            return (
                f"Column {branch} should join buses {from_bus[branch]} and {to_bus[branch]}, with"
                " +1 at one, -1 at the other and 0 elsewhere."
            )
    return ""


INCIDENCE = Function(
    id="03.1",
    title="The incidence matrix",
    trials=lambda rng: trials_on(
        [*meshes(rng), random_network(rng, 4)], "from_bus", "to_bus", "n_bus"
    ),
    right=_incidence,
    judge=_judge_incidence,
    hints=[
        "Start from np.zeros, with a row per bus and a column per branch.",
        "Loop over the branches with enumerate, and set two entries in each column.",
    ],
    lesson="A branch's direction is only a convention: reversing it flips the sign of its flow.",
)


def _direct_mw(load: float, b_01: float, b_02: float, b_12: float) -> float:
    L_B = np.array([[b_01 + b_12, -b_12], [-b_12, b_02 + b_12]])
    P_r = np.array([-load / 100, 0])
    theta_r = np.linalg.solve(L_B, P_r)
    flow = b_01 * (0 - theta_r[0])
    return 100 * flow


TRIANGLE = Value(
    id="03.2",
    title="A triangle by hand",
    data={"load": 90.0, "b_01": 4.0, "b_02": 10.0, "b_12": 2.5},
    draw=lambda rng: {
        "load": uniform(rng, 60, 150, 0),
        "b_01": uniform(rng, 3, 6, 0),
        "b_02": uniform(rng, 7, 12, 0),
        "b_12": uniform(rng, 2, 4, 1),
    },
    right=_direct_mw,
    tol=0.1,
    unit="MW",
    wrong_lines={
        "return load": "That is the whole load, as if power kept to the shortest path, or L_B"
        " lacked the line from bus 2 to the slack.",
        "return load * b_01 / (b_01 + b_02 + b_12)": "You added the weights of two lines in"
        " series. Weights add in parallel.",
        "flow = b_02 * -theta_r[1]": "That is the flow round by bus 2. The direct line takes the"
        " rest.",
        "return load * b_01 / (b_01 + b_12)": "You held bus 2 at the slack's angle. Its angle is"
        " an unknown too.",
    },
    unscreened={
        "b_01 = 1 / b_01; b_02 = 1 / b_02; b_12 = 1 / b_12": "You took each b_ij for a reactance."
        " They are susceptances already.",
        "return load * b_01 / (b_01 + b_02)": "That leaves out the line from bus 2 to bus 1. The"
        " way round is two lines in series.",
        "return load / 2": "The two paths do not share equally: their weights differ.",
        "P_r = np.array([0, -load / 100])": "That has bus 2 in place of bus 1, either for the load"
        " or for the angle of the direct line.",
        "return theta_r[0]": "That is the angle of bus 1 in radians. A flow is a weight times an"
        " angle.",
        "flow = load / 100 * b_01 / (b_01 + 1 / b_02 + 1 / b_12)": "That takes the reactance of the"
        " way round for its weight.",
        "flow = b_01 * (theta_r[1] - theta_r[0])": "That takes the angle between buses 2 and 1. The"
        " direct line starts at the slack.",
        "return np.degrees(theta_r[0])": "That is the angle of bus 1 in degrees. A flow is asked"
        " for.",
    },
    hints=[
        "L_B is 2 by 2. On its diagonal, add the weights at the bus. Off it, put minus b_12.",
        "Solve L_B theta_r = P_r with P_r = (-load/100, 0). The flow is b_01 (0 - theta_1).",
    ],
    lesson="The DCPF is a resistor network: angles are the voltages, and weights the conductances.",
).revised(
    # In the first, the direct line happens to take two thirds, as it does among equal lines.
    data={"load": 112.0, "b_01": 5.0, "b_02": 12.0, "b_12": 4.0},
    wrong_lines={
        "flow = 2 / 3 * load / 100": "That is two thirds of the load, the rule for three equal"
        " lines. These have different weights.",
    },
)


def _laplacian(A: Floats, b: Floats, vm: Floats, slack: int) -> Floats:
    from_bus, to_bus = A.argmax(axis=0), A.argmin(axis=0)
    d_B = vm[from_bus] * vm[to_bus] * b
    A_r = np.delete(A, slack, axis=0)
    return A_r @ np.diag(d_B) @ A_r.T


LAPLACIAN = Function(
    id="03.3",
    title="The reduced Laplacian",
    trials=lambda rng: trials_on([*meshes(rng), *trees(rng)[:2]], "A", "b", "vm", "slack"),
    right=_laplacian,
    wrong_lines={
        "A_r = A": "The slack's row and column are left in. That matrix has no inverse.",
        "d_B = b": "The voltages are left out. A branch's weight has the magnitudes at both its"
        " ends.",
        "A_r = abs(np.delete(A, slack, axis=0))": "The entries off the diagonal should be"
        " negative. The Laplacian is made from A, not |A|.",
        "b = 1 / b": "You divided by b, as if it were a reactance. It is a susceptance already.",
    },
    hints=[
        "A.argmax(axis=0) gives each branch's from bus, and A.argmin(axis=0) its to bus.",
        "np.delete(A, slack, axis=0) removes a row, and np.diag turns the weights into D_B.",
    ],
    lesson="This one matrix serves every method in the course, at every step.",
)


def _modified_dc(A_r: Floats, d_B: Floats, P_r: Floats) -> np.ndarray:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    psi = A_r.T @ np.linalg.solve(L_B, P_r)
    eta = np.arcsin(psi)
    return np.linalg.solve(A_r.T, eta)


def _faulty_modified_dc(A_r: Floats, d_B: Floats, P_r: Floats) -> np.ndarray:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    return np.arcsin(np.linalg.solve(L_B, P_r))


MISPLACED_ARCSINE = Function(
    id="03.4",
    title="Find the bug: the modified DC power flow",
    trials=lambda rng: trials_on(trees(rng)[1:], "A_r", "d_B", "P_r"),
    right=_modified_dc,
    unit="rad",
    starter=Mistake(
        "Its angles are wrong at every bus that is not next to the slack.", _faulty_modified_dc
    ),
    wrong_lines={
        "eta = psi": "The arcsin is forgotten, so this is the plain DCPF.",
        "return eta": "Those are the angles across the branches. One more step gives the buses'"
        " angles.",
    },
    tol=1e-6,
    hints=[
        "A flow is d_B times the sine of which angle: a bus's, or a branch's?",
        "Find psi on each branch first, and take its arcsine. On a tree A_r is square.",
    ],
    lesson="The sine belongs to a branch. That is why the method's unknown is psi, not theta.",
)


def _relieving_x(load: float, limit: float, x: float) -> float:
    x_detour = 3 * x
    detour_flow = load - limit
    x_total = x_detour * detour_flow / limit
    return x_total


RELIEF = Value(
    id="03.5",
    title="Relieve an overloaded line",
    data={"load": 120.0, "limit": 70.0, "x": 0.1},
    draw=lambda rng: {
        "load": uniform(rng, 110, 150, 0),
        "limit": uniform(rng, 50, 72, 0),
        "x": uniform(rng, 0.08, 0.15),
    },
    right=_relieving_x,
    tol=0.002,
    wrong_lines={
        "return x_total - x": "That is the reactance to add. The line's new total is asked for.",
        "x_total = x_detour * limit / detour_flow": "That puts the limit on the other path. More"
        " reactance means less flow, not more.",
        "x_total = x * 0.75 * load / limit": "You kept the angle across the line fixed. It grows as"
        " the line is weakened.",
    },
    unscreened={
        "x_detour = x": "That gives the other path one line. Count them on a ring of four buses.",
        "x_detour = 2 * x": "That gives the other path two lines. Count them on a ring of four"
        " buses.",
        "x_detour = 4 * x": "That gives the other path four lines, but the overloaded line is one"
        " of the four.",
        "x_total = x * load / limit": "That takes the line to carry the whole load, in inverse"
        " proportion to its reactance. Some of the load goes round the ring.",
        "detour_flow = load": "That leaves the whole load on the other path. It carries only what"
        " the line does not.",
        "x_detour = x / 3": "That puts the other three lines in parallel. They are in series.",
        "x_total = x_detour * detour_flow / load": "That sets the other path's flow against the"
        " whole load. The line carries only its limit.",
        "x_total = x * limit / (0.75 * load)": "That takes the flow to be proportional to the"
        " reactance. More reactance means less flow.",
        "return 1 / x_total": "That is the line's susceptance. Its reactance is asked for.",
        "return x_total / x": "That is the factor by which the reactance grows. The reactance"
        " itself is asked for.",
    },
    searched=True,
    hints=[
        "Raise the reactance and watch the flow. Is it inversely proportional?",
        "Both paths have the same angle across them: flow times reactance is equal on the two.",
    ],
    lesson="On a mesh, one line's reactance moves every flow. On a tree it would move none.",
)


SLACK_ROW = Choice(
    id="03.6",
    title="Why the slack's row goes",
    right="d",
    openings={
        "a": "The slack injects no",
        "b": "A smaller matrix is",
        "c": "Only then is the Laplacian",
        "d": "Adding a constant to",
    },
    wrong={
        "a": "The slack often injects the most of all. Its injection is unknown, not zero.",
        "b": "One row in thousands saves nothing. Try to solve with it left in.",
        "c": "The Laplacian is square on any network, with or without the slack.",
    },
    hints=[
        "Multiply the full Laplacian by a vector of ones. What do you get?",
        "Add 10 degrees to every bus. Which flows change?",
    ],
    lesson="Fixing one angle and freeing one injection leaves a system with exactly one solution.",
)


def _held_angles(A: Floats, d_B: Floats, P: Floats, held: Ints, held_theta: Floats) -> Floats:
    L = A @ np.diag(d_B) @ A.T
    free = np.delete(np.arange(len(P)), held)
    known = L[free][:, held] @ held_theta
    theta = np.zeros(len(P))
    theta[held] = held_theta
    theta[free] = np.linalg.solve(L[free][:, free], P[free] - known)
    return theta


def _supply_points(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net, count in zip(meshes(rng), (2, 2, 3, 1), strict=True):
        held = rng.choice(net.case.n_bus, count, replace=False)
        angles = rng.uniform(0.02, 0.15, count) * [1, -1, 1][:count]
        trials.append(trial_on(net, "A", "d_B", "P", held=held, held_theta=angles.round(3)))
    return trials


SUPPLY_POINTS = Function(
    id="03.7",
    title="More than one slack",
    trials=_supply_points,
    right=_held_angles,
    unit="rad",
    wrong_lines={
        "known = 0": "The other buses are solved as if the held angles were zero. Dropping a"
        " column drops its term, which is harmless only for an angle of zero.",
        "held = held[:1]; held_theta = held_theta[:1]": "Only the first held bus acts as a slack."
        " No held bus has a given injection.",
        "return theta[free]": "Wrong shape: those are the other buses' angles. Put the held ones"
        " in their places.",
    },
    hints=[
        "Start from P = L theta, with the full Laplacian. In which rows is P known?",
        "In those rows, the held angles' terms are known numbers. Move them to the side of P.",
        "L[free][:, held] is the block with the rows `free` and the columns `held`.",
    ],
    lesson="A known angle costs a row and a column. The slack's column left no trace as it was 0.",
)

EXERCISES = [INCIDENCE, TRIANGLE, LAPLACIAN, MISPLACED_ARCSINE, RELIEF, SLACK_ROW, SUPPLY_POINTS]
