"""Sheet 12: the invariant set with loops."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ldcpf_edu.arrays import Floats
from ldcpf_edu.beyond.load_limits import largest_scale
from ldcpf_edu.beyond.meshed_certificate import certify_meshed
from ldcpf_edu.case.builders import ring
from ldcpf_edu.network.model import Network
from ldcpf_checker.exercise import Choice, Inputs, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_checker.wrong_lines import variant
from ldcpf_sheets.networks import meshes, trees, uniform

Ends = tuple[Floats, Floats]


def _h(psi: Floats) -> Floats:
    return 1 - np.sqrt(1 - psi**2)


def _e(psi: Floats) -> Floats:
    return np.arcsin(psi) - psi


def _product_range(matrix: Floats, bottom: Floats, top: Floats) -> Ends:
    plus, minus = np.maximum(matrix, 0), np.minimum(matrix, 0)
    return plus @ bottom + minus @ top, plus @ top + minus @ bottom


def _matrices(net: Network) -> Inputs:
    A_r, m = net.A_r.toarray(), net.case.n_branch
    S = net.solve(A_r).T
    psi_1 = S @ net.effective_injections(np.zeros(m))
    return {"psi_1": psi_1, "S": S, "H": S @ abs(A_r) * net.d_G, "K": np.eye(m) - S @ A_r * net.d_B}


def _trials(rng: np.random.Generator, nets: list[Network], *names: str) -> list[Trial]:
    trials = []
    for net in nets:
        matrices, m = _matrices(net), net.case.n_branch
        # The largest flow of any injections in the range gives a sine of about 0.6.
        middle, half = net.P_r, rng.uniform(0.2, 0.6, net.free.size) * abs(net.P_r).max()
        scale = 0.6 / (abs(matrices["S"] @ middle) + abs(matrices["S"]) @ half).max()
        inputs = matrices | {
            "low": -rng.uniform(0.1, 0.7, m).round(2),
            "high": rng.uniform(0.1, 0.7, m).round(2),
            "beta": rng.uniform(0.3, 0.8, m).round(2),
            "P_low": (scale * (middle - half)).round(2),
            "P_high": (scale * (middle + half)).round(2),
        }
        trials.append(Trial(net.case.name, {name: inputs[name] for name in names}))
    return trials


def _parallel_K(b_1: float, b_2: float) -> Floats:
    A_r, D_B = np.array([[-1.0, -1.0]]), np.diag([b_1, b_2])
    S = A_r.T / (b_1 + b_2)
    K = np.eye(2) - S @ A_r @ D_B
    return K.ravel()


PARALLEL = Value(
    id="12.1",
    title="The KVL matrix by hand",
    data={"b_1": 6.0, "b_2": 2.0},
    draw=lambda rng: {"b_1": uniform(rng, 2.5, 6, 1), "b_2": uniform(rng, 1.2, 2.2, 1)},
    right=_parallel_K,
    tol=0.005,
    wrong_lines={
        "K = S @ A_r @ D_B": "That is S A_r D_B. K is what it leaves of the identity matrix.",
        "return K.T.ravel()": "That is the transpose of K. D_B stands on the right, so it scales"
        " the columns.",
        "return abs(K).ravel()": "Those are the signs for lines that point opposite ways. Both"
        " point to the load.",
        "K *= 0": "K is zero on a tree only. Two parallel lines make a loop.",
    },
    unscreened={
        "return _parallel_K(b_2, b_1)": "The two weights have changed places, as they do if each is"
        " taken for a reactance.",
        "S = A_r.T": "S is missing the inverse of L_B.",
        "S = A_r.T * (1 / b_1 + 1 / b_2)": "That L_B joins the two weights as if the lines were in"
        " series.",
        "K = np.eye(2) - S @ A_r": "The factor D_B is missing.",
        "K = np.eye(2) - S @ A_r * D_B": "That multiplies by D_B entry by entry, which loses all"
        " that is off the diagonal.",
        "K = 1 - S @ A_r @ D_B": "That takes every entry from 1. The identity matrix has zeros off"
        " its diagonal.",
        "K = np.eye(2) + S @ A_r @ D_B": "The product has the wrong sign. A_r is in it twice, so"
        " its minus signs cancel.",
        "b_1 = b_2": "That is K for two equal lines. These differ.",
    },
    hints=[
        "There is one bus besides the slack, so A_r is the single row (-1, -1).",
        "L_B is then the number b_1 + b_2, and S is a column of two equal entries.",
    ],
    lesson="Each row adds up to zero: equal excesses on parallel lines leave no gap to correct.",
)


def _image(psi_1: Floats, H: Floats, K: Floats, low: Floats, high: Floats) -> Ends:
    beta = np.maximum(-low, high)
    least_h, most_h = np.zeros(len(beta)), _h(beta)
    least_e, most_e = _e(low), _e(high)
    least_loss, most_loss = _product_range(H, least_h, most_h)
    least_kvl, most_kvl = _product_range(K, least_e, most_e)
    return psi_1 - most_loss - most_kvl, psi_1 - least_loss - least_kvl


IMAGE = Function(
    id="12.2",
    title="Bounds on the image of a box",
    trials=lambda rng: _trials(rng, meshes(rng), "psi_1", "H", "K", "low", "high"),
    right=_image,
    wrong_lines={
        "return tuple(np.sort([psi_1 - H @ _h(end) - K @ _e(end) for end in (low, high)],"
        " axis=0))": (
            "Those are the images of two corners. H and K have entries of both signs, so each"
            " branch has a worst corner of its own."
        ),
        "least_h, most_h = _h(low), _h(high)": "You took h to run from h(low) to h(high). It is"
        " least at zero, inside the box.",
        "least_h, most_h = np.minimum(_h(low), _h(high)), _h(beta)": "You took h to be least at an"
        " end of the box. It is least at zero, inside the box.",
        "least_e, most_e = _e(-beta), _e(beta)": "That box is symmetric about zero. It is safe,"
        " but forgets the sign of the excess.",
        "K = 0 * K": "That leaves out K, as if the network were a tree.",
    },
    hints=[
        "First find the least and the most that each entry of h, and of e, can be in the box.",
        "np.maximum(K, 0) keeps the positive entries of K, and np.minimum(K, 0) the negative.",
        "Both terms are subtracted, so their largest values give the lower bound.",
    ],
    lesson="A few matrix products have bounded f on every point of the box.",
)


def _rate(H: Floats, K: Floats, beta: Floats) -> float:
    eta = np.arcsin(beta)
    N = abs(H) * np.tan(eta) + abs(K) * (1 / np.cos(eta) - 1)
    return abs(np.linalg.eigvals(N)).max()


RATE = Function(
    id="12.3",
    title="Find the bug: a rate too good",
    # On the trees, the largest eigenvalue is not the first.
    trials=lambda rng: _trials(rng, [*meshes(rng), *trees(rng)[2:]], "H", "K", "beta"),
    right=_rate,
    starter=Mistake(
        "It gives the rate at one corner of the box, and other points can be worse.",
        variant(_rate, "N = H * np.tan(eta) + K * (1 / np.cos(eta) - 1)"),
    ),
    wrong_lines={
        "N = abs(H * np.tan(eta) + K * (1 / np.cos(eta) - 1))": "The two terms can still cancel."
        " They do so at one corner, but not all over the box.",
        "return N.sum(axis=1).max()": "That is the largest row sum of N. It is safe, but larger"
        " than the spectral radius.",
        "N += abs(K)": "That is the slope of the arcsine. The excess is the arcsine less psi"
        " itself.",
    },
    hints=[
        "N must bound the size of every slope of f in the box. Can an entry of N be negative?",
        "The slope of h changes sign with psi, and that of e does not. May the two terms cancel?",
    ],
    lesson="A bound for a whole box may count on no cancellation that some point of it lacks.",
)


def _is_invariant(net: Network) -> bool:
    return certify_meshed(net).invariant


def _is_certified(net: Network) -> bool:
    return certify_meshed(net).holds


def _holds_its_image(net: Network) -> bool:
    psi_1, _, H, K = _matrices(net).values()
    low = high = 0 * psi_1
    for _ in range(200):
        lower, upper = _image(psi_1, H, K, low, high)
        low, high = np.minimum(low, lower), np.maximum(high, upper)
        if max(*-low, *high) >= 1:
            return False
    return True


@cache
def _limit_mw(r: float, x: float, passes: Callable[[Network], bool]) -> float:
    return 100 * largest_scale(Network(ring([-0.5, -0.5], r, [x, x, 2 * x])), passes)


def _other_ring_mw(r: float, x: float, middle: int) -> Floats:
    """The limits with reactances x, `middle` x and x, from a table: a search takes a second.

    A limit times x depends on r/x alone.
    """
    equal = [[158.0, 176.3], [141.9, 161.5], [125.2, 143.7]]
    long_middle = [[164.3, 180.9], [147.0, 164.6], [129.2, 144.7]]
    curves = np.polyfit([0.06, 0.16, 0.26], equal if middle == 1 else long_middle, 2)
    return np.polyval(curves, r / x) / x


def _limits_mw(r: float, x: float) -> list[float]:
    invariant = _limit_mw(r, x, _is_invariant)
    certified = _limit_mw(r, x, _is_certified)
    return [invariant, certified]


LIMITS = Value(
    id="12.4",
    title="What the run test adds",
    data={"r": 0.03, "x": 0.25},
    draw=lambda rng: {"r": uniform(rng, 0.02, 0.05, 3), "x": uniform(rng, 0.2, 0.3)},
    right=_limits_mw,
    tol=2,
    searched=True,
    unit="MW",
    wrong_lines={
        "return [invariant, invariant]": "The first is right. But the run test still passes"
        " after the box test has failed.",
        "return [certified, certified]": "The second is right. For the first, look at .invariant,"
        " not at .holds.",
        "return [invariant / 2, certified / 2]": "Those are the loads of one bus. Give the total"
        " of the two.",
    },
    unscreened={
        "invariant = _limit_mw(r, x, _holds_its_image)": "The first is where the box bursts."
        " Holding its image is part 1 only: .invariant also needs a rate below 1.",
        "return [2 * invariant, 2 * certified]": "Those count the total twice. certificate_at takes"
        " the total of both loads.",
        "return _other_ring_mw(r, x, 1)": "Those are for three equal lines. One has twice the"
        " reactance.",
        "return _other_ring_mw(r, x, 2)": "Those have the long line between the two loads. It joins"
        " bus 2 to the slack.",
    },
    hints=[
        "Raise the load in steps of 20 MW until an answer changes, then narrow it down.",
        "The first limit is where .invariant turns False, and the second where .holds does.",
    ],
    lesson="Between the two, the flat start is certified, but not every other start in the box.",
)


SHARPER = Choice(
    id="12.5",
    title="Would a cleverer box help?",
    right="b",
    openings={
        "a": "A certificate, if the box",
        "b": "Nothing: the solution",
        "c": "Nothing: there is no",
        "d": "A certificate, if the exact",
    },
    wrong={
        "a": "A tiny box has nearly the slope at the solution itself. What is that slope here?",
        "c": "Newton's method finds a solution at this load. It is the iteration that fails.",
        "d": "The bounds are cautious, but the cycle is real: the iteration does not converge.",
    },
    hints=[
        "A certificate that passes promises convergence. Does the iteration converge at 420 MW?",
        "Near the solution, what does one step do to a small error?",
    ],
    lesson="Past that load the method must change, for instance by taking shorter steps.",
)


def _box_for_all(S: Floats, K: Floats, P_low: Floats, P_high: Floats) -> Ends:
    first_low, first_high = _product_range(S, P_low, P_high)
    low, high = np.zeros(len(K)), np.zeros(len(K))
    steps = 100
    for _ in range(steps):
        least_kvl, most_kvl = _product_range(K, _e(low), _e(high))
        low, high = np.minimum(low, first_low - most_kvl), np.maximum(high, first_high - least_kvl)
    return low, high


WHOLE_YEAR = Function(
    id="12.6",
    title="One box for every load",
    trials=lambda rng: _trials(rng, meshes(rng), "S", "K", "P_low", "P_high"),
    right=_box_for_all,
    tol=1e-5,
    wrong_lines={
        "first_low, first_high = np.sort([S @ P_low, S @ P_high], axis=0)": (
            "That covers all injections lowest and all highest, which is enough on a tree. With"
            " loops, a branch between two buses carries most when one is high and the other low."
        ),
        "first_low, first_high = S @ P_low, S @ P_high": "S has negative entries, so the lowest"
        " injections do not give the lowest psi_first. Each branch has a worst case of its own.",
        "low, high = first_low - most_kvl, first_high - least_kvl": "You replace the box by the"
        " bounds on its image, and so lose the flat start. A side may only move outwards.",
        "first_low, first_high = [S @ (P_low + P_high) / 2] * 2": "That box is for the middle of"
        " the range only. psi_first has a range of its own.",
        "low, high = np.minimum(low, first_low - most_kvl - 1e-3),"
        " np.maximum(high, first_high - least_kvl + 1e-3)": "That keeps the lesson's extra of"
        " 0.001, which this exercise leaves out.",
        "steps = 1": "That holds every first iterate, but leaves no room for the KVL correction.",
        "steps = 2": "That makes room for one correction. The wider box allows a larger one: grow"
        " on.",
    },
    hints=[
        "Only psi_first = S P_r depends on the injections. What is its range on each branch?",
        "That is again a matrix times a vector with a range: split S as you split K.",
        "Grow from zero. The lowest psi_first goes in the lower bound, the highest in the upper.",
    ],
    lesson="N does not depend on the injections, so one rate below 1 now certifies them all.",
)

EXERCISES = [PARALLEL, IMAGE, RATE, LIMITS, SHARPER, WHOLE_YEAR]
