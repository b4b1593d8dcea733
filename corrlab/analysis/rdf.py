"""The radial distribution function."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.analysis.open_boundaries import edge_corrected_counts
from corrlab.analysis.pair_search import fine_pair_counts
from corrlab.analysis.rdf_result import RDF, FineCounts
from corrlab.model import box as boxes
from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.model.estimate import MAX_BLOCKS, ratio_of_sums
from corrlab.model.trajectory import Trajectory, molecule_labels, require_trajectory

NORMS = ("density", "pairs", "local")
FINE_BLOCKS = MAX_BLOCKS // 4


def rdf(
    trajectory: Trajectory,
    *,
    r_max: float | None = None,
    bins: Any = 200,
    pair: Any = None,
    norm: str = "density",
    molecules: ArrayLike | None = None,
) -> RDF:
    """g(r): the pairs found in each shell [r₁, r₂), over those expected without correlation.

    With groups A and B, shell volume ΔV, and ordered pairs i ≠ j, the expected count per frame is

        norm="density"   N_A N_B ΔV ⟨1/V⟩, so that an ideal gas gives 1 − 1/N
        norm="pairs"     the same with the number of eligible pairs, N(N − 1) for one group
        norm="local"     N_A ΔV times the mean density of B within r_max of an A

    r_max: by default half the box. bins: a count, or the edges.
    pair: two species such as ("O", "H"), or two index arrays. By default all particles.
    molecules: a label for each particle, or True for the trajectory's own. Pairs with the same label are
        left out.
    """
    checks.one_of("norm", norm, NORMS)
    counter = PairCounter(radial_edges(require_trajectory(trajectory), r_max, bins), pair, molecules)
    counter.add(trajectory)
    return counter.result(norm)


def radial_edges(trajectory: Trajectory, r_max: float | None, bins: Any) -> Array:
    """Bin edges from the `r_max` and `bins` arguments, checked against the box."""
    reach = boxes.largest_range(trajectory.box) if r_max is None else checks.positive("r_max", r_max)
    edges = checks.bin_edges(bins, reach)
    if r_max is not None and not math.isclose(edges[-1], reach):
        raise ValueError(f"The bins end at {edges[-1]:g} but r_max is {reach:g}. Give only one of the two.")
    if r_max is not None or edges[-1] > reach:
        boxes.require_range("r_max", edges[-1], trajectory.box)
    return edges


def pair_groups(trajectory: Trajectory, pair: Any) -> tuple[Array, Array]:
    """The sorted indices of the centres and of their partners, from a `pair` argument."""
    if pair is None:
        everyone = np.arange(trajectory.n)
        return everyone, everyone
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError(f'pair must be two species, such as ("O", "H"), or two index arrays, not {pair!r}.')
    return np.sort(trajectory.indices(pair[0])), np.sort(trajectory.indices(pair[1]))


def molecule_numbers(molecules: ArrayLike | None, n: int) -> Array:
    """A number below n for each particle, equal within a molecule. By default each is its own."""
    if molecules is None:
        return np.arange(n)
    if np.shape(molecules) != (n,):
        raise ValueError(
            f"molecules has shape {np.shape(molecules)}. Give a label for each of {n} particles."
        )
    return np.unique(np.asarray(molecules), return_inverse=True)[1]


def eligible_pairs(a: Array, b: Array, labels: Array) -> int:
    """The ordered pairs from group a to group b that are not within one molecule. There must be some."""
    in_a = np.bincount(labels[a], minlength=len(labels))
    in_b = in_a if a is b else np.bincount(labels[b], minlength=len(labels))
    count = len(a) * len(b) - int(in_a @ in_b)
    if count == 0:
        raise ValueError("There are no pairs to count. Choose groups with two particles or molecules.")
    return count


class PairCounter:
    """Builds g(r) from a trajectory that arrives in pieces, in memory that does not grow.

    Frames are summed in blocks, for the error bars. Neighbouring blocks merge when there are too many.
    The slots, being many, are kept in fewer blocks than the bins.
    """

    def __init__(self, edges: Array, pair: Any = None, molecules: ArrayLike | None = None) -> None:
        self._edges, self._pair, self._molecules = edges, pair, molecules
        self._frames, self._block, self._fine_block = 0, 1, 1
        self._counts = np.zeros((0, len(edges)), dtype=np.int64)
        self._inverse_volume = np.zeros(0)
        self._fine, self._moments = np.zeros((0, 1, 0), dtype=np.float32), np.zeros((0, 3))

    def add(self, trajectory: Trajectory) -> None:
        """Count the pairs of further frames."""
        volume = trajectory.volume
        if self._frames == 0:
            self._choose_groups(trajectory)
            self._first_volume = float(volume[0])
        elif trajectory.positions.shape[1:] != self._shape:
            raise ValueError(f"Frame {self._frames} has {trajectory.n} particles, not {self._shape[0]}.")
        boxes.require_range("r_max", self._edges[-1], trajectory.box)
        total = self._frames + len(trajectory)
        size = 40.0 * min(total, MAX_BLOCKS) * len(self._edges)
        checks.fits_in_memory("This histogram", size, "Use fewer bins.")
        self._merge_blocks(total)

        frames = np.arange(self._frames, total)
        rows, fine_rows = frames // self._block, frames // self._fine_block
        powers = (self._first_volume / volume)[:, None] ** np.arange(3)
        if self._fine.shape[1] == 1 and total > 1 and np.abs(powers[:, 1] - 1).max() > 1e-12:
            self._fine = self._fine.repeat(2, axis=1)
        row, fine_row = rows[0], fine_rows[0]
        rows, fine_rows, weights = rows - row, fine_rows - fine_row, powers[:, : self._fine.shape[1]]
        system = (trajectory.positions, trajectory.box, self._a, self._b, self._labels)
        count = fine_pair_counts if trajectory.periodic else edge_corrected_counts
        counts, fine = count(*system, self._edges, rows, fine_rows, weights)
        moments = np.zeros((len(fine), 3))
        np.add.at(moments, fine_rows, powers)

        self._counts = _continued(self._counts, row, counts)
        self._inverse_volume = _continued(self._inverse_volume, row, np.bincount(rows, 1 / volume))
        self._fine = _continued(self._fine, fine_row, fine)
        self._moments = _continued(self._moments, fine_row, moments)
        self._frames = total

    def result(self, norm: str = "density") -> RDF:
        """g(r) of the frames so far."""
        if self._frames == 0:
            raise ValueError("There are no frames to average. Choose at least one.")
        n, dim = self._shape
        balls = boxes.ball_volume(self._edges, dim)
        if checks.one_of("norm", norm, NORMS) == "local":
            if not self._counts.any():
                raise ValueError('No pair lies within r_max, so norm="local" is undefined. Raise r_max.')
            per_volume = self._counts.sum(axis=1) / balls[-1]
        else:
            pairs = self._eligible if norm == "pairs" else len(self._a) * len(self._b)
            per_volume = pairs * self._inverse_volume
        counts, ideal = self._counts[:, 1:], per_volume[:, None] * (balls[1:] - balls[:-1])
        if len(counts) == 1 and ideal.all():
            g, error = counts[0] / ideal[0], np.full(counts.shape[1], np.nan)
        else:  # the empty bins of the core are all alike, so the last of them stands for the rest
            skip = max(int(counts.any(axis=0).argmax()) - 1, 0)
            ratios = ratio_of_sums(counts[:, skip:], ideal[:, skip:])
            g, error = (np.concatenate([x[:1].repeat(skip), x]) for x in ratios)
        frames = np.minimum(self._block, self._frames - self._block * np.arange(len(self._counts)))
        return RDF(
            r=(self._edges[1:] + self._edges[:-1]) / 2,
            edges=self._edges,
            g=g,
            error=error,
            density=float(len(self._b) * self._inverse_volume.sum() / self._frames),
            norm=norm,
            dim=dim,
            frames=self._frames,
            _counts=self._counts,
            _centres=frames * len(self._a),
            _all_pairs=self._eligible == n * (n - 1),
            _fine=FineCounts(self._fine, len(self._a) * self._moments, self._mixed),
        )

    def _choose_groups(self, trajectory: Trajectory) -> None:
        n = trajectory.n
        self._shape = (n, trajectory.dim)
        self._a, self._b = pair_groups(trajectory, self._pair)
        self._labels = molecule_numbers(molecule_labels(trajectory, self._molecules), n)
        self._eligible = eligible_pairs(self._a, self._b, self._labels)
        self._mixed = trajectory.species is not None and bool(
            (trajectory.species != trajectory.species[0]).any()
        )

    def _merge_blocks(self, frames: int) -> None:
        while frames > self._block * MAX_BLOCKS:
            self._block *= 2
            self._counts, self._inverse_volume = _in_twos(self._counts), _in_twos(self._inverse_volume)
        while frames > self._fine_block * FINE_BLOCKS:
            self._fine_block *= 2
            self._fine, self._moments = _in_twos(self._fine), _in_twos(self._moments)


def _in_twos(blocks: Array) -> Array:
    return np.add.reduceat(blocks, np.arange(0, len(blocks), 2)) if len(blocks) else blocks


def _continued(blocks: Array, first: int, more: Array) -> Array:
    """The blocks with `more` added from block `first` on. The old array, which a result may hold, is kept."""
    if len(blocks) > first:
        more[0] += blocks[first]
    return np.concatenate([blocks[:first], more]) if first else more
