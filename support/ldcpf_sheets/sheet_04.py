"""Sheet 04: radial networks."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from ldcpf_edu.arrays import Floats, largest
from ldcpf_edu.case.load import load_case
from ldcpf_edu.network.model import Network
from ldcpf_edu.solvers.catalogue import solve
from ldcpf_edu.solvers.newton import newton
from ldcpf_checker.exercise import Choice, Mistake, Value
from ldcpf_checker.function import Function, Trial
from ldcpf_sheets.networks import meshes, random_psi, trees, trial_on, trials_on, uniform


def _effective_mw(P_1: float, P_2: float, g: float, psi_01: float, psi_12: float) -> list[float]:
    psi = np.array([psi_01, psi_12])
    cosine = np.sqrt(1 - psi**2)
    half_loss_01, half_loss_12 = g * (1 - cosine)
    share_1 = half_loss_01 + half_loss_12
    share_2 = half_loss_12
    return [P_1 - 100 * share_1, P_2 - 100 * share_2]


SHARES = Value(
    id="04.1",
    title="Who pays for the loss",
    data={"P_1": -50.0, "P_2": -40.0, "g": 1.2, "psi_01": 0.36, "psi_12": 0.2},
    draw=lambda rng: {
        "P_1": uniform(rng, -70, -40, 0),
        "P_2": uniform(rng, -50, -30, 0),
        "g": uniform(rng, 1, 1.5, 1),
        "psi_01": uniform(rng, 0.3, 0.45),
        "psi_12": uniform(rng, 0.15, 0.25),
    },
    right=_effective_mw,
    tol=0.06,
    unit="MW",
    wrong_lines={
        "return [P_1 + 100 * share_1, P_2 + 100 * share_2]": "The loss term has the wrong sign. A"
        " loss acts as an extra load.",
        "g = 2 * g": "Each bus is charged a whole loss, so the losses count twice.",
        "share_1 = half_loss_01": "Bus 1 touches two branches, and pays a share of each.",
        "share_1 = 2 * half_loss_01; share_2 *= 2": "You charged each loss to the far end. Both"
        " ends share it.",
        "share_1 = half_loss_01 - half_loss_12": "A share has the sign of A, not |A|. Loss has no"
        " direction.",
    },
    unscreened={
        "share_1 += half_loss_12 - P_2 / 100": "Bus 1 has been given bus 2's load too. That is"
        " the flow into it, not its injection.",
        "return [P_1, P_2]": "Those are the given injections. The losses are still to be taken"
        " from them.",
        "return [P_1 - share_1, P_2 - share_2]": "The losses are in per unit, and the injections"
        " in MW.",
        "P_1 = 0; P_2 = 0": "Those are the buses' shares of the loss. The effective injections"
        " include the loads.",
        "cosine = np.cos(psi)": "You took the cosine of psi, but psi is already a sine, not an"
        " angle.",
        "cosine = 1 - psi**2 / 2": "That has the estimate psi^2/2 for the loss, in place of the"
        " root.",
        "cosine = 1 - psi**2": "That takes each end's share as g psi^2. Either the root is missing,"
        " or that is the estimate of a whole loss.",
        "cosine += 1": "That adds the cosine terms alone. The term G_diag V^2 is missing.",
        "g = g / 2": "That halves the loss twice. g (1 - cos) is already one end's half.",
        "share_1 = 2 * half_loss_01 + half_loss_12": "Bus 1 has been charged the slack's half of"
        " the first loss too.",
        "share_1 = half_loss_01 + 2 * half_loss_12": "Bus 1 has been charged all of the second"
        " branch's loss. Bus 2 pays half.",
        "share_2 = share_1": "Bus 2 pays as much as bus 1, though it touches one branch only.",
        "share_1 = 2 * half_loss_12; share_2 = 0": "You charged each loss to the sending end. Both"
        " ends share it.",
        "P_1 = -P_1; P_2 = -P_2": "That takes the loads as positive injections. They have their"
        " signs already.",
    },
    hints=[
        "With both ends at 1 p.u., a branch loses 2 g (1 - sqrt(1 - psi^2)), in per unit.",
        "Each end pays half. List the branches that touch bus 1, then those that touch bus 2.",
    ],
    lesson="Half of the first branch's loss is left over. It is drawn at the slack itself.",
).revised()


def _effective(
    psi: Floats, A_r: Floats, g: Floats, d_G: Floats, P_r: Floats, V_r: Floats
) -> Floats:
    G_diag = abs(A_r) @ g
    cosine = np.sqrt(1 - psi**2)
    cosine_term = abs(A_r) @ (d_G * cosine)
    return P_r - G_diag * V_r**2 + cosine_term


def _effective_trials(rng: np.random.Generator) -> list[Trial]:
    names = "psi", "A_r", "g", "d_G", "P_r"
    nets = [*trees(rng), *meshes(rng)[:1]]
    return [trial_on(net, *names, psi=random_psi(rng, net), V_r=net.vm[net.free]) for net in nets]


EFFECTIVE_INJECTIONS = Function(
    id="04.2",
    title="The effective injections",
    trials=_effective_trials,
    right=_effective,
    unit="pu",
    wrong_lines={
        "g = -g; d_G = -d_G": "The loss term has the wrong sign: a larger angle should leave a bus"
        " less power.",
        "cosine_term = A_r @ (d_G * cosine)": "You used A for |A|. Loss has no direction: both"
        " ends of a branch pay.",
        "G_diag = A_r @ g; cosine_term = A_r @ (d_G * cosine)": "You used A for |A| in both terms."
        " Loss has no direction: both ends of a branch pay.",
        "G_diag = abs(A_r) @ d_G": "G_diag is made from g. d_G has the voltages in it already, so"
        " they count twice.",
        "G_diag = 0": "The term G_diag V_r^2 is missing.",
        "G_diag = abs(A_r) @ d_G; V_r = 1": "This holds for equal voltages only. G_diag is made"
        " from g, and V_r^2 multiplies it.",
        "cosine = np.cos(psi)": "You took the cosine of psi, but psi is already a sine, not an"
        " angle.",
    },
    hints=[
        "abs(A_r) @ v adds up, at each bus, the entries of v on the branches that touch it.",
        "Use that twice: on g, to get G_diag, and on d_G times the cosines.",
    ],
    lesson="This is all that the method knows about loss. The rest is a lossless solve.",
)


def _l_dcpf(
    A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats, G_diag_V2: Floats, steps: int
) -> Floats:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    theta = np.zeros(len(P_r))
    for _ in range(steps):
        eta = A_r.T @ theta
        P_k = P_r - G_diag_V2 + abs(A_r) @ (d_G * np.sqrt(1 - eta**2))
        theta = np.linalg.solve(L_B, P_k)  # type: ignore[assignment]
    return theta


def _l_mdcpf(A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats, G_diag_V2: Floats) -> np.ndarray:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    psi = np.zeros(len(d_B))
    for _ in range(50):
        cosine = np.sqrt(1 - psi**2)
        P_k = P_r - G_diag_V2 + abs(A_r) @ (d_G * cosine)
        psi = A_r.T @ np.linalg.solve(L_B, P_k)
    eta = np.arcsin(psi)
    return np.linalg.solve(A_r.T, eta)


_ARRAYS = ("A_r", "d_B", "d_G", "P_r", "G_diag_V2")


def _faulty_l_dcpf(
    A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats, G_diag_V2: Floats, steps: int
) -> Floats:
    L_B = A_r @ np.diag(d_B) @ A_r.T
    theta, P_k = np.zeros(len(P_r)), P_r
    for _ in range(steps):
        eta = A_r.T @ theta
        P_k = P_k - G_diag_V2 + abs(A_r) @ (d_G * np.sqrt(1 - eta**2))
        theta = np.linalg.solve(L_B, P_k)  # type: ignore[assignment]
    return theta


def _short_runs(rng: np.random.Generator) -> list[Trial]:
    runs = zip(trees(rng), (3, 4, 2, 5), strict=True)
    trials = [trial_on(net, *_ARRAYS, steps=steps) for net, steps in runs]
    mixed = trials[2].inputs
    P_r = mixed["A_r"] * mixed["d_B"] @ mixed["A_r"].T @ [0.05, -0.04, 0.03, -0.05, 0.04]
    return [*trials, Trial("a tree with angles of both signs", mixed | {"P_r": P_r.round(2)})]


PILING_UP = Function(
    id="04.3",
    title="Find the bug: losses that pile up",
    trials=_short_runs,
    right=_l_dcpf,
    unit="rad",
    starter=Mistake(
        "Its first step is right, but then the angles drift and never settle.", _faulty_l_dcpf
    ),
    wrong_lines={
        "eta = 0": "That is the result of the first step alone: the loss is never brought up to"
        " date.",
        "return np.linalg.solve(A_r.T, np.arcsin(A_r.T @ theta))": "That is L-MDCPF. L-DCPF takes"
        " no arcsine: its bug lies elsewhere.",
    },
    hints=[
        "Print the injections at each step. The loss barely changes, so should they?",
        "Each step's loss replaces the last estimate. It is not a further loss.",
    ],
    lesson="Every step starts again from the true injections. Only the angles are carried over.",
)


RADIAL_SOLVER = Function(
    id="04.4",
    title="L-MDCPF on a tree",
    points=4,
    trials=lambda rng: trials_on([*trees(rng), _feeder(uniform(rng, 2, 6))], *_ARRAYS),
    right=_l_mdcpf,
    tol=1e-6,
    unit="rad",
    wrong_lines={
        "eta = psi": "The arcsin is forgotten, so this is L-DCPF.",
        "d_G = -d_G; G_diag_V2 = -G_diag_V2": "The loss term has the wrong sign. A loss acts as an"
        " extra load.",
        "P_k = P_r - G_diag_V2 + A_r @ (d_G * cosine)": "You used A for |A|. Loss has no"
        " direction: both ends of a branch pay.",
        "cosine = 1": "That is the result of the first step alone: the loss is never brought up to"
        " date.",
        "cosine = np.cos(psi)": "You took the cosine of psi, but psi is already a sine, not an"
        " angle.",
        "return np.arcsin(np.linalg.solve(A_r.T, psi))": "You took the arcsine of the buses'"
        " angles. The sine belongs to the branches.",
        "return eta": "Those are the angles across the branches. One more step gives the buses'"
        " angles.",
        "return psi": "That is psi. Turn it into the angles of the branches, and then of the"
        " buses.",
    },
    hints=[
        "Keep psi, one entry per branch. In the loop, find P_r[k] and then the next psi.",
        "The lossless step is psi = A_r.T @ np.linalg.solve(L_B, P_k).",
        "After the loop, solve A_r.T theta_r = arcsin(psi). On a tree, A_r is square.",
    ],
    lesson="When it converges, that is the exact answer for the magnitudes given, on any feeder.",
)


def _feeder(scale: float) -> Network:
    return Network(load_case("ieee37").scaled(scale), voltages="flat")


_kept_feeder = cache(_feeder)


@cache
def _errors(scale: float, method: str = "l-dcpf") -> Floats:
    """In degrees, at each bus."""
    base = _kept_feeder(1)
    net = base.with_injections(scale * base.P)
    return np.degrees(abs(solve(net, method).theta - newton(net).theta))


def _scale_at(limit: float, method: str, size: Callable[[Floats], float] = largest) -> float:
    """The multiple of the feeder's load at which `method` is `limit` degrees off."""
    return scipy.optimize.brentq(lambda s: size(_errors(s, method)) - limit, 0.1, 11.9, xtol=0.005)


