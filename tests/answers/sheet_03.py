"""Answers to sheet 03, as learners might write them. See docs/writing-checks.md."""

import numpy as np
from scipy import sparse
from scipy.optimize import fsolve


def filled(start, end, offset=0):
    def incidence(from_bus, to_bus, n_bus):
        A = np.zeros((n_bus, len(to_bus)), dtype=int)
        for k in range(len(to_bus)):
            A[from_bus[k] - offset][k], A[to_bus[k] - offset][k] = start, end
        return A

    return incidence


def low_to_high(from_bus, to_bus, n_bus):
    return sparse.csr_array(filled(1, -1)(*np.sort([from_bus, to_bus], axis=0), n_bus))


def stamped(A, b, vm):
    L = np.zeros((len(vm), len(vm)))
    for column, susceptance in zip(A.T, b, strict=True):
        ends = np.flatnonzero(column)
        L[np.ix_(ends, ends)] += susceptance * vm[ends].prod() * np.array([[1, -1], [-1, 1]])
    return L


def without(L, bus):
    return np.delete(np.delete(L, bus, 0), bus, 1)


def eta(A_r, d_B, P_r):
    return np.arcsin(np.linalg.inv(A_r) @ P_r / d_B)


def rows_replaced(factor=1, count=None):
    def angles(A, d_B, P, held, held_theta):
        M, y = A * d_B @ A.T, P.copy()
        M[held[:count]], y[held[:count]] = np.eye(len(P))[held[:count]], factor * held_theta[:count]
        theta = np.linalg.inv(M) @ y
        theta[held[:count]] = held_theta[:count]
        return theta

    return angles


WRONG = {
    "03.1": [
        (filled(1, 1), "That is |A|"),
        (filled(1, -1, offset=1), "one row too high"),
        (filled(1, 0), "Column 0"),
        (lambda *ends: filled(1, -1)(*ends).T, "swapped"),
        (lambda *ends: filled(1, -1)(*ends)[1:], "a row is missing"),
    ],
    "03.2": [
        (90, "shortest path"),
        (21.8, "in series"),
        (30, "round by bus 2"),
        (0.6, "per unit"),
        (74.7, "three equal lines"),
    ],
    "03.3": [
        (lambda A, b, vm, slack: stamped(A, b, vm), "left in"),
        (lambda A, b, vm, slack: without(stamped(A, b, vm**0), slack), "voltages are left out"),
        (lambda A, b, vm, slack: abs(without(stamped(A, b, vm), slack)), "A, not |A|"),
    ],
    "03.4": [
        (lambda A, d, P: np.linalg.inv(A @ np.diag(d) @ A.T) @ P, "arcsin is forgotten"),
        (eta, "across the branches"),
        (lambda A, d, P: np.rad2deg(eta(A, d, P) @ np.linalg.inv(A)), "in degrees"),
    ],
    "03.5": [
        (0.114, "to add"),
        (0.42, "other path"),
        (0.129, "angle across the line fixed"),
        (4.667, "susceptance"),
    ],
    "03.6": [("a", "unknown, not zero"), ("b", "saves nothing"), ("c", "square on any network")],
    "03.7": [
        (lambda *grid: np.degrees(rows_replaced()(*grid)), "in degrees"),
        (rows_replaced(0), "were zero"),
        (rows_replaced(count=1), "Only the first"),
    ],
}

RIGHT = {
    "03.1": [filled(-1, 1), low_to_high],
    "03.2": [90 * 4 / (4 + 2), 112 * 5 / (5 + 3)],
    "03.3": [lambda A, b, vm, slack: without(stamped(A, b, vm), slack)],
    "03.4": [lambda A, d, P: fsolve(lambda t: A @ (d * np.sin(A.T @ t)) - P, 0 * P, xtol=1e-12)],
    "03.5": [0.215],
    "03.6": ["d)"],
    "03.7": [rows_replaced()],
}
