"""Answers to sheet 09, as learners might write them. See docs/writing-checks.md."""

import numpy as np


def by_loop(running=lambda status: status):
    def injections(load_mw, gen_at, gen_mw, status, base):
        power = [-load for load in load_mw]
        for bus, mw, on in zip(gen_at, gen_mw, status, strict=True):
            power[bus] += mw * running(on)
        return [mw / base for mw in power]

    return injections


def status_only(load_mw, gen_at, gen_mw, status, base):
    generation = np.zeros(len(load_mw))
    generation[gen_at] = gen_mw * status
    return (generation - load_mw) / base


WRONG = {
    "09.1": [
        (17.1, "in ohms"),
        (0.393, "100 MVA"),
        (0.589, "phase voltage"),
        (0.0044, "kilometre"),
    ],
    "09.2": [
        (lambda ids, labels: np.where(np.isin(ids, labels))[0], "each bus once"),
        (lambda ids, labels: labels - 1, "Subtracting 1"),
        (lambda ids, labels: np.searchsorted(np.sort(ids), labels), "sorted"),
    ],
    "09.3": [
        (status_only, "only the last"),
        (lambda *grid: -np.array(by_loop()(*grid)), "sign"),
        (by_loop(running=lambda status: 1), "switched off"),
    ],
    "09.4": [
        (0.0, "magnitudes from AC"),
        (1.92, "press Solve"),
        (2.13, "reactive power"),
        (0.80, "textbook"),
    ],
    "09.5": [("a", "already below"), ("c", "KVL correction is on"), ("d", "as lossy as before")],
    "09.6": [
        ([0.075, 0.796], "base power only"),
        ([0.069, 0.729], "upside down"),
        ([0.082, 0.874], "whole impedance"),
        ([0.078, 0.833], "not squared"),
    ],
}

RIGHT = {
    "09.1": [0.196],
    "09.2": [
        lambda ids, labels: [ids.index(label) for label in labels],
        lambda ids, labels: [np.flatnonzero(ids == label)[0] for label in labels],
        lambda ids, labels: [list(ids).index(label) for label in labels],
    ],
    "09.3": [by_loop()],
    "09.4": [2.53],
    "09.5": ["B"],
    "09.6": [[0.082, 0.871]],
}
