"""Directions and axes as unit vectors."""

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model.checks import Array, finite_array


def unit_vectors(directions: ArrayLike) -> Array:
    """Vectors of shape (N, d) or (frames, N, d), scaled to unit length, as (frames, N, d)."""
    given = finite_array("directions", directions)
    if given.ndim not in (2, 3) or given.shape[-1] not in (2, 3) or given.size == 0:
        raise ValueError(
            f"directions has shape {given.shape}. Give (N, d) or (frames, N, d), with d = 2 or 3 and N ≥ 1."
        )
    vectors = given.reshape(-1, *given.shape[-2:])
    lengths = np.sqrt(np.einsum("fnd,fnd->fn", vectors, vectors))
    if not lengths.all():
        frame, particle = np.argwhere(lengths == 0)[0]
        raise ValueError(f"Direction {particle} of frame {frame} is a zero vector. Leave that particle out.")
    return np.asarray(vectors / lengths[..., None])


def unit_axis(axis: ArrayLike, dim: int) -> Array:
    """An axis, given as "x", "y", "z" or a vector of any length but zero, as a unit vector."""
    names = list("xyz"[:dim])
    if isinstance(axis, str):
        if axis not in names:
            raise ValueError(f"axis must be one of {', '.join(map(repr, names))} or a vector, not {axis!r}.")
        return np.asarray(np.eye(dim)[names.index(axis)])
    vector = finite_array("axis", axis)
    if vector.shape != (dim,):
        raise ValueError(f"axis must have {dim} components in {dim}D, but has shape {vector.shape}.")
    if not vector.any():
        raise ValueError(f"axis is the zero vector, which has no direction. Try axis={names[-1]!r}.")
    vector = vector / np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))
