"""Polar and nematic order of a set of directions."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model.checks import Array
from corrlab.model.directions import unit_axis, unit_vectors
from corrlab.model.estimate import Estimate, average


@dataclass(frozen=True, eq=False)
class PolarOrder:
    """order: the mean over frames. series: its value in each frame. vectors: ⟨u⟩, shape (frames, d)."""

    order: Estimate
    series: Array = field(repr=False)
    vectors: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class NematicOrder:
    """order: the mean over frames of `series`, its value in each frame.

    tensor, director: Q averaged over the frames, and the eigenvector of its largest eigenvalue. They
        mean little if the director wanders during the run.
    tensors, directors: the same for each frame, shapes (frames, d, d) and (frames, d).

    A director has no sign, so its largest component is made positive. It is NaN when the two largest
    eigenvalues are equal and no direction is singled out.
    """

    order: Estimate
    director: Array
    tensor: Array = field(repr=False)
    series: Array = field(repr=False)
    directors: Array = field(repr=False)
    tensors: Array = field(repr=False)


def polar_order(directions: ArrayLike, *, axis: ArrayLike | None = None) -> PolarOrder:
    """⟨cos θ⟩ about `axis`, or without one the length of the mean direction in each frame.

    directions: (N, d) or (frames, N, d), of any length but zero.
    Without an axis, N random directions give about 1/√N, not 0.
    """
    vectors = unit_vectors(directions).mean(axis=1)
    series = np.linalg.norm(vectors, axis=1) if axis is None else vectors @ unit_axis(axis, vectors.shape[1])
    return PolarOrder(average(series), series, vectors)


def nematic_order(directions: ArrayLike, *, axis: ArrayLike | None = None) -> NematicOrder:
    """The largest eigenvalue of Q = ⟨d uu − 1⟩/(d − 1) in each frame, with Q and the director.

    directions: (N, d) or (frames, N, d), of any length but zero.
    The order is ⟨P₂(cos θ)⟩ in 3D and ⟨cos 2θ⟩ in 2D, with θ measured from each frame's director, or from
    `axis` if one is given. Without an axis, N random directions give about 0.8/√N, not 0.
    """
    units = unit_vectors(directions)
    _, n, dim = units.shape
    tensors = (dim / n * units.transpose(0, 2, 1) @ units - np.eye(dim)) / (dim - 1)
    series, directors = _principal(tensors)
    if axis is not None:
        along = unit_axis(axis, dim)
        series = tensors @ along @ along
    tensor = tensors.mean(axis=0)
    return NematicOrder(average(series), _principal(tensor[None])[1][0], tensor, series, directors, tensors)


def _principal(tensors: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(tensors)
    directors = vectors[:, :, -1]
    directors = directors * np.sign(np.take_along_axis(directors, np.abs(directors).argmax(1)[:, None], 1))
    directors[values[:, -1] - values[:, -2] < 1e-12] = np.nan
    return values[:, -1], directors
