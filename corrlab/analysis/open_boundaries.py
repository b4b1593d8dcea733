"""What changes when the box is a field of view, with nothing known beyond its edges."""

import numpy as np
from numpy.polynomial import Polynomial

from corrlab.analysis.pair_search import fine_pair_counts, slot_edges
from corrlab.model.caller import warn
from corrlab.model.checks import Array
from corrlab.model.trajectory import Trajectory

_MEAN_PRODUCTS = {2: (1, 2 / np.pi, 1 / np.pi), 3: (1, 1 / 2, 2 / (3 * np.pi), 1 / (4 * np.pi))}
"""1, ⟨|n_x|⟩, ⟨|n_x n_y|⟩ and ⟨|n_x n_y n_z|⟩ over the directions of a unit vector n."""


def visible_share(box: Array, edges: Array) -> Array:
    """The share in view of the ball within edges[0] and of each shell, on average over where the centre is.

    If one end of a vector r is in view, the other is with probability Π (1 − |r_i| / L_i). Over all
    directions that is a polynomial in r, which holds up to the shortest edge.
    """
    sides, dim = np.diag(box), len(box)
    share = Polynomial(np.poly(1 / sides) * _MEAN_PRODUCTS[dim])
    inside = (share * Polynomial.basis(dim - 1)).integ()
    seen, whole = np.diff(inside(edges), prepend=0), np.diff(edges**dim / dim, prepend=0)
    return np.divide(seen, whole, out=np.ones(len(edges)), where=whole > 0)


def isolating_box(positions: Array, box: Array, reach: float) -> Array:
    """A periodic box so large that no particle comes within reach of an image. Stacks of frames broadcast."""
    extent = np.maximum(np.ptp(positions, axis=-2), box.diagonal(0, -2, -1))
    widest = extent.reshape(-1, extent.shape[-1]).max(axis=0)
    return np.broadcast_to(np.diag(widest + 1.01 * reach), box.shape)


def edge_corrected_counts(
    positions: Array, box: Array, a: Array, b: Array, labels: Array, edges: Array, *blocks: Array
) -> tuple[Array, Array]:
    """`fine_pair_counts` of the pairs in view, raised to allow for the partners beyond the edges."""
    isolated = isolating_box(positions, box, edges[-1])
    counts, fine = fine_pair_counts(positions, isolated, a, b, labels, edges, *blocks)
    fine /= visible_share(box[0], slot_edges(edges))
    return counts / visible_share(box[0], edges), fine


def edge_corrected_totals(positions: Array, box: Array, *groups_and_bins: Array) -> Array:
    """The same for `pair_counts`."""
    rows = groups_and_bins[-1]
    return edge_corrected_counts(positions, box, *groups_and_bins, 0 * rows, np.empty((len(rows), 0)))[0]


def warn_if_open(trajectory: Trajectory, effect: str) -> None:
    """For an analysis that the edges of the field of view affect."""
    if not trajectory.periodic:
        warn(f"The trajectory has open boundaries, so {effect}.")


def warn_of_window(trajectory: Trajectory) -> None:
    """For sums of waves, which see h(r) multiplied by the share of each shell that is in view."""
    width = 2 * np.pi / np.linalg.norm(trajectory.box[0], axis=1).min()
    warn_if_open(
        trajectory,
        f"pairs that cross the edge of the field of view are missing. That blurs S(k) and F(k, t) over about "
        f"{width:.2g} in k: peaks are too low, and a small S(k) is too high. A wider view reduces this",
    )
