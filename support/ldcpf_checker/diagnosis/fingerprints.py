"""Keys that equal numbers share, by which a learner's values are looked up among the method's."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

_DECIMALS = 9  # Two routes to one value differ by rounding, some digits further down.
_LARGEST = 2_000  # entries of a value that gets a key; the trials' are far smaller


class Key(NamedTuple):
    shape: tuple[int, ...]
    entries: tuple[float, ...]

    @property
    def telling(self) -> frozenset[float]:
        """The entries that nothing gives by chance, unlike zeros, counts, halves and NaN."""
        return _telling(self.entries)

    @property
    def is_distinctive(self) -> bool:
        """Whether an equal value is no chance. Of whole numbers it takes many, as in a matrix A."""
        return bool(self.telling) or len(self.entries) > 3 and len({*self.entries} - {np.inf}) > 1

    @property
    def is_zero(self) -> bool:
        return not any(self.entries)

    @property
    def negated(self) -> "Key":
        return Key(self.shape, tuple(-entry for entry in self.entries))


def key_of(value: Any) -> Key | None:
    """None unless `value` is real numbers. A column, and a diagonal matrix, count as a vector."""
    if isinstance(value, float):
        return Key((), (round(float(value), _DECIMALS) if value == value else np.inf,))
    if sparse.issparse(value) and value.shape[0] * value.shape[-1] < _LARGEST:
        value = value.toarray()
    if not isinstance(value, np.ndarray | np.generic | list | int):
        return None
    try:
        array = np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError, OverflowError):
        return None
    return _key_of_array(array.shape, array.tobytes()) if array.size < _LARGEST else None


@lru_cache(2048)  # Most values come up again in every run.
def _key_of_array(shape: tuple[int, ...], content: bytes) -> Key:
    array = np.frombuffer(content).reshape(shape).squeeze()
    if array.ndim == 2 and np.count_nonzero(array) == np.count_nonzero(array.diagonal()) > 0:
        array = array.diagonal()
    entries = np.where(np.isnan(array), np.inf, array.round(_DECIMALS))  # NaN equals nothing.
    return Key(array.shape, tuple(entries.ravel().tolist()))


@lru_cache(2048)
def _telling(entries: tuple[float, ...]) -> frozenset[float]:
    return frozenset(x for x in entries if 1e-6 < abs(x) < 1e9 and (2 * x) % 1)


def result_key(result: Any) -> tuple[Key | None, ...]:
    """The key of each thing that a function returned."""
    return tuple(map(key_of, result if isinstance(result, tuple) else [result]))
