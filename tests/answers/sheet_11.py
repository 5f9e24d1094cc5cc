"""Answers to sheet 11, as learners might write them. See docs/writing-checks.md."""

import numpy as np


def update(scale):
    def answer(L_inv, a, d, y):
        z = L_inv @ a
        return (L_inv + scale(d, a @ z) * np.outer(z, z)) @ y

    return answer


def factors(loss_term=1):
    def answer(A_r, d_B, d_G, eta):
        slope = np.diag(d_G * np.sin(eta))
        M = A_r @ np.diag(d_B * np.cos(eta)) @ A_r.T + loss_term * abs(A_r) @ slope @ A_r.T
        return 2 * (slope @ A_r.T).sum(axis=0) @ np.linalg.inv(M)

    return answer


def from_scratch(first=1, second=1):
    def answer(L_inv, a1, d1, a2, d2, y):
        lost = first * d1 * np.outer(a1, a1) + second * d2 * np.outer(a2, a2)
        return np.linalg.solve(np.linalg.inv(L_inv) - lost, y)

    return answer


def added_up(*grid):
    return from_scratch(1, 0)(*grid) + from_scratch(0, 1)(*grid) - from_scratch(0, 0)(*grid)


def in_turn(new_z=True):
    def answer(L_inv, a1, d1, a2, d2, y):
        delta, z = (from_scratch(1, 0)(L_inv, a1, d1, a2, d2, side) for side in (y, a2))
        z = z if new_z else L_inv @ a2
        return delta + z * (a2 @ delta) / (1 / d2 - a2 @ z)

    return answer


WRONG = {
    "11.1": [
        (352.9, "all that line 1"),
        (176.5, "equally"),
        (100.8, "line 3's share"),
        (428.6, "new flow"),
        (103.8, "denominator"),
    ],
    "11.2": [
        (update(lambda d, az: 0), "intact grid"),
        (update(lambda d, az: -d / (1 + d * az)), "second copy"),
        (update(lambda d, az: d), "denominator is missing"),
    ],
    "11.3": [
        (lambda *state: -factors()(*state), "sign"),
        (lambda *state: np.append(0, factors()(*state)), "Wrong shape"),
        (factors(0), "is gone"),
    ],
    "11.4": [
        (56.17, "fixed"),
        (67.59, "base load"),
        (38.47, "wrong sign"),
        (21.53, "loss alone"),
        (44.16, "penalty factor"),
    ],
    "11.5": [("a", "identity"), ("b", "updates the losses"), ("c", "term u")],
    "11.6": [
        (added_up, "happened alone"),
        (in_turn(False), "intact grid's z"),
        (from_scratch(1, 0), "Only the first"),
    ],
}

RIGHT = {
    "11.1": [600 * (5 / 7 - 5 / 17)],
    "11.2": [update(lambda d, az: 1 / (1 / d - az))],
    "11.3": [factors()],
    "11.4": [81.53],
    "11.5": ["D"],
    "11.6": [from_scratch(), in_turn()],
}