def _largest_scale(limit: float) -> float:
    return _scale_at(limit, "l-dcpf")


_NO_LOSSES = "That is where the DCPF or the MDCPF reaches the limit. L-DCPF goes much further."
_NEVER_STOPPED = (
    "That looks like the end of a search whose error is in radians, and so stays small."
)

CHEAPER_METHOD = Value(
    id="04.5",
    title="How far the cheaper method goes",
    data={"limit": 0.05},
    draw=lambda rng: {"limit": uniform(rng, 0.01, 0.15, 3)},
    right=_largest_scale,
    tol=0.1,
    wrong_lines={
        "return _scale_at(limit, 'dcpf')": _NO_LOSSES,
        "return 11.97": "That is where the feeder has no solution left. L-DCPF passes the limit"
        " earlier. Is your error in degrees, as the limit is?",
        "return _scale_at(limit, 'l-dcpf') - 1": "That is 1 short, as the increase over the base"
        " load would be. The multiple itself is asked for.",
    },
    unscreened={
        "return (limit / _errors(1).max()) ** (1 / 3)": "That is about where the law of cubes"
        " points. It only aims the next try.",
        "return (limit / _errors(2).max()) ** (1 / 3) * 2": "That is about where the law of cubes"
        " points. It only aims the next try.",
        "return (limit / _errors(1).max()) ** (1 / 2)": "That takes the error to grow as the square"
        " of the load. It grows faster.",
        "return limit / _errors(1).max()": "That takes the error to be proportional to the load. It"
        " grows much faster.",
        "return _scale_at(limit, 'l-dcpf', np.mean)": "That is where the mean error reaches the"
        " limit. The limit is for the worst bus.",
        **{f"return {end}": _NEVER_STOPPED for end in (11, 11.5, 11.8)},
        "return np.floor(10 * _scale_at(limit, 'dcpf')) / 10": _NO_LOSSES,
    },
    searched=True,
    hints=[
        "Change the method to ld.lossy_dcpf. Double the load until the error passes the limit.",
        "The error grows roughly as the cube of the load. Use that to aim your next try.",
    ],
    lesson="On this feeder the loss matters long before the bend of the sine does.",
)


