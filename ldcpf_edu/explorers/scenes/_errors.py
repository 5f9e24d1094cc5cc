"""What the scenes with an error curve share: the solution to measure from, and the curve."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ldcpf_edu.arrays import largest
from ldcpf_edu.plots.style import method_style
from ldcpf_edu.solvers.solution import Solution


def is_operating(run: Solution) -> bool:
    """Whether the run found a solution with every branch below 90 degrees."""
    return run.exact and largest(run.network.branch_angles(run.theta)) < np.pi / 2


def draw_errors(line: Line2D, errors: ArrayLike, k: int) -> None:
    """Iterates 0 to k. Tiny errors leave the axes: held at their foot, they would look stuck."""
    shown = np.maximum(errors, 1e-16)[: k + 1]
    line.set_data(np.arange(shown.size), shown)


def kvl_style(kvl: bool, **changes: Any) -> dict[str, Any]:
    """The look of L-MDCPF with the KVL correction, or without."""
    return method_style("L-MDCPF" if kvl else "L-MDCPF, x = 0", **changes)
