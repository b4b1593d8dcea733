"""Argument checks. Each returns the value in its working type or raises a ValueError that names it."""

import math
import os
from collections.abc import Collection
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
T = TypeVar("T")

MEMORY_LIMIT = 1e9
"""Bytes that one request may allocate, unless CORRLAB_MEMORY_GB says otherwise."""


def number(name: str, value: Any) -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if hasattr(value, "error"):  # an Estimate, such as a measured temperature
        value = getattr(value, "value", value)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, not {result:g}.")
    return result


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """A whole number of at least `minimum`. A float such as 1e4 will do."""
    result = number(name, value)
    if result != int(result) or result < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {result:g}.")
    return int(result)


def one_of(name: str, value: T, options: Collection[T]) -> T:
    """One of a few named options."""
    if np.ndim(value) != 0 or value not in options:  # type: ignore[arg-type]
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def dimension(dim: Any) -> int:
    """2 or 3."""
    return int(one_of("dim", dim, (2, 3)))


def label(value: Any) -> str:
    """A species as text, so that 1, 1.0 and "1" are the same."""
    return str(int(value)) if isinstance(value, float | np.floating) and value.is_integer() else str(value)


def finite_array(name: str, values: ArrayLike) -> Array:
    """A float64 array without NaN or infinity. It may share memory with `values`."""
    try:
        given = np.asarray(values)
        if given.dtype.kind == "c" or values is None:
            raise TypeError("got complex numbers or None")
        if given.dtype.kind == "O" and any(hasattr(item, "error") for item in given.flat):
            raise TypeError("got Estimates, whose errors would be lost; pass their .value")
        array = given.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers ({error}).") from None
    if not np.isfinite(array).all():
        where = tuple(int(i) for i in np.argwhere(~np.isfinite(np.atleast_1d(array)))[0])
        raise ValueError(f"{name} holds NaN or infinity, first at index {where}. Remove or mend that entry.")
    return array


def generator(seed: Any) -> np.random.Generator:
    """A random generator from None (a fresh one), a whole number, or an existing generator."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed must be None or a whole number of at least 0, not {seed!r}.") from None


def bin_edges(bins: Any, upper: float) -> Array:
    """Histogram edges from a count, which spans 0 to `upper`, or from the edges themselves."""
    if np.ndim(bins) == 0:
        count = whole("bins", bins)
        if count > 1_000_000:
            raise ValueError(f"bins = {count:,} is more than any data can fill. Use at most a million.")
        return np.linspace(0.0, upper, count + 1)
    edges = finite_array("bins", bins).copy()
    if edges.ndim != 1 or len(edges) < 2 or edges[0] < 0 or (np.diff(edges) <= 0).any():
        raise ValueError("bins must be a count, or at least two edges that start at 0 or above and increase.")
    return edges


def fits_in_memory(what: str, size: float, cure: str) -> None:
    """Refuse a request of `size` bytes that is past the limit, saying what to change."""
    setting = os.environ.get("CORRLAB_MEMORY_GB")
    try:
        limit = MEMORY_LIMIT if setting is None else 1e9 * float(setting)
    except ValueError:
        raise ValueError(f"CORRLAB_MEMORY_GB must be a number of gigabytes, not {setting!r}.") from None
    if size > limit:
        raise ValueError(
            f"{what} would need {size / 1e9:,.2f} GB, and the limit is {limit / 1e9:g} GB. {cure} "
            "On a larger machine, raise the limit with the environment variable CORRLAB_MEMORY_GB."
        )
