"""Sheet 01: two buses."""

import numpy as np
import scipy

from ldcpf_checker.exercise import Choice, Inputs, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import uniform


def _admittance(r: float, x: float) -> tuple[float, float]:
    g = r / (r**2 + x**2)
    b = x / (r**2 + x**2)
    return g, b


ADMITTANCE = Function(
    id="01.1",
    title="From impedance to admittance",
    points=2,
    trials=lambda rng: [
        Trial(label, {"r": uniform(rng, low, high, 3), "x": uniform(rng, 0.2, 0.4)})
        for label, low, high in [
            ("an overhead feeder", 0.1, 0.15),
            ("a transmission line", 0.01, 0.04),
            ("a cable", 0.45, 0.7),
        ]
    ],
    right=_admittance,
    wrong_lines={
        "g = 1 / r; b = 1 / x": "You inverted r and x separately. It is the complex number r + jx"
        " that is inverted.",
        "b *= -1": "b has the wrong sign. The admittance is written g - jb, so a line has b > 0.",
        "return r, x": "Those are r and x themselves, not g and b.",
    },
    hints=[
        "Multiply the top and the bottom of 1/(r + jx) by the conjugate r - jx.",
        "The bottom is now real. Compare the result with g - jb, minus sign included.",
    ],
    lesson="Note that g/b equals r/x, and that b is 1/x only when r is zero.",
)


def _line_loss(r: float, x: float, V1: float, V2: float, angle: float) -> float:
    g = r / (r**2 + x**2)
    theta = np.radians(angle)
    loss = g * (V1**2 + V2**2 - 2 * V1 * V2 * np.cos(theta))
    return 100 * loss


LOSS = Value(
    id="01.2",
    title="The loss in a line",
    data={"r": 0.1, "x": 0.3, "V1": 0.95, "V2": 1.05, "angle": -15.0},
    draw=lambda rng: {
        "r": uniform(rng, 0.06, 0.14),
        "x": uniform(rng, 0.2, 0.35),
        "V1": uniform(rng, 0.93, 0.97),
        "V2": uniform(rng, 1.03, 1.06),
        "angle": uniform(rng, -22, -10, 0),
    },
    right=_line_loss,
    tol=0.06,
    unit="MW",
    wrong_lines={
        "g = r": "That does not use the line's conductance g, which is neither r nor 1/r.",
        "g = 1 / r": "You took g as 1/r, which holds only for a line with no reactance.",
        "V1 = 1; V2 = 1": "That is the loss with equal voltages. A difference in magnitude drives"
        " current too.",
        "loss /= 2": "That is half of the loss. Both ends of the line contribute.",
    },
    unscreened={
        "loss = _end_powers(theta, *_admittance(r, x), V1, V2)[0]": "That is P1 alone. The loss is"
        " what enters at both ends and does not leave.",
        "loss = _end_powers(theta, *_admittance(r, x), V1, V2)[1]": "That is P2 alone. The loss is"
        " what enters at both ends and does not leave.",
        "loss = np.subtract(*_end_powers(theta, *_admittance(r, x), V1, V2))": (
            "That is P1 - P2. Both count power into the line, so the loss is their sum."
        ),
        "loss += 2 * g * x / r * V1 * V2 * np.sin(theta)": "In P2 the sine has kept its sign. Seen"
        " from bus 2, the angle is the opposite.",
        "theta = 0": "That counts the difference in magnitude only. The angle drives a current"
        " too.",
        "g = x / (r**2 + x**2)": "You used b where the formula has the conductance g.",
        "g = 1 / np.hypot(r, x)": "That takes the size of the whole impedance. Only the resistance"
        " turns power into heat.",
        "loss = 0": "That takes P2 to be -P1, which holds only on a line with no resistance.",
        "loss = g * theta**2": "That is the estimate g theta^2, for small angles and equal"
        " voltages.",
        "loss += g * (V1**2 - V2**2)": "In P2 the first term has kept V1, which belongs to bus 1.",
        "loss = np.abs(_end_powers(theta, *_admittance(r, x), V1, V2)).sum()": "That is P2 - P1, or"
        " the sum of their sizes. One of the two leaves the line.",
    },
    hints=[
        "Whatever enters the line at its two ends and does not leave is lost: P1 + P2.",
        "For P2, swap the buses: V1 and V2 change places, and theta changes sign.",
        "The terms in b cancel. Every term that is left has a factor g.",
    ],
    lesson="The loss is g times the squared voltage difference across the line, taken as phasors.",
).revised(
    data={"r": 0.06, "x": 0.2, "V1": 0.95, "V2": 1.05, "angle": -22.0},  # The first has g = 1.
    wrong_lines={
        "loss /= g": "The factor g is missing. That is the squared voltage difference.",
        "loss = r * (_end_powers(theta, *_admittance(r, x), V1, V2)[0] / V1) ** 2": "That takes the"
        " current to be P1 / V1. A part of it carries no active power, and heats the line too.",
        "loss = r * (_end_powers(theta, *_admittance(r, x), V1, V2)[1] / V2) ** 2": "That takes the"
        " current to be P2 / V2. A part of it carries no active power, and heats the line too.",
    },
)


