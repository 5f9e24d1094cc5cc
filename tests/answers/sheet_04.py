"""Answers to sheet 04, as learners might write them. See docs/writing-checks.md."""

import numpy as np
from scipy.optimize import fsolve


def bus_by_bus(psi, A_r, g, d_G, P_r, V_r):
    return [
        P - sum(g[k] * V**2 - d_G[k] * np.cos(np.arcsin(psi[k])) for k in np.flatnonzero(row))
        for row, P, V in zip(A_r, P_r, V_r, strict=True)
    ]


def in_place(psi, A_r, g, d_G, P_r, V_r):
    P_r -= V_r**2 * (abs(A_r) @ g) - abs(A_r) @ (d_G * np.sqrt(1 - psi**2))
    return P_r


def solver(sign=1, ends=abs, last=lambda A, psi: np.linalg.inv(A.T) @ psi):
    def solve(A, d_B, d_G, P, G, steps=60):
        inverse, psi = np.linalg.inv(A @ np.diag(d_B) @ A.T), 0 * d_B
        for _ in range(steps):
            psi = A.T @ inverse @ (P - sign * (G - ends(A) @ np.diag(d_G) @ (1 - psi**2) ** 0.5))
        return last(A, psi)

    return solve


def with_arcsin(A, psi):
    return np.linalg.inv(A.T) @ np.arcsin(psi)


def by_root_finding(A, d_B, d_G, P, G):
    def mismatch(theta):
        return A @ (d_B * np.sin(A.T @ theta)) + G - abs(A) @ (d_G * np.cos(A.T @ theta)) - P

    return fsolve(mismatch, 0 * P)


def by_balance(share=1, slack_half=True):
    def extra(A, d_B, d_G, P, local):
        def halves(theta):
            return d_G * (1 - np.cos(A.T @ theta))

        def covered(theta):
            return 2 * halves(theta).sum() if slack_half else (abs(A) @ halves(theta)).sum()

        def mismatch(theta):
            given = P + share * covered(theta) * np.eye(len(P))[local]
            return A @ (d_B * np.sin(A.T @ theta)) + abs(A) @ halves(theta) - given

        return (share or 1) * covered(fsolve(mismatch, 0 * P, xtol=1e-11))

    return extra


WRONG = {
    "04.1": [
        ([-39.5, -37.6], "wrong sign"),
        ([-70.9, -44.8], "count twice"),
        ([-58.0, -42.4], "two branches"),
        ([-0.605, -0.424], "per unit"),
        (-60.5, "Wrong shape"),
        ([-60.2, -42.4], "estimate"),
    ],
    "04.2": [
        (in_place, "changes its input P_r in place"),
        (
            lambda s, A, g, d, P, V: P - V**2 * (abs(A) @ g) + A @ (d * (1 - s**2) ** 0.5),
            "A for |A|",
        ),
        (lambda s, A, g, d, P, V: 2 * P - bus_by_bus(s, A, g, d, P, V), "wrong sign"),
        (lambda s, A, g, d, P, V: P - abs(A) @ (d * (1 - np.sqrt(1 - s**2))), "equal voltages"),
    ],
    "04.3": [
        (solver(last=with_arcsin), "That is L-MDCPF"),
        (lambda *net: np.degrees(solver()(*net)), "in degrees"),
        (lambda *net: solver()(*net[:-1], 1), "first step alone"),
    ],
    "04.4": [
        (solver(), "arcsin is forgotten"),
        (solver(sign=-1, last=with_arcsin), "wrong sign"),
        (solver(ends=lambda A: A, last=with_arcsin), "A for |A|"),
        (solver(last=lambda A, psi: np.arcsin(psi)), "across the branches"),
        (lambda *net: np.degrees(by_root_finding(*net)), "in degrees"),
    ],
    "04.5": [(0.7, "DCPF or the MDCPF"), (12, "no solution left"), (5.5, "increase")],
    "04.6": [("b", "can be negative"), ("c", "Nothing inverts"), ("d", "Nothing was approximated")],
    "04.7": [
        (by_balance(0), "slack supplies it"),
        (by_balance(0.5), "half of the loss"),
        (by_balance(slack_half=False), "halves are loss too"),
    ],
}

RIGHT = {
    "04.1": [(-60.5, -42.4)],
    "04.2": [lambda *net: np.c_[bus_by_bus(*net)], bus_by_bus],
    "04.3": [solver()],
    "04.4": [by_root_finding, solver(last=with_arcsin)],
    "04.5": [6.5],
    "04.6": ["A"],
    "04.7": [by_balance()],
}
