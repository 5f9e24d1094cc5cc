"""Sheet 07: the solver race."""

from functools import cache

import numpy as np

from ldcpf_edu.arrays import Floats
from ldcpf_edu.case.load import load_case
from ldcpf_edu.network.model import Network
from ldcpf_edu.solvers.catalogue import solve
from ldcpf_edu.studies.race import FINISH, errors_up_to
from ldcpf_edu.studies.setting import Setting, base_load, high_load
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_sheets.networks import meshes, random_psi, trees, trial_on, uniform


def _tangent_step(p: float, start: float) -> float:
    theta = np.radians(start)
    mismatch = p - np.sin(theta)
    slope = np.cos(theta)
    step = mismatch / slope
    return np.degrees(theta + step)


ONE_STEP = Value(
    id="07.1",
    title="One Newton step from a bad start",
    data={"p": -0.5, "start": 70},
    draw=lambda rng: {"p": uniform(rng, -0.7, -0.3), "start": int(rng.integers(62, 78))},
    right=_tangent_step,
    tol=0.3,
    unit="deg",
    wrong_lines={
        "slope = 1": "That takes the slope to be 1, as it is at a flat start. What is it at this"
        " start?",
        "return np.degrees(step)": "That is the step. The question asks where it lands.",
        "step *= -1": "The step goes the wrong way. The mismatch is scheduled minus required.",
        "return start + step": "The step comes out in radians, and you added it to a start in"
        " degrees.",
        "return np.degrees(np.arcsin(p))": "That is the solution. One tangent does not get there.",
    },
    unscreened={
        "step += 2 * np.pi": "That has had a whole turn added or removed. Give the angle as the"
        " step leaves it.",
        "start = _tangent_step(p, start)": "That is two steps. One is asked for.",
        "return -180 - np.degrees(np.arcsin(p))": "That is the other solution, where Newton ends."
        " The question asks for its first step.",
        "theta = start; return theta + step": "That puts degrees into the sine and the cosine,"
        " which take radians.",
        "start = 0": "That is the step from a flat start, and not from yours.",
        "mismatch = p": "The mismatch leaves out what the line already carries at the start.",
        "mismatch = p - theta": "That mismatch has the angle where its sine belongs, as in the DC"
        " power flow.",
        "slope = np.sqrt(1 - p**2)": "That takes the slope at the solution. Newton takes it where"
        " it stands.",
        "step = mismatch * slope": "That multiplies the mismatch by the slope.",
    },
    hints=[
        "With one unknown, the Jacobian is the derivative of sin(theta).",
        "Divide the mismatch by that slope. The step comes out in radians.",
    ],
    lesson="A nearly level tangent throws Newton far away. L-MDCPF would be exact in one step.",
)


def _jacobian(A_r: Floats, d_B: Floats, d_G: Floats, theta_r: Floats) -> Floats:
    eta = A_r.T @ theta_r
    carried = A_r @ np.diag(d_B * np.cos(eta))
    lost = abs(A_r) @ np.diag(d_G * np.sin(eta))
    return (carried + lost) @ A_r.T


def _states(rng: np.random.Generator) -> list[Trial]:
    return [
        trial_on(net, "A_r", "d_B", "d_G", theta_r=rng.uniform(-0.5, 0.5, net.free.size).round(2))
        for net in meshes(rng)
    ]


JACOBIAN = Function(
    id="07.2",
    title="The Jacobian",
    trials=_states,
    right=_jacobian,
    tol=1e-5,
    wrong_lines={
        "eta *= 0": "That is L_B, which is the Jacobian at a flat start only.",
        "lost = 0": "The loss term is missing. The cosine depends on the angles too.",
        "lost = A_r @ np.diag(d_G * np.sin(eta))": "The loss term is gathered with A, but it is"
        " the same at both ends of a branch.",
    },
    hints=[
        "First differentiate with respect to eta. That gives a matrix with a column per branch.",
        "Then use the chain rule: eta is A_r.T @ theta_r, so multiply by A_r.T on the right.",
    ],
    lesson="The losses make the Jacobian unsymmetric, and the angles make it change at every step.",
)


def _lines(rng: np.random.Generator) -> list[Trial]:
    inputs = [
        {"p": sign * uniform(rng, 0.5, 0.6), "ratio": uniform(rng, 0.2, 0.5), "steps": steps}
        for sign, steps in ((-1, 2), (-1, 3), (-1, 4), (1, 2))
    ]
    return [Trial(f"a line with p = {given['p']}", dict(given)) for given in inputs]


def _newton_angle(p: float, ratio: float, steps: int) -> float:
    theta = 0.0
    for _ in range(steps):
        slope = np.cos(theta) + ratio * np.sin(theta)
        mismatch = p - np.sin(theta) - ratio * (1 - np.cos(theta))
        theta = theta + mismatch / slope
    return theta


def _faulty_newton(p: float, ratio: float, steps: int) -> float:
    theta = 0.0
    slope = np.cos(theta) + ratio * np.sin(theta)
    for _ in range(steps):
        mismatch = p - np.sin(theta) - ratio * (1 - np.cos(theta))
        theta = theta + mismatch / slope
    return theta


SLOW_NEWTON = Function(
    id="07.3",
    title="Find the bug: a Newton that crawls",
    trials=_lines,
    right=_newton_angle,
    unit="rad",
    starter=Mistake(
        "It heads for the right angle, but gains a fixed number of digits at each step.",
        _faulty_newton,
    ),
    wrong_lines={
        "slope = np.cos(theta)": "The slope now leaves out the loss, so the convergence is still"
        " only linear.",
    },
    hints=[
        "Each formula is right. Print the slope at every step.",
        "Which method of the lesson keeps its first slope?",
    ],
    lesson="A stale Jacobian costs speed, not accuracy. That trade is the chord method.",
)


