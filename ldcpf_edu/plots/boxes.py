"""The still pictures of lesson 05: which boxes are invariant."""

import numpy as np
from matplotlib.patches import Rectangle

from ldcpf_edu.beyond.branch_certificate import certify_branches
from ldcpf_edu.errors import CaseError
from ldcpf_edu.network.model import Network
from ldcpf_edu.plots import style
from ldcpf_edu.plots.picture import Picture
from ldcpf_edu.solvers.lossy import lossy_mdcpf
from ldcpf_edu.theory import certificate_for, certify


def bound_and_box(gamma: float, rho: float) -> Picture:
    """The bound on the size of a box's image, against the size of the box."""
    cert, beta = certificate_for(gamma, rho), np.sin(np.linspace(0, np.pi / 2, 400))
    bound = gamma + rho * (1 - np.sqrt(1 - beta**2))
    with style.chart(3.2, 7.5) as (figure, ax):
        ax.plot(beta, bound, color=style.BLACK, label="bound on the image's size")
        ax.plot(beta, beta, color=style.GREY, ls="--", label="the box's own size")
        alt = "The bound never dips below the diagonal."
        if cert.beta_minus is not None and cert.invariant_up_to is not None:
            low, high = cert.beta_minus, cert.invariant_up_to
            ax.axvspan(low, high, color=style.GREEN, alpha=0.25, lw=0, label="invariant boxes")
            alt = f"The bound lies below the diagonal for boxes from {low:.3f} to {high:.3f}."
        ax.set(xlim=(0, 1), ylim=(0, 1.25), xlabel=r"box size $\beta$", ylabel="size")
        figure.legend(loc="outside right center")
    return Picture(figure, alt)


def square_and_rectangle(net: Network) -> Picture:
    """Both invariant sets in the psi-plane, with the solution."""
    side, sides = certify(net).beta_minus, certify_branches(net).beta
    if side is None or sides is None or sides.size != 2:
        raise CaseError(f"{net.case.name} is not a certified tree of two branches.")
    with style.chart(3.4, 7.5) as (figure, ax):
        square = {"fill": False, "ls": "--", "lw": 2, "label": "the theorem's square"}
        rectangle = {"color": style.GREEN, "alpha": 0.35, "label": "the per-branch rectangle"}
        for (x, y), look in (((side, side), square), (sides, rectangle)):
            ax.add_patch(Rectangle((-x, -y), 2 * x, 2 * y)).update(look)
        solution = lossy_mdcpf(net).psi
        ax.plot(*solution, "*", ms=14, label="solution", **style.MARKED)
        limits = (-1.25 * side, 1.25 * side) if side else (-1, 1)
        ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel=r"$\psi_1$", ylabel=r"$\psi_2$")
        ax.locator_params(nbins=4)
        figure.legend(loc="outside right center")
    alt = (
        f"A square of half-width {side:.3f} around a rectangle of {sides[0]:.3f} by {sides[1]:.3f}."
    )
    return Picture(figure, alt)