NO_DIRECTION = Choice(
    id="04.6",
    title="Why |A| and not A",
    right="a",
    openings={
        "a": "A flow leaves one end",
        "b": "Power cannot be negative",
        "c": "A has no inverse, and",
        "d": "It is an approximation",
    },
    wrong={
        "b": "Flows can be negative, and A_r D_B psi keeps their signs. Only the loss uses |A|.",
        "c": "Nothing inverts |A|. The only matrix that is inverted is L_B, which is built from A.",
        "d": "Nothing was approximated: the converged answer has no mismatch at all.",
    },
    hints=[
        "Reverse the direction in which one branch is listed. What should change physically?",
        "Reversing it flips the sign of eta. What does that do to its sine, and to its cosine?",
    ],
    lesson="Odd terms go with A and even terms with |A|, so a branch's direction never matters.",
)


def _own_losses(A_r: Floats, d_B: Floats, d_G: Floats, P_r: Floats, local: int) -> float:
    psi = np.zeros(len(d_B))
    for _ in range(50):
        half_loss = d_G * (1 - np.sqrt(1 - psi**2))
        loss = 2 * np.sum(half_loss)
        P_k = P_r - abs(A_r) @ half_loss
        P_k[local] += loss
        psi = np.linalg.solve(A_r, P_k) / d_B
    return loss


