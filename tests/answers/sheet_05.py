"""Answers to sheet 05, as learners might write them. See docs/writing-checks.md."""

import math
from itertools import product

import numpy as np
from numpy.linalg import inv, norm

import ldcpf_edu as ld


def norms(matrix=np.inf, ends=abs):
    def gamma_rho(A, d_B, d_G, P):
        to_psi = A.T @ inv(A @ np.diag(d_B) @ A.T)
        return norm(to_psi @ P, np.inf), norm(to_psi @ ends(A) @ np.diag(d_G), matrix)

    return gamma_rho


def repeated_bound(gamma, rho, sign=1, steps=500):
    beta = 0
    for _ in range(steps):
        beta = gamma + sign * rho * (1 - math.sqrt(1 - beta**2))
    return beta


def first_below(bound):
    return lambda gamma, c, tol: next(k for k in range(999) if bound(gamma, c, k) <= tol)


def worst_of(candidates):
    return lambda A, d_B, low, high: max(
        norm(inv(A * d_B) @ P, np.inf) for P in candidates(low, high)
    )


WRONG = {
    "05.1": [
        ([0.3, 0.2], "single line"),
        ([0.3, 0.4], "largest entry"),
        ([0.175, 0.6], "carries both"),
        ([-0.3, 0.6], "never negative"),
    ],
    "05.2": [
        (norms(ends=lambda A: A), "A for |A|"),
        (norms(matrix=1), "columns"),
        (lambda *net: norms()(*net)[::-1], "reverse order"),
    ],
    "05.3": [
        (
            lambda g, r: np.roots([1 + r * r, -2 * (g + r), g * g + 2 * g * r]).real.max(),
            "beta_plus",
        ),
        (lambda g, r: repeated_bound(g, r, sign=-1), "wrong sign"),
        (lambda g, r: repeated_bound(g, r, steps=2), "one step"),
    ],
    "05.4": [
        (lambda gamma, c, tol: 81, "same result"),
        (lambda gamma, c, tol: math.floor(math.log(gamma / (1 - c) / tol, c)), "sign"),
        (first_below(lambda gamma, c, k: gamma * c ** (k - 1)), "One extra step"),
    ],
    "05.5": [
        ([179, 125], "reverse order"),
        ([125, 125], "goes on working"),
        ([125, 233], "limit of one line"),
        ([1.25, 1.79], "per unit"),
        ([233, 233], "single line"),
    ],
    "05.6": [("a", "not necessary"), ("b", "never predicts"), ("d", "nothing can be promised")],
    "05.7": [
        (worst_of(lambda low, high: [low]), "heaviest load only"),
        (worst_of(lambda low, high: [high]), "P_high only"),
        (worst_of(lambda *ends: [np.abs(ends).max(axis=0)]), "too large"),
    ],
}

RIGHT = {
    "05.1": [np.array([1.2 / 4, 3 * 0.2])],
    "05.2": [norms()],
    "05.3": [repeated_bound, lambda gamma, rho: ld.certificate_for(gamma, rho).beta_minus],
    "05.4": [first_below(lambda gamma, c, k: gamma * c**k / (1 - c))],
    "05.5": [[124, 178]],
    "05.6": ["c."],
    "05.7": [worst_of(lambda low, high: product(*zip(low, high, strict=True)))],
}