def _end_powers(theta: float, g: float, b: float, V1: float, V2: float) -> tuple[float, float]:
    P1 = g * V1**2 - g * V1 * V2 * np.cos(theta) + b * V1 * V2 * np.sin(theta)
    P2 = g * V2**2 - g * V1 * V2 * np.cos(theta) - b * V1 * V2 * np.sin(theta)
    return P1, P2


def _lines(rng: np.random.Generator, first: str) -> list[Trial]:
    def inputs(sign: int, V1: float, g: float) -> Inputs:
        line = {"g": g, "b": uniform(rng, 2, 3), "V1": V1, "V2": 1.02}
        return {first: sign * uniform(rng, 0.2, 0.6), **line}

    return [
        Trial("a load", inputs(-1, uniform(rng, 0.92, 0.97), uniform(rng, 0.5, 0.9))),
        Trial("a generator", inputs(1, uniform(rng, 1.04, 1.08), uniform(rng, 0.5, 0.9))),
        Trial("a line with no resistance", inputs(-1, 0.98, 0.0)),
    ]


END_POWERS = Function(
    id="01.3",
    title="The power at both ends",
    trials=lambda rng: _lines(rng, "theta"),
    right=_end_powers,
    unit="pu",
    wrong_lines={
        "P2 = -P1": "P2 is just -P1 here, so your line loses nothing. Each end has its own"
        " equation.",
        "P2 += 2 * b * V1 * V2 * np.sin(theta)": "In P2 the sine has kept its sign. Seen from bus"
        " 2, the angle is the opposite.",
    },
    hints=[
        "P1 is the equation of exercise 01.2. Both powers count as positive into the line.",
        "For P2, swap V1 with V2 and theta with -theta. The cosine is even and the sine is odd.",
    ],
    lesson="The sine term passes from one end to the other. The terms in g stay behind as heat.",
)


def _angle(P1: float, g: float, b: float, V1: float, V2: float) -> float:
    alpha = np.arctan(g / b)
    sine = (P1 - g * V1**2) / (V1 * V2 * np.hypot(g, b))
    return np.arcsin(sine) + alpha


EXACT_ANGLE = Function(
    id="01.4",
    title="Find the bug: the exact angle",
    trials=lambda rng: _lines(rng, "P1"),
    right=_angle,
    unit="rad",
    starter=Mistake(
        "Its angle does not give P1 back, unless the line has no resistance.",
        variant(_angle, "return np.arcsin(sine) - alpha"),
    ),
    wrong_lines={
        "alpha = 0": "The angle alpha is gone. Without it, a line with no load has an angle across"
        " it.",
        "g = 0": "That is the MDCPF, which leaves out the loss. The exact angle is asked for.",
    },
    tol=1e-6,
    hints=[
        "Try P1 = 0 with equal voltages. What must the angle be, and what do you get?",
        "Expand sin(theta - alpha) and sin(theta + alpha). Which one is b sin - g cos, scaled?",
    ],
    lesson="A test with r = 0 could not find this bug. Try a formula where every term is at work.",
)


def _cancelling_mw(r: float, x: float) -> float:
    b = x / (r**2 + x**2)
    theta = scipy.optimize.brentq(
        lambda t: np.sin(t) + r / x * (1 - np.cos(t)) - t, 1.5 * r / x, 1.5
    )
    P1 = b * theta
    return 100 * P1


CANCELLING_ERRORS = Value(
    id="01.5",
    title="Where two errors cancel",
    data={"r": 0.06, "x": 0.4},
    draw=lambda rng: {"r": uniform(rng, 0.04, 0.07, 3), "x": uniform(rng, 0.3, 0.45)},
    right=_cancelling_mw,
    tol=1,
    unit="MW",
    wrong_lines={
        "theta = 0": "With no power there is no error at all. Find the other crossing.",
        "P1 *= -1": "For a load the two errors add up. Only a generator has such a point.",
        "return np.degrees(theta)": "That is the angle in degrees at the crossing. The export in"
        " MW is asked for.",
    },
    unscreened={
        "b = 1 / x": "That is a little high, as with b = 1/x. That holds only on a line with no"
        " resistance.",
        "P1 = theta": "That is 100 times the angle in radians. To get the injection, multiply by b"
        " as well.",
        "theta = 2 * r / x": "That is at theta = 2 r/x, where the DC angle is furthest too high."
        " Either that peak was taken for the crossing, or a series has a wrong factor.",
        "theta = 6 * r / x": "That puts the crossing at theta = 6 r/x, which charges bus 1 with"
        " the whole loss and not half.",
        "P1 = b * np.sin(theta)": "That is b sin(theta), which leaves out the loss. At the crossing"
        " the injection is b theta.",
        "theta = r / x": "That puts the crossing at about theta = r/x, the angle alpha of the"
        " line.",
        "P1 = b * np.sin(theta) - b * r / x * (1 - np.cos(theta))": "That is what arrives at bus 2,"
        " after the loss. The injection at bus 1 is asked for.",
    },
    searched=True,
    hints=[
        "Find one export with a positive error and one with a negative error, then halve the gap.",
        "The loss term is about (r/x) theta^2/2, and the sine falls short by about theta^3/6.",
    ],
    lesson="The DCPF is right here by luck: it misses both the loss and the bend of the sine.",
).revised()


