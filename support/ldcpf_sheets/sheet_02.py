"""Sheet 02: the fixed point."""

from typing import Any

import numpy as np

from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_sheets.networks import uniform


def _two_steps(P1: float, r: float, x: float) -> float:
    b = x / (r**2 + x**2)
    p = P1 / b
    ratio = r / x
    psi_1 = p
    psi_2 = p - ratio * (1 - np.sqrt(1 - psi_1**2))
    theta_2 = np.arcsin(psi_2)
    return np.degrees(theta_2)


TWO_STEPS = Value(
    id="02.1",
    title="Two steps by hand",
    data={"P1": -1.0, "r": 0.15, "x": 0.35},
    draw=lambda rng: {
        "P1": uniform(rng, -1.2, -0.8),
        "r": uniform(rng, 0.1, 0.16),
        "x": uniform(rng, 0.28, 0.38),
    },
    right=_two_steps,
    tol=0.05,
    unit="deg",
    wrong_lines={
        "psi_2 = psi_1": "That is theta[1], the MDCPF. One more step brings in the loss.",
        "psi_1 = p - ratio * (1 - np.sqrt(1 - p**2))": "That is theta[3], one step too many. The"
        " flat start is psi[0].",
        "ratio *= -1": "The loss term has the wrong sign. A loss adds to the load, so the angle"
        " must grow.",
        "theta_2 = psi_2": "That takes psi for the angle. It is the angle's sine.",
        "return psi_2": "That is psi[2]. The question asks for the angle that has this sine.",
        "b = 1 / x": "You took b as 1/x, which holds only for a line with no resistance.",
    },
    unscreened={
        "theta_2 = np.arctan(ratio) + np.arcsin((p - ratio) / np.hypot(1, ratio))": (
            "That is the exact angle, which the steps only approach. Stop after two."
        ),
        "psi_2 = p - ratio * (1 - np.cos(psi_1))": "You took the cosine of psi, but psi is already"
        " a sine, not an angle.",
        "P1 = -P1": "That takes the load as a positive injection. P1 has its sign already.",
        "psi_1 = p - ratio": "That starts from psi = 1. At a flat start it is the voltages that are"
        " 1.",
        "psi_2 = p - ratio * psi_1**2 / 2": "That has the estimate psi^2/2 in place of the root.",
        "ratio = x / r": "The ratio r/x is upside down.",
        "b = 1 / np.hypot(r, x)": "You took b as the size of the whole admittance. It is only a"
        " part.",
    },
    hints=[
        "Find b from r and x first, and then p = P1 / b.",
        "From psi[0] = 0 the loss term vanishes, so psi[1] = p. Put that into f.",
    ],
    lesson="The second step pushes the angle further from zero: the load now pays for loss too.",
).revised()


def _step(psi: float, P1: float, g: float, b: float, V1: float, V2: float) -> float:
    p = P1 / (b * V1 * V2)
    cosine = np.sqrt(1 - psi**2)
    return p - g / b * (V1 / V2 - cosine)


def _lines(rng: np.random.Generator) -> list[Trial]:
    return [
        Trial(
            label,
            {
                "psi": sign * uniform(rng, 0.2, 0.5),
                "P1": sign * uniform(rng, 0.5, 0.9),
                "g": uniform(rng, 0.5, 0.9),
                "b": uniform(rng, 2, 3),
                "V1": V1,
                "V2": V2,
            },
        )
        for label, sign, V1, V2 in [
            ("a load at a low voltage", -1, uniform(rng, 0.92, 0.97), 1.02),
            ("a generator at a high voltage", 1, uniform(rng, 1.04, 1.08), 0.97),
            ("a load, with both voltages at 1 p.u.", -1, 1.0, 1.0),
        ]
    ]


STEP = Function(
    id="02.2",
    title="One step, with any voltages",
    trials=_lines,
    right=_step,
    wrong_lines={
        "return p - g / b * (1 - cosine)": "This holds for equal voltages only. One term under g/b"
        " keeps a ratio of voltages.",
        "V1 = 1; V2 = 1": "V1 and V2 are not used. They scale the injection, and enter the loss"
        " term too.",
        "cosine = np.cos(psi)": "You took the cosine of psi, but psi is already a sine, not an"
        " angle.",
    },
    hints=[
        "Replace sin(theta) by psi, and cos(theta) by the root that goes with it.",
        "Leave b V1 V2 psi alone on one side. The psi under the root is the old one.",
    ],
    lesson="With unequal voltages the loss term is not zero even at psi = 0.",
)


