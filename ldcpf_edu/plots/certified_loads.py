"""How far up the load each grid is certified, converges and has a solution."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ldcpf_edu.beyond.load_limits import load_limits
from ldcpf_edu.errors import CaseError
from ldcpf_edu.network.model import Network, require_network
from ldcpf_edu.plots import style
from ldcpf_edu.plots.picture import Picture

_BARS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("invariant box", {"color": style.GREEN, "hatch": "//", "edgecolor": "white"}),
    ("certified", {"color": style.GREEN}),
    ("converges", {"color": style.BLUE}),
    ("has a solution", {"color": style.PALE}),
)


def certified_loads(nets: Network | Iterable[Network]) -> Picture:
    """Four bars for each network, as its injections grow and its voltage magnitudes are held."""
    grids = list(nets) if isinstance(nets, Iterable) else [nets]
    if not grids:
        raise CaseError("There is nothing to draw: give at least one network.")
    for net in grids:
        require_network(net)
    limits, names = np.array([load_limits(net) for net in grids]), [n.case.name for n in grids]
    rounded_down = np.floor(10 * limits) / 10
    with style.chart(1.1 + 0.8 * len(grids)) as (figure, ax):
        for i, (label, look) in enumerate(_BARS):
            rows = np.arange(len(grids)) + 0.21 * (i - 1.5)
            bars = ax.barh(rows, limits[:, i], 0.19, label=label, lw=0, **look)
            ax.bar_label(bars, [f"{limit:.1f}" for limit in rounded_down[:, i]], padding=3, size=10)
        ax.axvline(1, color="black", lw=1, ls="--")
        ax.set_yticks(range(len(grids)), [style.plain(name) for name in names])
        ax.set(ylim=(len(grids) - 0.5, -0.5), xlabel="multiple of the base load and generation")
        figure.legend(loc="outside upper center", ncols=4)
    told = (
        f"{name} has an invariant box up to {box:.1f} times its base load, is certified to"
        f" {certified:.1f}, converges to {converges:.1f} and has a solution to {solvable:.1f}."
        for name, (box, certified, converges, solvable) in zip(names, rounded_down, strict=True)
    )
    return Picture(figure, " ".join(told))
