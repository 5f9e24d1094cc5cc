"""Answers to sheet 10, as learners might write them. See docs/writing-checks.md."""

import numpy as np
from scipy.optimize import brentq

import ldcpf_edu as ld


def reactive(cos_ends=abs, sin_ends=lambda A: A, sign=1):
    def answer(A, g, b, w, V, psi):
        shared = cos_ends(A) @ (w * b * np.cos(np.arcsin(psi)))
        return V**2 * (abs(A) @ b) - shared - sign * sin_ends(A) @ (w * g * psi)

    return answer


def by_phasors(A, g, b, w, V, psi):
    Q = np.zeros(len(V))
    for bus, branch in zip(*np.nonzero(A), strict=True):
        turn = np.exp(1j * A[bus, branch] * np.arcsin(psi[branch]))
        Q[bus] += ((g[branch] + 1j * b[branch]) * (V[bus] ** 2 - w[branch] * turn)).imag
    return Q


def stepper(weights):
    def answer(A, r, x, pq, V, dQ):
        inverse = np.zeros((len(V), len(V)))
        inverse[np.ix_(pq, pq)] = np.linalg.inv((A * weights(r, x) @ A.T)[np.ix_(pq, pq)])
        return V + inverse @ (dQ / V)

    return answer


def capacitor_by_ac():
    """The shunt at which the full AC power flow gives the voltage that is asked for."""
    line = ld.two_bus(P=-0.8, r=0.1, x=0.2).replace(bus_type=[1, 3], q_load=[0.3, 0])
    return 100 * brentq(lambda b: ld.ac_power_flow(line.replace(b_shunt=[b, 0])).vm[0] - 0.95, 0, 1)


WRONG = {
    "10.1": [
        (0.94, "angle step comes first"),
        (0.8048, "by b"),
        (1.0038, "wrong sign"),
        (1.1562, "risen"),
    ],
    "10.2": [
        (reactive(sign=0), "missing"),
        (reactive(cos_ends=lambda A: A), "cosine term uses A"),
        (reactive(sin_ends=abs), "sine term uses |A|"),
    ],
    "10.3": [
        (lambda *grid: stepper(lambda r, x: 1 / x)(*grid)[grid[3]], "all buses"),
        (stepper(lambda r, x: x), "upside down"),
        (stepper(lambda r, x: 1 / abs(r + 1j * x)), "still depend on r"),
    ],
    "10.4": [
        (16.06, "one iteration"),
        (0, "step on"),
        (3.26, "set points"),
        (0.1486, "radians"),
        (9.43, "stored in the case"),
    ],
    "10.5": [("a", "shortfall is zero"), ("c", "does not use"), ("d", "lengthen")],
    "10.6": [(55.4, "supplies at V"), (28.1, "need alone"), (65.9, "lossless angle")],
}

RIGHT = {
    "10.1": [0.844],
    "10.2": [by_phasors, reactive()],
    "10.3": [stepper(lambda r, x: 1 / x)],
    "10.4": [8.52],
    "10.5": ["(B)"],
    "10.6": [61.4, capacitor_by_ac()],
}
