"""Sparse matrices in the shape of a grid, from the tail and the head of each branch."""

import numpy as np
from scipy import sparse

from ldcpf_edu.arrays import Floats, Ints


def incidence(tail: Ints, head: Ints, n_rows: int) -> sparse.csc_array:
    """+1 at each branch's tail, -1 at its head. An end past the last row is left out."""
    rows = np.empty(2 * tail.size, dtype=np.int32)
    signs = np.empty(2 * tail.size)
    # The lower row comes first in each column, or SciPy would later sort them in place.
    rows[0::2], rows[1::2] = np.minimum(tail, head), np.maximum(tail, head)
    signs[0::2] = np.sign(head - tail)
    signs[1::2] = -signs[0::2]
    left_out = np.flatnonzero(rows >= n_rows)
    signs[left_out] = rows[left_out] = 0
    starts = np.arange(0, rows.size + 1, 2, dtype=np.int32)
    matrix = sparse.csc_array((signs, rows, starts), shape=(n_rows, tail.size))
    matrix.eliminate_zeros()
    return matrix


def symmetric(tail: Ints, head: Ints, between: Floats, diagonal: Floats) -> sparse.csc_array:
    """Each branch adds `between` at (tail, head) and (head, tail), if both are within range."""
    size = diagonal.size
    kept = np.flatnonzero(np.maximum(tail, head) < size)
    tail, head, between, own = tail[kept], head[kept], between[kept], np.arange(size)
    rows = np.concatenate([tail, own, head], dtype=np.int32)
    columns = np.concatenate([head, own, tail], dtype=np.int32)
    entries = np.concatenate([between, diagonal, between])
    return sparse.csc_array((entries, (rows, columns)), shape=(size, size))


def rows_among(buses: Ints, n_bus: int) -> Ints:
    """For every bus, its position in `buses`. All the others share one row past the last."""
    row = np.full(n_bus, buses.size)
    row[buses] = np.arange(buses.size)
    return row
