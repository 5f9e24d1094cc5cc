"""Answers to sheet 02, as learners might write them. See docs/writing-checks.md."""

import math

import numpy as np
from scipy.optimize import brentq


def solver(mismatch, angle=np.arcsin, keep=lambda psi: np.clip(psi, -1, 1)):
    def solve(p, ratio):
        psi = 0.0
        for _ in range(200):
            psi = keep(p - ratio * (1 - np.sqrt(1 - psi**2)))
            if mismatch(p - psi, ratio * (1 - np.sqrt(1 - psi**2))) < 1e-10:
                return angle(psi), True
        return angle(psi), False

    return solve


def by_bisection(p, ratio):
    def mismatch(theta):
        return math.sin(theta) + ratio * (1 - math.cos(theta)) - p

    low, high = -math.atan(1 / ratio), math.pi / 2
    if mismatch(low) * mismatch(high) > 0:
        return 0.0, False
    return brentq(mismatch, low, high), True


def by_closed_form(p, ratio):
    theta = np.arctan(ratio) + np.arcsin((p - ratio) / np.hypot(1, ratio))
    return theta, np.isfinite(theta)


def step_by_mismatch(psi, P1, g, b, V1, V2):
    v1 = V1 * np.exp(1j * np.arcsin(psi))
    power = (v1 * np.conj((g - 1j * b) * (v1 - V2))).real
    return psi + (P1 - power) / (b * V1 * V2)


def cos(psi):
    return math.sqrt(1 - psi**2)


def tram_by_watching():
    V = [1]
    for _ in range(80):
        V.append(1 - 0.2 * 0.9 / V[-1])
    return [V[2], (V[11] - V[-1]) / (V[10] - V[-1])]


WRONG = {
    "02.1": [
        (-24.47, "theta[1]"),
        (-22.07, "wrong sign"),
        (-25.94, "psi for the angle"),
        (-0.4699, "in radians"),
        (26.92, "sign is the opposite"),
    ],
    "02.2": [
        (lambda s, P, g, b, V, W: P / b - g / b * (1 - cos(s)), "are not used"),
        (lambda s, P, g, b, V, W: P / (b * V * W) - g / b * (1 - cos(s)), "equal voltages"),
        (lambda s, P, g, b, V, W: P / (b * V * W) - g / b * (V / W - np.cos(s)), "cosine of psi"),
    ],
    "02.3": [
        (solver(lambda left, loss: left - loss), "reports success"),
        (solver(lambda left, loss: abs(left + loss)), "reports failure"),
        (solver(lambda left, loss: abs(left - loss), angle=float), "not an angle"),
        (solver(lambda left, loss: abs(left - loss), keep=np.float64), "NaN"),
    ],
    "02.4": [
        (1.52, "in per unit"),
        (0.84, "That is p."),
        (105, "That is b psi"),
        (84, "100 p"),
        (157.5, "nor a slip"),
        (-58, "load's two solutions"),
        (562, "most the line"),
    ],
    "02.5": [("a", "just as fast"), ("b", "loss term and all"), ("d", "repels")],
    "02.6": [
        ([0.82, 0.308], "V[1]"),
        ([0.78, 0.18], "at the start"),
        ([0.78, 3.248], "other root"),
        ([0.78, 0.235], "lost a square"),
    ],
}

RIGHT = {
    "02.1": [-26.9],
    "02.2": [step_by_mismatch],
    "02.3": [by_closed_form, by_bisection],
    "02.4": [153],
    "02.5": ["(C)"],
    "02.6": [[0.78, 0.308], tram_by_watching()],
}
