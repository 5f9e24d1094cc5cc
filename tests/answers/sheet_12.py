"""Answers to sheet 12, as learners might write them. See docs/writing-checks.md."""

from itertools import product

import numpy as np


def h(s):
    return 1 - np.cos(np.arcsin(s))


def e(s):
    return np.arcsin(s) - s


def term_by_term(matrix, bottom, top):
    terms = np.array([matrix * bottom, matrix * top])
    return terms.min(axis=0).sum(axis=1), terms.max(axis=0).sum(axis=1)


def by_middles(psi_1, H, K, low, high):
    half_h = np.maximum(h(low), h(high)) / 2
    middle = psi_1 - H @ half_h - K @ (e(low) + e(high)) / 2
    spread = abs(H) @ half_h + abs(K) @ (e(high) - e(low)) / 2
    return middle - spread, middle + spread


def corners(psi_1, H, K, low, high):
    a, b = (psi_1 - H @ h(psi) - K @ e(psi) for psi in (low, high))
    return np.minimum(a, b), np.maximum(a, b)


def symmetric(psi_1, H, K, low, high):
    beta = np.maximum(abs(low), abs(high))
    return by_middles(psi_1, H, K, -beta, beta)


def rate(combine, size=lambda N: max(abs(np.linalg.eig(N)[0])), less=1):
    def answer(H, K, beta):
        cos = np.sqrt(1 - beta**2)
        return size(combine(H @ np.diag(beta / cos), K @ np.diag(1 / cos - less)))

    return answer


def apart(loss, kvl):
    return abs(loss) + abs(kvl)


def box_for(days, steps=60):
    def answer(S, K, P_low, P_high):
        first = np.array([S @ P for P in days(P_low, P_high)])
        low, high = np.zeros((2, len(K)))
        for _ in range(steps):
            least, most = term_by_term(K, e(low), e(high))
            low = np.minimum(0, first.min(axis=0) - most)
            high = np.maximum(0, first.max(axis=0) - least)
        return low, high

    return answer


def every_corner(P_low, P_high):
    return product(*zip(P_low, P_high, strict=True))


def unsplit(S, K, P_low, P_high):
    low, high = np.zeros((2, len(K)))
    for _ in range(60):
        least, most = term_by_term(K, e(low), e(high))
        low, high = np.minimum(0, S @ P_low - most), np.maximum(0, S @ P_high - least)
    return low, high


def image_only(S, K, P_low, P_high):
    first_low, first_high = term_by_term(S, P_low, P_high)
    low, high = np.zeros((2, len(K)))
    for _ in range(60):
        least, most = term_by_term(K, e(low), e(high))
        low, high = first_low - most, first_high - least
    return low, high


WRONG = {
    "12.1": [
        ([0.75, 0.25, 0.75, 0.25], "identity"),
        ([0.25, -0.75, -0.25, 0.75], "transpose"),
        ([0.25, 0.25, 0.75, 0.75], "opposite ways"),
        ([0, 0, 0, 0], "make a loop"),
    ],
    "12.2": [
        (corners, "two corners"),
        (symmetric, "symmetric"),
        (lambda psi_1, H, K, low, high: by_middles(psi_1, H, 0 * K, low, high), "leaves out K"),
    ],
    "12.3": [
        (rate(lambda loss, kvl: abs(loss + kvl)), "still cancel"),
        (rate(apart, size=lambda N: np.linalg.norm(N, np.inf)), "row sum"),
        (rate(apart, less=0), "slope of the arcsine"),
    ],
    "12.4": [
        ([427, 427], "still passes"),
        ([483, 483], ".invariant"),
        ([214, 242], "one bus"),
        ([441, 483], "part 1 only"),
        ([4.27, 4.83], "per unit"),
        ([593, 671], "three equal lines"),
    ],
    "12.5": [("a", "tiny box"), ("c", "finds a solution"), ("d", "cycle is real")],
    "12.6": [
        (box_for(lambda low, high: [low, high]), "enough on a tree"),
        (box_for(lambda low, high: [(low + high) / 2]), "middle of the range"),
        (box_for(every_corner, steps=1), "no room"),
        (unsplit, "S has negative entries"),
        (image_only, "lose the flat start"),
    ],
}

RIGHT = {
    "12.1": [[1 / 4, -1 / 4, -3 / 4, 3 / 4]],
    "12.2": [by_middles],
    "12.3": [rate(apart)],
    "12.4": [[426, 484]],
    "12.5": ["(b)"],
    "12.6": [box_for(every_corner)],
}
