"""The two steps of `full_ac`, with L_B factorised once and with Anderson acceleration.

Each step corrects what the exact equations leave unbalanced. So its matrix decides how fast the
iterates arrive, but not where, and the matrices of the start can serve to the end.
"""

from collections.abc import Iterator

import numpy as np

from ldcpf_edu.arrays import Floats
from ldcpf_edu.beyond.full_ac import MAX_ITER, first_psi, usable, voltage_solver
from ldcpf_edu.case.model import PQ, Case, require_case
from ldcpf_edu.network.ac import AcSolution, Voltages, run_ac, starting_point
from ldcpf_edu.network.ac_equations import AcEquations
from ldcpf_edu.network.model import Network
from ldcpf_edu.solvers.anderson import Anderson

_DEPTH = 5
_STEEPEST = 4  # R/X in the two matrices; beyond it an angle step would overshoot too far
_LONG_STEP, _SHORT_STEP = 0.3, 0.1  # of a magnitude, in per unit


def ac_accelerated(
    case: Case, tol: float = 1e-8, max_iter: int = MAX_ITER, start: str | AcSolution = "flat"
) -> AcSolution:
    require_case(case)
    equations = AcEquations(case)
    return run_ac("Accelerated AC L-MDCPF", equations, _iterates(equations, start), tol, max_iter)


def _iterates(equations: AcEquations, start: str | AcSolution) -> Iterator[Voltages]:
    vm, theta = starting_point(equations.case, start)
    yield vm, theta
    steps = _Steps(equations, vm)
    psi = first_psi(steps.net, start, theta)
    # Flat magnitudes beside the set points imply large losses, which would mislead the angles.
    vm = steps.voltage_step(vm, steps.weights(vm), psi)
    mixer = Anderson(_DEPTH, vm.size + psi.size)
    while usable(vm):
        given, weights = np.concatenate([vm, psi]), steps.weights(vm)
        psi, delta = steps.angle_step(vm, weights, psi)
        if not usable(vm := steps.voltage_step(vm, weights, psi)):
            return
        yield vm, steps.net.all_angles(delta)
        output = np.concatenate([vm, psi])
        mixed = mixer.extrapolate(given, output)
        # The steps lead away from a low-voltage solution. Mixing must not turn back towards it.
        if (mixed - given) @ (output - given) > 0:
            vm, psi = mixed[: vm.size], np.clip(mixed[vm.size :], -1, 1)


class _Steps:
    def __init__(self, equations: AcEquations, vm: Floats) -> None:
        case = equations.case
        self.net = net = Network(case, vm)
        self.g, self.b = net.g / case.tap, net.b / case.tap
        least = np.abs(case.r) / _STEEPEST
        x = np.where(np.abs(case.x) < least, least, case.x)
        self.d_0 = vm[case.from_bus] * vm[case.to_bus] / case.tap * x / (case.r**2 + x**2)
        self.L_0, self.V_0 = net.factorise(self.d_0, reduce=True), vm[net.free]

        # The order of elimination that was found for L_0 serves B'' too.
        order = net.free[np.argsort(self.L_0.perm_c)]
        self.pq = pq = order[case.bus_type[order] == PQ]
        self.solve_B2 = voltage_solver(case, pq, x, ordered=True)
        self.Q = equations.scheduled.imag[pq]
        own = equations.Y.diagonal()
        self.G_diag, self.B_diag = own.real[net.free], -own.imag[pq]

    def weights(self, vm: Floats) -> tuple[Floats, Floats]:
        """d_G and d_B at these magnitudes."""
        w = vm[self.net.case.from_bus] * vm[self.net.case.to_bus]
        return w * self.g, w * self.b

    def angle_step(
        self, vm: Floats, weights: tuple[Floats, Floats], psi: Floats
    ) -> tuple[Floats, Floats]:
        """The next psi, and delta, which tends to theta_r."""
        net, V, (d_G, d_B) = self.net, vm[self.net.free], weights
        shared, through = d_G * np.sqrt(1 - psi**2), d_B * psi
        arriving = net.at_buses(shared - through, shared + through)[net.free]
        shortfall = net.P_r - self.G_diag * V**2 + arriving
        shortfall *= (self.V_0 / V) ** 2  # as the true weights have changed, and not d_0
        angles = np.arcsin(psi) + net.phi
        delta = self.L_0.solve(shortfall + net.A_r @ (self.d_0 * angles), "T")
        return np.clip(psi + net.A_r_T @ delta - angles, -1, 1), delta

    def voltage_step(self, vm: Floats, weights: tuple[Floats, Floats], psi: Floats) -> Floats:
        V, cos, (d_G, d_B) = vm[self.pq], np.sqrt(1 - psi**2), weights
        shared, through = d_B * cos, d_G * psi
        arriving = self.net.at_buses(shared + through, shared - through)[self.pq]
        shortfall = self.Q - self.B_diag * V**2 + arriving
        longest = _LONG_STEP if cos.min(initial=1) else _SHORT_STEP  # Trust a clipped psi less.
        vm = vm.copy()
        vm[self.pq] = V + np.clip(self.solve_B2(shortfall / V), -longest, longest)
        return vm
