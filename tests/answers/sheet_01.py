"""Answers to sheet 01, as learners might write them. See docs/writing-checks.md."""

import numpy as np
from scipy.optimize import brentq


def by_phasors(theta, g, b, V1, V2):
    v = np.array([V1 * np.exp(1j * theta), V2])
    return (v * np.conj((g - 1j * b) * (v - v[::-1]))).real


def P1(theta, g, b, V1, V2):
    return g * V1**2 - g * V1 * V2 * np.cos(theta) + b * V1 * V2 * np.sin(theta)


def shifted(P, g, b, V1, V2):
    return np.arcsin((P - g * V1**2) / (V1 * V2 * np.sqrt(g * g + b * b)))


def sent_by_search(heat, *line):
    theta = brentq(lambda t: by_phasors(t, *line).sum() - heat, 0, 1)
    return 100 * by_phasors(theta, *line)[0]


WRONG = {
    "01.1": [
        (lambda r, x: (1 / r, 1 / x), "separately"),
        (lambda r, x: ((1 / complex(r, x)).real, (1 / complex(r, x)).imag), "b has the wrong sign"),
        (lambda r, x: (x / (r * r + x * x), r / (r * r + x * x)), "reverse order"),
        (lambda r, x: 1 / complex(r, x), "Return 2 things"),
    ],
    "01.2": [
        (0.078, "per unit"),
        (0.8, "neither r"),
        (6.8, "equal voltages"),
        (0, "P2 to be -P1"),
        (20.2, "P1 / V1"),
        (20.9, "P2 / V2"),
    ],
    "01.3": [
        (lambda *line: 100 * by_phasors(*line), "in MW"),
        (lambda *line: (P1(*line), -P1(*line)), "loses nothing"),
        (lambda t, g, b, V, W: (P1(t, g, b, V, W), P1(t, g, b, W, V)), "kept its sign"),
    ],
    "01.4": [
        (shifted, "alpha is gone"),
        (lambda P, g, b, V, W: np.arcsin(P / (b * V * W)), "MDCPF"),
        (lambda P, g, b, V, W: np.degrees(shifted(P, g, b, V, W) + np.arctan2(g, b)), "in degrees"),
    ],
    "01.5": [(0, "other crossing"), (-109, "For a load"), (1.09, "per unit"), (25.6, "the angle")],
    "01.6": [("a", "lossless"), ("c", "negative"), ("d", "over 200 MW")],
    "01.7": [
        (105.6, "both voltages"),
        (101.2, "arrives"),
        (156.5, "whole loss"),
        (1.102, "per unit"),
    ],
}

RIGHT = {
    "01.1": [lambda r, x: [(1 / (r + 1j * x)).real, -(1 / (r + 1j * x)).imag]],
    "01.2": [7.8, 100 * by_phasors(np.radians(-15), 1, 3, 0.95, 1.05).sum()],
    "01.3": [by_phasors],
    "01.4": [lambda P, *line: brentq(lambda t: by_phasors(t, *line)[0] - P, -1, 1)],
    "01.5": [110],
    "01.6": [" B "],
    "01.7": [110.2, sent_by_search(0.09, 0.08 / 0.0964, 0.3 / 0.0964, 1.06, 0.96)],
}
