"""Answers to sheet 06, as learners might write them. See docs/writing-checks.md."""

import networkx as nx
import numpy as np
from numpy.linalg import inv
from scipy.optimize import fsolve


def walked_loops(A):
    """With a node in the middle of each branch, networkx sees parallel branches too."""
    graph = nx.Graph([(("bus", i), ("branch", k)) for i, k in np.argwhere(A)])
    cycles = nx.cycle_basis(graph)
    C = np.zeros((A.shape[1], len(cycles)))
    for loop, cycle in enumerate(cycles):
        for (_, before), (kind, k) in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if kind == "branch":
                C[k, loop] = A[before, k]
    return C


def simple_graph_loops(A):
    C = walked_loops(A)
    has_parallel = np.unique(abs(A), axis=1).shape[1] < A.shape[1]
    return C[:, 1:] if has_parallel else C


def solver(x_sign=-1, loss_sign=1, ends=abs, last=np.arcsin, inverted=True):
    def solve(from_bus, to_bus, r, x, vm, P, slack):
        y = 1 / (r + 1j * x)
        g, b = (loss_sign * y.real, -y.imag) if inverted else (r, x)
        A = np.array([1.0 * (to_bus == i) - (from_bus == i) for i in range(len(vm))])
        C, keep, w = walked_loops(A), np.arange(len(vm)) != slack, vm[from_bus] * vm[to_bus]
        A, own = A[keep], (vm**2 * (abs(A) @ g))[keep]
        to_psi, J_inv = A.T @ inv(A * w * b @ A.T), inv(C.T / (w * b) @ C)
        psi, flows = 0 * x, np.zeros(C.shape[1])
        for _ in range(40):
            flows += x_sign * J_inv @ C.T @ np.arcsin(psi)
            psi = to_psi @ (P[keep] - own + ends(-A) @ (w * g * np.sqrt(1 - psi**2)))
            psi += C @ flows / (w * b)
        theta = np.zeros(len(vm))
        theta[keep] = np.linalg.lstsq(A.T, last(psi), rcond=None)[0]
        return theta

    return solve


def by_phasors(from_bus, to_bus, r, x, vm, P, slack):
    A = np.eye(len(vm))[from_bus] - np.eye(len(vm))[to_bus]
    Y = A.T / (r + 1j * x) @ A

    def mismatch(theta_r):
        v = vm * np.exp(1j * np.insert(theta_r, slack, 0))
        return np.delete((v * np.conj(Y @ v)).real - P, slack)

    return np.insert(fsolve(mismatch, np.zeros(len(vm) - 1)), slack, 0)


def circulating_by_phasors():
    x = np.append(np.full(9, 0.2), 0.3)
    ends = np.arange(10), np.roll(np.arange(10), -1)
    A = np.eye(10)[ends[0]] - np.eye(10)[ends[1]]
    wound = -2 * np.pi * np.arange(1, 10) / 10
    theta = fsolve(lambda t: (A.T @ (np.sin(A[:, 1:] @ t) / x))[1:], wound)
    return 100 * np.sin(-theta[0]) / x[0]


WRONG = {
    "06.1": [(0, "angles need not"), (71.83, "against"), (-0.0333, "radians"), (1.91, "sign")],
    "06.2": [
        (lambda A: abs(walked_loops(A)), "lack signs"),
        (lambda A: walked_loops(A).T, "swapped"),
        (simple_graph_loops, "A loop is missing"),
        (lambda A: np.tile(walked_loops(A), 2), "not independent"),
        (lambda A: np.linalg.svd(A)[2][:1].T, "not a closed loop"),
    ],
    "06.3": [
        (lambda x, s, C, d: x - inv(C.T / d @ C) @ C.T @ s, "arcsin is forgotten"),
        (lambda x, s, C, d: x - inv(C.T * d @ C) @ C.T @ np.arcsin(s), "needs the inverse"),
        (lambda x, s, C, d: -inv(C.T / d @ C) @ C.T @ np.arcsin(s), "change in x alone"),
    ],
    "06.4": [
        (123, "direct line"),
        (706, "proportional"),
        (195, "cubes"),
        (1.85, "per unit"),
        (382, "square of the load"),
    ],
    "06.5": [("a", "no loss at all"), ("c", "where it settles"), ("d", "already balance")],
    "06.6": [
        (solver(x_sign=1), "Look at the x-update"),
        (solver(x_sign=0), "KVL correction has no effect"),
        (solver(loss_sign=-1), "loss term has the wrong sign"),
        (solver(ends=lambda A: A), "A for |A|"),
        (solver(last=lambda psi: psi), "arcsin is forgotten"),
        (solver(inverted=False), "r and x where g and b"),
        (lambda *grid: np.degrees(solver()(*grid)), "in degrees"),
    ],
    "06.7": [
        (0, "ordinary solution"),
        (299.2, "sines add up"),
        (293.9, "same angle"),
        (2.777, "per unit"),
    ],
}

RIGHT = {
    "06.1": [-1.9],
    "06.2": [walked_loops, lambda A: np.linalg.svd(A)[2][len(A) - 1 :].T],
    "06.3": [
        lambda x, s, C, d: x - inv(C.T / (d * np.cos(np.arcsin(s))) @ C) @ C.T @ np.arcsin(s),
        lambda x, s, C, d: fsolve(lambda new: C.T @ np.arcsin(s + C @ (new - x) / d), x),
        lambda x, s, C, d: inv(C.T / d @ C) @ C.T @ (C @ x / d - np.arcsin(s)),
    ],
    "06.4": [184],
    "06.5": ["B"],
    "06.6": [solver(), by_phasors],
    "06.7": [277.7, circulating_by_phasors()],
}
