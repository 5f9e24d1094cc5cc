"""A quicker factorisation of a large grid's Laplacian, which first merges branches in series.

About half the buses of a grid have only one or two branches. Eliminating them all at once (Kron
reduction) takes less time than SuperLU would spend on them one by one.
"""

from typing import Literal

import numpy as np
from scipy import sparse

from ldcpf_edu.arrays import Floats, Ints
from ldcpf_edu.network.factor import factorise
from ldcpf_edu.network.incidence import rows_among, symmetric

WORTHWHILE = 4000  #: buses; on a smaller grid the extra steps cost more than they save


class SeriesReduction:
    """Stands in for the factors of A_r [weights] A_r^T, which has `size` rows.

    A branch joins the rows `tail` and `head`. The slack is one row past the last.
    """

    def __init__(self, tail: Ints, head: Ints, weights: Floats, size: int) -> None:
        gone = np.bincount(tail, None, size + 1) + np.bincount(head, None, size + 1) <= 2
        gone[-3:] = False  # The slack stays, and two buses more, so that a matrix is left.
        unsafe = np.flatnonzero(weights <= 0)  # These may need pivoting.
        gone[tail[unsafe]] = gone[head[unsafe]] = False
        gone[np.maximum(tail, head)[gone[tail] & gone[head]]] = False  # never two neighbours
        self._kept = kept = np.flatnonzero(~gone[:size])
        row = rows_among(kept, size + 1)

        # Each branch that is cut joins a `bus` that goes to a `neighbour` that stays.
        is_cut = gone[tail] | gone[head]
        cut, whole = np.flatnonzero(is_cut), np.flatnonzero(~is_cut)
        f, t, w = tail[cut], head[cut], weights[cut]
        bus = np.where(gone[f], f, t)
        neighbour = row[f + t - bus]
        diagonal = np.bincount(bus, w, size)[bus]
        self._own = np.zeros(size)  #: a bus's angle per unit injected, with its neighbours' at 0
        self._own[bus] = 1 / diagonal
        share = w / diagonal  # of the bus's injection, which this neighbour takes over

        # A bus's two branches become one, of weight w_1 w_2 / (w_1 + w_2).
        other = np.bincount(bus, neighbour)[bus].astype(int) - neighbour  # 0 beyond a leaf
        series = np.flatnonzero(neighbour < other)
        tail = np.append(row[tail[whole]], neighbour[series])
        head = np.append(row[head[whole]], other[series])
        weights = np.append(weights[whole], (share * (diagonal - w))[series])
        sums = np.bincount(np.append(tail, head), np.tile(weights, 2), kept.size + 1).astype(float)
        self._factors = factorise(symmetric(tail, head, -weights, sums[:-1]))

        # The same shares make a bus's angle from those of its neighbours.
        free = np.flatnonzero(neighbour < kept.size)
        places = np.append(kept, bus[free]), np.append(np.arange(kept.size), neighbour[free])
        shares = np.append(np.ones(kept.size), share[free])
        self._spread = sparse.coo_array((shares, places), shape=(size, kept.size))
        self._gather = self._spread.T

    @property
    def perm_c(self) -> Ints:
        """Each row's turn to be eliminated, as in SuperLU."""
        turns = np.cumsum(self._own != 0) - 1
        turns[self._kept] = turns[-1] + 1 + self._factors.perm_c
        return turns

    def solve(self, injections: Floats, trans: Literal["N", "T"] = "N") -> Floats:
        angles = self._spread @ self._factors.solve(self._gather @ injections, trans)
        angles += (self._own * np.transpose(injections)).T
        return angles