_METHODS = ("newton", "l-mdcpf", "chord-newton")


@cache
def _race(loading: float, of_nose: bool = True) -> tuple[Setting, Floats]:
    case = load_case("case118").scaled(loading / 100)
    setting = high_load("case118", loading / 100) if of_nose else base_load(case)
    runs = (solve(setting.net, method, tol=1e-12, max_iter=80) for method in _METHODS)
    return setting, np.array([errors_up_to(80, run, setting.exact) for run in runs])


def _own_counts(net: Network, tol: float = 1e-8) -> Floats:
    return np.array([solve(net, method, tol).iterations for method in _METHODS])


def _finishes(loading: int) -> Floats:
    _, errors = _race(loading)
    finish = FINISH
    counts = np.argmax(errors < finish, axis=1).astype(float)
    return counts


FINISHES = Value(
    id="07.4",
    title="The race at your loading",
    data={"loading": 95},
    draw=lambda rng: {"loading": int(rng.integers(60, 89))},
    right=_finishes,
    tol=0.4,
    wrong_lines={
        "loading = 90": "Those are the lesson's counts, at 90%. Use your own loading.",
        "return counts[[0, 2, 1]]": "The last two are in the wrong order: L-MDCPF comes before the"
        " chord method.",
        "counts += 1": "Each count is one too high. The start is k = 0, and is not an iteration.",
    },
    unscreened={
        "counts = _own_counts(_race(loading)[0].net)": "Those are the solvers' own counts, to a"
        " mismatch of 1e-8. The race ends at an error of a millionth of a degree.",
        "finish = np.degrees(FINISH)": "That finish is a millionth of a radian. The race ends at a"
        " millionth of a degree.",
        "_, errors = _race(loading, of_nose=False)": "Those are the counts at a light load, such as"
        " the base load or a share of it. Your loading is a share of the nose.",
        "counts -= 1": "Each count is one too low. Row k of the history is the iterate after k"
        " steps.",
        "return counts[[1, 0, 2]]": "The first two are in the wrong order: Newton comes first.",
        "return counts[[1, 2, 0]]": "Newton comes first in the list, then L-MDCPF, then the chord"
        " method.",
        "loading = 99": "Those are the lesson's counts, at 99%. Use your own loading.",
        "counts = _own_counts(_race(loading)[0].net, 1e-6)": "Those are the counts to a power"
        " mismatch of 1e-6. The finish is an error of the angles.",
    },
    hints=[
        "Keep the network at case118, and drag the iteration slider to its end.",
        "The sentence under the picture says when each method finished.",
    ],
    lesson="As the load grows, Newton's count barely moves, while the linear methods slow down.",
)


FORGETTING = Choice(
    id="07.5",
    title="Why a bad start matters little",
    right="c",
    openings={
        "a": "It converges quadratically",
        "b": "The theorem of lesson",
        "c": "Each step computes",
        "d": "It keeps the same matrix",
    },
    wrong={
        "a": "It converges linearly. And a rate describes the end of a run, not its beginning.",
        "b": "The theorem is for trees with equal voltages, and case118 has 69 loops.",
        "d": "The chord method keeps one matrix too, and it is lost from 40 degrees on.",
    },
    hints=[
        "Where does psi[k] appear in the formula for psi[k+1]?",
        "On a lossless tree, how does psi[1] depend on psi[0]?",
    ],
    lesson="Newton corrects its last guess. L-MDCPF uses it only for the loss and for KVL.",
)


def _newton_in_psi(
    psi: Floats, A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats, G_diag_V2: Floats
) -> Floats:
    cosine = np.sqrt(1 - psi**2)
    required = A_r @ (d_B * psi) + G_diag_V2 - abs(A_r) @ (d_G * cosine)
    mismatch = P_r - required
    loss_slope = d_G * psi / cosine
    M = A_r @ np.diag(d_B) + abs(A_r) @ np.diag(loss_slope)
    return psi + np.linalg.solve(M, mismatch)


NEWTON_IN_PSI = Function(
    id="07.6",
    title="Newton's method in psi",
    trials=lambda rng: [
        trial_on(net, "psi", "A_r", "d_B", "d_G", "P_r", "G_diag_V2", psi=random_psi(rng, net))
        for net in trees(rng)[1:]
    ],
    right=_newton_in_psi,
    tol=1e-6,
    wrong_lines={
        "loss_slope *= 0": "That is a step of L-MDCPF: its matrix leaves out the slope of the"
        " loss.",
        "loss_slope = d_G * psi": "The loss term's slope is the one for an angle. Differentiate"
        " the root by psi.",
        "return np.linalg.solve(M, mismatch)": "That is the change in psi alone. The next psi is"
        " asked for.",
    },
    hints=[
        "The Jacobian has a row per bus and a column per branch. On a tree that is square.",
        "The first term is linear in psi. The slope of -sqrt(1 - psi^2) is psi / sqrt(1 - psi^2).",
    ],
    lesson="Keep the Jacobian of psi = 0 and you have L-MDCPF: on a tree, a chord method in psi.",
)

EXERCISES = [ONE_STEP, JACOBIAN, SLOW_NEWTON, FINISHES, FORGETTING, NEWTON_IN_PSI]
