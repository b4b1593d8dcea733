"""Periodic boxes. A box is a d×d matrix whose rows are the cell vectors."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model.checks import Array, finite_array


def as_boxes(box: ArrayLike, dim: int, frames: int) -> Array:
    """Expand an edge, d edges, a matrix, or one matrix per frame to a read-only (frames, d, d) array."""
    if box is None:
        raise ValueError("A periodic box is needed. Give an edge, one edge per axis, or a matrix of vectors.")
    given = finite_array("box", box)
    per_frame = f"For edges that change from frame to frame, pass edges[:, :, None] * np.eye({dim})."
    if given.shape in ((), (dim,)):
        if (given <= 0).any():
            raise ValueError(f"Every box edge must be positive, but box is {given.tolist()}.")
        return np.broadcast_to(np.eye(dim) * given, (frames, dim, dim))
    if given.shape not in ((dim, dim), (1, dim, dim), (frames, dim, dim)):
        raise ValueError(
            f"box has shape {given.shape}. For {frames} frame(s) in {dim}D give an edge, {dim} edges, "
            f"a {dim}×{dim} matrix of row vectors, or an array of shape {(frames, dim, dim)}. {per_frame}"
        )
    if given.shape == (frames, dim) == (dim, dim) and given.max() < 1.5 * given.min():
        raise ValueError(f"box reads as one cell, of nearly parallel vectors. {per_frame}")
    flat = volume(given) <= 1e-9 * np.linalg.norm(given, axis=-1).prod(axis=-1)
    if flat.any():
        where = f" of frame {flat.argmax()}" if flat.ndim else ""
        raise ValueError(f"The box{where} has zero volume. Give {dim} independent, non-zero cell vectors.")
    return np.broadcast_to(given.copy(), (frames, dim, dim))


def volume(box: Array) -> Array:
    """The volume (in 2D the area) of one box or of a stack of them."""
    return np.asarray(np.abs(np.linalg.det(box)))


def heights(box: Array) -> Array:
    """The distances between opposite faces, shape (..., d)."""
    if is_orthogonal(box):
        return np.abs(box.diagonal(0, -2, -1))
    return 1 / np.linalg.norm(np.linalg.inv(box), axis=-2)


def is_orthogonal(box: Array) -> bool:
    """Whether every cell vector lies along its own axis, in one box or in all of a stack."""
    return bool(np.count_nonzero(box) == np.count_nonzero(box.diagonal(0, -2, -1)))


def offsets(reach: ArrayLike) -> Array:
    """Every integer vector whose components lie within ±reach, shape (count, d)."""
    return np.array(list(itertools.product(*(range(-n, n + 1) for n in np.asarray(reach)))))


def reduced(box: Array) -> Array:
    """The same periodic lattice, spanned by its shortest cell vectors (Minkowski reduction)."""
    cell = np.array(box, dtype=np.float64)
    if is_orthogonal(cell):
        return cell
    around = offsets([1] * (len(cell) - 1))
    shortened = True
    while shortened:
        shortened = False
        for i in range(len(cell)):
            others = np.delete(cell, i, axis=0)
            nearest = np.rint(np.linalg.solve(others @ others.T, others @ cell[i]))
            trials = cell[i] - np.vstack([nearest + around, around]) @ others
            best = trials[(trials**2).sum(axis=1).argmin()]
            if best @ best < (1 - 1e-12) * (cell[i] @ cell[i]):
                cell[i], shortened = best, True
    return cell


def reduced_stack(boxes: Array) -> Array:
    """`reduced` for shape (frames, d, d), doing the work once if the box is fixed."""
    if is_orthogonal(boxes):
        return boxes
    if (boxes == boxes[0]).all():
        return np.broadcast_to(reduced(boxes[0]), boxes.shape)
    return np.array([reduced(box) for box in boxes])


def largest_range(boxes: Array) -> float:
    """Half the shortest distance between periodic images, over one box or a stack.

    Within this range of a particle no other particle appears twice.
    """
    if is_orthogonal(boxes):
        return float(heights(boxes).min() / 2)
    stack = reduced_stack(boxes.reshape(-1, *boxes.shape[-2:]))
    return float(np.linalg.norm(stack, axis=-1).min() / 2)


def require_range(name: str, reach: float, boxes: Array) -> None:
    """Refuse a range that goes past half the box."""
    limit = largest_range(boxes)
    if reach > limit * (1 + 1e-12):
        # Round down, so that the figure in the message is itself accepted.
        scale = 10.0 ** (5 - np.floor(np.log10(limit)))
        shown = np.floor(limit * scale * (1 + 1e-13)) / scale
        raise ValueError(
            f"{name} = {reach:g} reaches past half the box, where a particle would meet the same neighbour "
            f"twice. The largest valid range is {shown:g}: shorten {name} or use a larger system."
        )


def require_field_of_view(boxes: Array) -> None:
    """Refuse a stack of boxes that cannot stand for open boundaries."""
    if not is_orthogonal(boxes) or (boxes != boxes[0]).any() or (boxes < 0).any():
        raise ValueError(
            "With open boundaries the box is a fixed field of view. Give one edge for each axis."
        )


def wrap(positions: Array, box: Array) -> Array:
    """Positions moved into the cell that has a corner at the origin. Stacks of frames broadcast."""
    return positions - np.floor(positions @ np.linalg.inv(box)) @ box


def minimum_image(vectors: ArrayLike, box: ArrayLike) -> Array:
    """The shortest periodic image of each separation vector, exact in a cell of any shape.

    `vectors` has shape (..., d); `box` is an edge, d edges or a d×d matrix of row vectors.
    """
    given = finite_array("vectors", vectors)
    if given.shape[-1:] not in ((2,), (3,)):
        raise ValueError(f"vectors must have 2 or 3 components on the last axis, not shape {given.shape}.")
    dim = given.shape[-1]
    cell = reduced(as_boxes(box, dim, 1)[0])
    flat = given.reshape(-1, dim)
    result = flat - np.rint(flat @ np.linalg.inv(cell)) @ cell
    if not is_orthogonal(cell):
        # Rounding is sure to be right only inside the sphere that the cell encloses.
        doubtful = (result**2).sum(axis=1) > (heights(cell).min() / 2) ** 2
        best = result[doubtful]
        shifts = offsets([1] * dim) @ cell
        for _ in range(dim):
            best -= shifts[((shifts**2).sum(axis=1) - 2 * best @ shifts.T).argmin(axis=1)]
        result[doubtful] = best
    return result.reshape(given.shape)


def ball_volume(radius: ArrayLike, dim: int) -> Array:
    """The volume within `radius`: 4πr³/3, or πr² in 2D. Its np.diff over edges gives the shells."""
    return (np.pi if dim == 2 else 4 * np.pi / 3) * np.asarray(radius, dtype=np.float64) ** dim


def sphere_area(radius: ArrayLike, dim: int) -> Array:
    """The surface at `radius`: 4πr², or 2πr in 2D."""
    return (2 * np.pi if dim == 2 else 4 * np.pi) * np.asarray(radius, dtype=np.float64) ** (dim - 1)
