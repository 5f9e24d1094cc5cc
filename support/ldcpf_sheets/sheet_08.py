"""Sheet 08: real grids."""

from functools import cache

import numpy as np

from ldcpf_edu.arrays import Floats
from ldcpf_edu.case.load import load_case
from ldcpf_edu.network.model import Network
from ldcpf_edu.solvers.catalogue import solve
from ldcpf_edu.studies.continuation import loadability
from ldcpf_edu.studies.setting import Setting, high_load
from ldcpf_checker.exercise import Choice, Inputs, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import meshes, random_psi, trial_on, uniform


def _circulation(x_line: float, x_shifter: float, shift: float) -> float:
    phi = np.radians(shift)
    flow = phi / (x_line + x_shifter)
    return 100 * flow


STEERING = Value(
    id="08.1",
    title="What a phase shifter steers",
    data={"x_line": 0.1, "x_shifter": 0.15, "shift": 6.0},
    draw=lambda rng: {
        "x_line": uniform(rng, 0.06, 0.12),
        "x_shifter": uniform(rng, 0.14, 0.2),
        "shift": uniform(rng, 3, 9, 1),
    },
    right=_circulation,
    tol=0.2,
    unit="MW",
    wrong_lines={
        "x_shifter = 0": "That puts the whole shift across the plain line. Both branches take a"
        " part of it.",
        "x_line = 0": "That holds both bus angles at zero. Bus 1's angle moves until its power"
        " balances.",
    },
    unscreened={
        "flow = phi / x_line + phi / x_shifter": "That puts the two reactances in parallel. The"
        " flow goes round the loop, through one after the other.",
        "flow = 0": "With no load, no power is drawn, but some can still go round the loop.",
        "return shift * x_line / (x_line + x_shifter)": "That is the angle between the buses, in"
        " degrees. The flow is that angle over a reactance.",
        "phi = shift": "The shift is still in degrees: a conversion from degrees to radians is"
        " missing.",
        "flow = phi / 2 / x_line": "That puts half of the shift across each branch. Their"
        " reactances differ.",
        "flow = phi / x_line - phi / x_shifter": "That puts the whole shift across each branch, and"
        " takes the difference of the flows.",
        "flow *= x_shifter / x_line": "That gives the plain line the shifter's part of the shift.",
        "flow *= x_line / x_shifter": "That divides the angle between the buses by the shifter's"
        " reactance. The plain line has its own.",
    },
    hints=[
        "With d = theta_0 - theta_1, the line carries d / x_line. What does the shifter carry?",
        "Bus 1 has no load, so the two flows add up to zero. Solve for d.",
    ],
    lesson="A shifter drives a flow around its loop, as a battery drives a current.",
)


def _flows(
    g: Floats, b: Floats, tap: Floats, shift: Floats, V_i: Floats, V_j: Floats, difference: Floats
) -> tuple[Floats, Floats]:
    eta = difference - shift
    w = V_i * V_j / tap
    P_from = g * V_i**2 / tap**2 - w * g * np.cos(eta) + w * b * np.sin(eta)
    P_to = g * V_j**2 - w * g * np.cos(eta) - w * b * np.sin(eta)
    return P_from, P_to


def _transformers(rng: np.random.Generator) -> list[Trial]:
    def inputs(n: int) -> Inputs:
        sign = np.resize([1, -1], n)
        return {
            "g": rng.uniform(0.5, 2, n),
            "b": rng.uniform(4, 9, n),
            "tap": 1 + sign * rng.uniform(0.03, 0.1, n),
            "shift": sign * rng.uniform(0.05, 0.2, n),
            "V_i": rng.uniform(1.01, 1.05, n),
            "V_j": rng.uniform(0.95, 0.99, n),
            "difference": rng.uniform(-0.4, 0.4, n),
        }

    return [
        Trial(f"{n} transformers", {name: values.round(3) for name, values in inputs(n).items()})
        for n in (3, 2, 6)
    ]


TRANSFORMER = Function(
    id="08.2",
    title="The power at both ends of a transformer",
    trials=_transformers,
    right=_flows,
    unit="pu",
    wrong_lines={
        "shift = -shift": "The shift has the wrong sign. It turns the from end's voltage back.",
        "tap = 1 / tap": "The tap is upside down. A ratio above 1 lowers the voltage that the"
        " impedance sees.",
        "tap = 1; V_j = V_j / tap": "The tap is at the wrong end. It belongs to the from bus.",
    },
    hints=[
        "First find the magnitude and the angle behind the ideal transformer.",
        "From there on it is the plain line of lesson 01.",
    ],
    lesson="A transformer is a plain line behind a change of voltage, so the method carries over.",
)


def _shifted_meshes(rng: np.random.Generator) -> list[Trial]:
    return [
        trial_on(net, "A_r", "d_B", "P_r", phi=(random_psi(rng, net) / 5).round(3))
        for net in meshes(rng)
    ]


def _shifted_flows(A_r: Floats, d_B: Floats, P_r: Floats, phi: Floats) -> Floats:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    theta_r = np.linalg.solve(L_B, P_r + A_r @ (d_B * phi))
    return d_B * (A_r.T @ theta_r - phi)


UNBALANCED = Function(
    id="08.3",
    title="Find the bug: flows that do not balance",
    trials=_shifted_meshes,
    right=_shifted_flows,
    unit="pu",
    starter=Mistake(
        "At the ends of a shifter, the flows do not add up to the injections.",
        variant(_shifted_flows, "theta_r = np.linalg.solve(L_B, P_r)"),
    ),
    wrong_lines={
        "phi = 0": "The flows balance now, but only because the shifters are gone altogether.",
        "return d_B * (A_r.T @ theta_r)": "The angles are right, but the flows have lost the"
        " shift. That line was right.",
    },
    hints=[
        "The last line is right. Put it into A_r @ flows = P_r.",
        "Solve that equation for theta_r. A term without theta_r is left over.",
    ],
    lesson="A shifter leaves L_B alone. It changes only the right-hand side.",
)