def _local_generators(rng: np.random.Generator) -> list[Trial]:
    nets = trees(rng, equal_voltages=True)
    return [trial_on(net, *_ARRAYS[:4], local=int(net.P_r.argmin())) for net in nets]


OWN_LOSSES = Function(
    id="04.7",
    title="A feeder that covers its own loss",
    trials=_local_generators,
    right=_own_losses,
    tol=1e-7,
    unit="pu",
    wrong_lines={
        "P_k[local] -= loss": "That is the loss when the slack supplies it. The generator's extra"
        " power changes the flows, so it belongs inside the loop.",
        "loss = np.sum(abs(A_r) @ half_loss)": "The generator covers only the shares in P_r[k]."
        " The slack's halves are loss too.",
        "loss /= 2": "The generator covers half of the loss. Each branch has two ends.",
        "P_k = P_r.copy()": "The generator supplies the loss, but no bus is charged for it any"
        " more.",
        "psi = np.linalg.solve(A_r, P_r) / d_B": "That is the loss of the lossless flows. Iterate.",
    },
    hints=[
        "The buses are charged their halves as before. What else changes in P_r[k], and where?",
        "In each step, add up the loss of all the branches, both halves, and inject it at `local`.",
    ],
    lesson="Who supplies the loss changes the flows, and so the loss. Only P_r[k] had to change.",
)

EXERCISES = [
    SHARES,
    EFFECTIVE_INJECTIONS,
    PILING_UP,
    RADIAL_SOLVER,
    CHEAPER_METHOD,
    NO_DIRECTION,
    OWN_LOSSES,
]