def _solve(p: float, ratio: float) -> tuple[float, bool]:
    psi = 0.0
    for _ in range(200):
        psi = np.clip(p - ratio * (1 - np.sqrt(1 - psi**2)), -1, 1)
        mismatch = p - psi - ratio * (1 - np.sqrt(1 - psi**2))
        if abs(mismatch) < 1e-10:
            return np.arcsin(psi), True
    return np.arcsin(psi), False


def _judge_solver(result: Any, p: float, ratio: float) -> str:
    theta, converged = result
    if theta.size != 1 or converged.size != 1:
        return "Wrong shape: return one angle and one True or False."
    if not _solve(p, ratio)[1]:
        return "It reports success on a line that has no solution." if converged else ""
    if not converged:
        return "It reports failure on a line that has a solution."
    if abs(p - np.sin(theta) - ratio * (1 - np.cos(theta))) > 1e-5:
        return "It reports success, but what it returns is not an angle, in radians, that gives p."
    return ""


def _rightly_gives_up(result: Any, p: float, ratio: float) -> bool:
    """With no solution, the angle may be anything: NaN too."""
    return not result[1] and not _solve(p, ratio)[1]


def _faulty_solve(p: float, ratio: float) -> tuple[float, bool]:
    psi = 0.0
    for _ in range(200):
        previous = psi
        psi = np.clip(p - ratio * (1 - np.sqrt(1 - psi**2)), -1, 1)
        if abs(psi - previous) < 1e-10:
            return np.arcsin(psi), True
    return np.arcsin(psi), False


FALSE_SUCCESS = Function(
    id="02.3",
    title="Find the bug: a false success",
    trials=lambda rng: [
        Trial(label, {"p": uniform(rng, low, high), "ratio": uniform(rng, ratio, ratio + 0.15)})
        for label, low, high, ratio in [
            ("a load that the line cannot carry", -0.95, -0.75, 0.45),
            ("an ordinary load", -0.5, -0.3, 0.45),
            ("an ordinary generator", 0.4, 0.8, 0.45),
            ("a generator whose first step passes 1", 1.01, 1.04, 0.45),
            ("a generator that the line cannot carry", 2.0, 2.4, 0.45),
            ("a heavy load on a good line", -0.74, -0.68, 0.05),
            ("a moderate load that a resistive line cannot carry", -0.55, -0.48, 1.0),
        ]
    ],
    right=_solve,
    judge=_judge_solver,
    starter=Mistake("It reports success on a line that has no solution.", _faulty_solve),
    accepts=_rightly_gives_up,
    hints=[
        "Print psi at each step for p = -0.8 and ratio = 0.5. Why does it stop moving?",
        "The clip is needed. It is the test for success that asks the wrong question.",
        "At a solution, p = psi + ratio (1 - sqrt(1 - psi^2)). Measure how far that is from true.",
    ],
    lesson="An iterate can stand still without solving anything. The mismatch tells, on any grid.",
)


def _export_mw(ratio: float, b: float) -> float:
    theta = np.arctan(1 / ratio)
    p = np.sin(theta) + ratio * (1 - np.cos(theta))
    P1 = p * b
    return 100 * P1


EXPORT_LIMIT = Value(
    id="02.4",
    title="Where the solution starts to repel",
    data={"ratio": 1.4, "b": 1.8},
    draw=lambda rng: {
        "ratio": round(0.05 * int(rng.integers(22, 31)), 2),
        "b": uniform(rng, 0.8, 2),
    },
    right=_export_mw,
    tol=3,
    unit="MW",
    wrong_lines={
        "p = np.sin(theta)": "That is b psi at the turning point. The injection also covers a"
        " share of the loss.",
        "theta *= -1": "That is where a load's two solutions merge, at slope +1. A generator's"
        " slope is negative.",
        "p = np.hypot(1, ratio) - ratio": "That is the size of the largest load. Has the loss term"
        " the right sign for a generator?",
        "p = np.hypot(1, ratio) + ratio": "That is the most the line can export. The iteration"
        " gives up long before.",
        "P1 = p": "That is 100 p. To get the injection from p, multiply by b as well.",
        "return p": "That is p. To get MW, use that p is the injection in per unit divided by b.",
    },
    unscreened={
        "p = 1": "That is p = 1, where the first step leaves the picture. The solution repels"
        " before that.",
        "theta = np.arcsin(1 / ratio)": "That takes the slope as -(r/x) psi. The slope of the root"
        " has the root under it too.",
        "return np.degrees(theta)": "That is the angle in degrees at the turning point. The export"
        " in MW is asked for.",
        "return np.sin(theta)": "That is psi at the turning point. Find the p that has this"
        " solution, and then the MW.",
        "theta = np.arctan(ratio)": "That has r/x upside down where the slope is set to -1.",
        "p = 1 + ratio": "That is where the solution reaches 90 degrees. It repels long before.",
        "p = 1 / ratio": "That takes the slope as -(r/x) p, as if p were the tangent of the angle.",
        "theta = np.pi / 4": "That takes the slope as -tan(theta), without the factor r/x.",
        "P1 = b * theta": "That turns the angle into power by the DC power flow, which has no"
        " loss.",
        "P1 = p / b": "That divides p by b, but p is already the injection divided by b.",
    },
    searched=True,
    hints=[
        "Raise p, and watch the slope in the sentence under the picture. Which slope is too steep?",
        "The slope is -(r/x) tan(theta). Find the angle that makes it -1, and then its p.",
    ],
    lesson="Past this export the solution still exists, but it repels: the limit is the method's.",
)