@cache
def _nose() -> float:
    return loadability(load_case("case39"))


@cache
def _setting(scale: float) -> Setting:
    return high_load("case39", scale / _nose())


def _row(percent: float) -> Floats:
    scale = percent / 100 * _nose()
    magnitudes = _setting(scale).net.vm
    exact = _setting(scale).exact
    method = "l-mdcpf-no-kvl"
    run = solve(Network(_setting(scale).net.case, magnitudes), method, tol=0, max_iter=4)
    errors = np.degrees(run.history.error(exact))
    return errors[1:4]


OWN_ROW = Value(
    id="08.4",
    title="A row of your own",
    data={"percent": 97},
    draw=lambda rng: {"percent": uniform(rng, 70, 95, 1)},
    right=_row,
    tol=0.002,
    unit="deg",
    wrong_lines={
        "method = 'l-mdcpf'": "That is with the KVL correction. The paper's tables leave it out.",
        "return errors[:3]": "Those are k = 0, 1 and 2. Row 0 of the history is the start, before"
        " any solve.",
        "magnitudes = 'flat'": "That is a cold start. The tables use the magnitudes of the AC"
        " solution.",
        "scale = 1 + percent / 100 * (_nose() - 1)": "That goes that far from the base load to the"
        " nose. Measure from zero load.",
    },
    unscreened={
        "scale = percent / 100": "That is a share of the base load. The per cent is of the nose.",
        "percent = 90": "That is the printed row, at 90%. Use your own per cent.",
        "return errors[2:]": "Those are k = 2, 3 and 4. Row 1 of the history is the first solve.",
        "magnitudes = _setting(1).net.vm": "Those magnitudes are from the base load. Solve the AC"
        " power flow again, after scaling.",
        "exact = _setting(1).exact": "Those exact angles are from the base load. Solve the AC"
        " power flow again, after scaling.",
        "method = 'l-dcpf'": "That is L-DCPF. The tables are for L-MDCPF.",
        "errors = np.degrees(abs(run.history.theta - exact).mean(axis=1))": "Those are the mean"
        " errors of the buses. The tables give the largest.",
        "errors = np.degrees(abs(np.diff(run.history.theta, axis=0, prepend=0)).max(axis=1))": (
            "Those are the changes from one iterate to the next, and not the distances from the"
            " AC angles."
        ),
        "scale = 1 + percent / 100": "That is so many per cent above the base load. The per cent is"
        " of the nose.",
        "scale = 1": "That is the row at base load. The case has not been scaled.",
        "method = 'newton'": "That is Newton's method. The tables are for L-MDCPF.",
        "errors = np.degrees(run.history.error(solve(run.network, method).theta))": (
            "That measures against the method's own last iterate, and not against the AC angles."
        ),
    },
    hints=[
        "Scale the case by percent / 100 times ld.loadability(case), and solve its AC power flow.",
        "Run ld.lossy_mdcpf with kvl=False. Its history.error(exact) is in radians, from k = 0.",
    ],
    lesson="A printed table rests on choices that it may not state. Recomputing it finds them.",
)


CLIPPED = Choice(
    id="08.5",
    title="A sine above 1",
    right="d",
    openings={
        "a": "The power flow has no",
        "b": "Whatever the run converges",
        "c": "That branch is overloaded",
        "d": "Nothing yet. If the mismatch",
    },
    wrong={
        "a": "case13659pegase starts with a sine of 10.6, and converges in 9 iterations.",
        "b": "Clipping changes an iterate, not the equations by which the mismatch is measured.",
        "c": "The first iterate is not a state of the grid. At the solution that branch has 77 MW.",
    },
    hints=[
        "What does the first iterate know about the losses?",
        "Which number tells you whether the final angles solve the equations?",
    ],
    lesson="An iterate is a guess. Only the mismatch says whether the last one is a solution.",
)


def _shift_for(A_r: Floats, d_B: Floats, P_r: Floats, branch: int, target: float) -> float:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    a, d = A_r[:, branch], d_B[branch]
    flow = d * (a @ np.linalg.solve(L_B, P_r))
    share = d * (a @ np.linalg.solve(L_B, a))
    slope = d * (share - 1)
    return (target - flow) / slope


def _targets(rng: np.random.Generator) -> list[Trial]:
    trials = []
    for net, side in zip(meshes(rng), (1, -1, -1, 1), strict=True):
        branch = int(rng.choice(np.flatnonzero(net.C.toarray().any(axis=1))))
        flow = (net.d_B * (net.A_r.T @ net.solve(net.P_r)))[branch]
        target = round(flow + side * uniform(rng, 0.1, 0.4), 2)
        trials.append(trial_on(net, "A_r", "d_B", "P_r", branch=branch, target=target))
    return trials


SET_POINT = Function(
    id="08.6",
    title="Set the shifter",
    trials=_targets,
    right=_shift_for,
    tol=1e-6,
    unit="rad",
    wrong_lines={
        "share = 0": "That holds the bus angles where they were. They move when the shifter does.",
        "flow = 0": "That shift changes the flow by the target. The flow should end at the target.",
    },
    hints=[
        "The DC power flow is linear. What shape has the graph of the branch's flow against phi?",
        "Find the flow with no shift, and with a shift of 1 on that branch alone. Draw the line.",
    ],
    lesson="A shifter moves only flow that has another way round. On a tree it could move none.",
)

EXERCISES = [STEERING, TRANSFORMER, UNBALANCED, OWN_ROW, CLIPPED, SET_POINT]