BOTH_ENDS_FEED = Choice(
    id="01.6",
    title="Power into both ends",
    right="b",
    openings={
        "a": "A meter is faulty: power",
        "b": "The unequal magnitudes",
        "c": "The line carries 1.2",
        "d": "The angle across the",
    },
    wrong={
        "a": "Only on a lossless line must P2 be -P1. Here the two add up to the loss.",
        "c": "Then 1.2 MW would come out at bus 2, and P2 would be negative.",
        "d": "At 90 degrees this line would lose over 200 MW. The readings add up to 1.2 MW.",
    },
    hints=[
        "Add the two readings. What is that sum?",
        "Use your loss formula with theta = 0. Is there a current when only the magnitudes differ?",
    ],
    lesson="A line can lose power while it delivers none. A DC power flow cannot show that.",
)


def _sent_mw(r: float, x: float, V1: float, V2: float, heat: float) -> float:
    g = r / (r**2 + x**2)
    b = x / (r**2 + x**2)
    loss = heat / 100
    cosine = (V1**2 + V2**2 - loss / g) / (2 * V1 * V2)
    theta = np.arccos(cosine)
    P1 = g * V1**2 - g * V1 * V2 * np.cos(theta) + b * V1 * V2 * np.sin(theta)
    return 100 * P1


DE_ICING = Value(
    id="01.7",
    title="A line as a heater",
    data={"r": 0.08, "x": 0.3, "V1": 1.06, "V2": 0.96, "heat": 9.0},
    draw=lambda rng: {
        "r": uniform(rng, 0.06, 0.1),
        "x": uniform(rng, 0.25, 0.35),
        "V1": uniform(rng, 1.04, 1.07),
        "V2": uniform(rng, 0.94, 0.97),
        "heat": uniform(rng, 7, 12, 1),
    },
    right=_sent_mw,
    tol=0.2,
    unit="MW",
    wrong_lines={
        "V1 = 1; V2 = 1": "That takes both voltages as 1 p.u. Their difference drives a current"
        " too.",
        "P1 -= loss": "That is what arrives at bus 2. Bus 1 must send the heat as well.",
        "loss *= 2": "That takes the heat to be one end's half of the loss. It is the whole loss.",
        "P1 = V1 * np.sqrt(loss / r)": "That takes the current to be P1 / V1. A part of it carries"
        " no active power.",
        "theta *= -1": "That angle sends the power from bus 2 to bus 1. A cosine has two angles.",
    },
    unscreened={
        "cosine = 1 - loss / (2 * g)": "That finds the angle from 2 g (1 - cos theta), the loss"
        " with equal voltages. Here they differ.",
        "cosine = 1 - loss / (2 * g * V1 * V2)": "That finds the angle as if all of the heat came"
        " from it. The difference in magnitude gives a part.",
        "P1 = b * V1 * V2 * np.sin(theta) + loss / 2": "That charges bus 1 with half of the heat,"
        " which holds for equal voltages only.",
        "P1 = b * V1 * V2 * np.sin(theta)": "That is the lossless flow. P1 has two terms in g as"
        " well.",
        "P1 = b * V1 * V2 * np.sin(theta) + loss": "That adds all of the heat to the lossless flow."
        " Put the angle into the equation for P1.",
        "b = 1 / x": "You took b as 1/x, which holds only for a line with no resistance.",
        "loss /= 2": "That finds the angle from half of the heat. The formula is for the whole"
        " loss.",
        "theta = np.sqrt(loss / g)": "That finds the angle from the estimate g theta^2, for small"
        " angles and equal voltages.",
        "return _sent_mw(r, x, V2, V1, heat)": "The two voltages have changed places.",
        "P1 = b * V1 * V2 * theta": "That turns the angle into power by the DC power flow, which"
        " has no loss.",
        "P1 = np.sqrt(loss / r)": "That is the current that gives this heat, taken for the power.",
        "P1 = loss": "That is the heat itself. Most of what bus 1 sends goes on to bus 2.",
        "return np.degrees(theta)": "That is the angle in degrees. The power in MW is asked for.",
    },
    hints=[
        "The heat is the loss, P1 + P2. Which unknown does the formula for the loss contain?",
        "Solve it for cos(theta), in per unit. Put the positive angle into the equation for P1.",
    ],
    lesson="The loss fixes the size of the angle, and not its sign: heat has no direction.",
).revised(
    data={"r": 0.08, "x": 0.3, "V1": 1.06, "V2": 0.96, "heat": 12.0},
    wrong_lines={
        "cosine = 1 - loss / (2 * g * V1**2)": "That finds the angle with V1 at both ends."
    },
)

EXERCISES = [ADMITTANCE, LOSS, END_POWERS, EXACT_ANGLE, CANCELLING_ERRORS, BOTH_ENDS_FEED, DE_ICING]