SAME_NUMBERS = Choice(
    id="02.5",
    title="Why L-DCPF falls short",
    right="c",
    openings={
        "a": "It converges more slowly",
        "b": "It leaves out the loss",
        "c": "It finds the same fixed",
        "d": "It is drawn to the second",
    },
    wrong={
        "a": "L-DCPF goes through the same numbers as L-MDCPF, so it settles just as fast. More"
        " steps change nothing.",
        "b": "It iterates the same f, loss term and all. Leaving out the loss gives the DCPF.",
        "d": "The second solution repels, so neither method settles on it. It also lies at a"
        " larger angle, not a smaller one.",
    },
    hints=[
        "Both methods repeat the same f from 0. What does each do with the final number?",
        "Set R/X to zero. Does the gap between them vanish?",
    ],
    lesson="The gap is arcsin(psi) - psi, about psi^3/6: halve psi, and an eighth is left.",
)


def _tram(P: float, r: float) -> list[float]:
    V_1 = 1 - r * P
    V_2 = 1 - r * P / V_1
    V_solution = (1 + np.sqrt(1 - 4 * r * P)) / 2
    slope = r * P / V_solution**2
    return [V_2, slope]


TRAM = Value(
    id="02.6",
    title="A tram on a long wire",
    data={"P": 0.9, "r": 0.2},
    draw=lambda rng: {"P": uniform(rng, 0.8, 1.05), "r": uniform(rng, 0.17, 0.21, 3)},
    right=_tram,
    tol=0.002,
    wrong_lines={
        "V_2 = V_1": "That voltage is V[1]. The start, V = 1, is V[0].",
        "return [V_solution, slope]": "That voltage is the solution. The first number is the"
        " iterate after two steps.",
        "slope = r * P": "That is the slope at the start. The error shrinks by the slope at the"
        " solution.",
        "slope = r * P / V_2**2": "That is the slope at V[2]. The error shrinks by the slope at"
        " the solution.",
        "slope = r * P / (1 - V_solution) ** 2": "That is the slope at the low-voltage solution,"
        " which repels. Take the other root.",
    },
    unscreened={
        "V_2 = V_1 - r * P / V_1": "That takes the drop from the last voltage. It is always taken"
        " from the substation's.",
        "V_1 = 1 - r * P / (1 - r * P)": "That voltage is V[3], one step too many.",
        "P = -P": "That has the voltage rise along the wire. The tram draws P, and does not inject"
        " it.",
        "V_2 = 1 - r * P * V_1": "That takes the current as P times V.",
        "slope = r * P / V_1**2": "That is the slope at V[1]. The error shrinks by the slope at the"
        " solution.",
        "slope = r * P / V_1": "That factor compares the first two steps, which are far from the"
        " solution.",
        "slope = (V_2 - V_solution) / (V_1 - V_solution)": "That factor compares the errors of V[2]"
        " and V[1], which are not yet near the solution.",
        "slope = r * P / V_solution": "That factor is r P / V. Either the derivative has lost a"
        " square, or it compares the errors of V[1] and V[0].",
        "slope *= -1": "The factor has the wrong sign. Two minus signs meet in the derivative.",
    },
    hints=[
        "The tram draws the current P / V. Ohm's law then gives the voltage that is left for it.",
        "The step is f(V) = 1 - r P / V. Its fixed points solve a quadratic: take the one near 1.",
    ],
    lesson="Guess, correct, repeat, and read the rate from a slope: none of that needs a sine.",
).revised()

EXERCISES = [TWO_STEPS, STEP, FALSE_SUCCESS, EXPORT_LIMIT, SAME_NUMBERS, TRAM]
