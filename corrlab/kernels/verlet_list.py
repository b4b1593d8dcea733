"""Neighbour lists for dynamics, in a rectangular box of any size.

Every particle, and every periodic image of it within reach of the box, is a *site*. The lists point to
sites, so the force loop needs no minimum image, and a box may be narrower than two cutoffs.
In 2D the third coordinate is zero. Site 0 lies far away, and pads each list to a multiple of four.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from corrlab.kernels.lanes import SET_BITS, WIDTH, bits_below, load, store_set
from corrlab.model.checks import Array

SLICES = 8
"""Cells are this many times finer along x, so that a row of them can be cut to a chord of the sphere."""


class Lists(NamedTuple):
    """The neighbours of each particle. Rows are in the order of `home`, which follows space."""

    sites: Array  # (sites, 4): current x, y, z and a spare
    columns: Array  # (3, sites): x, y, z when the lists were made
    owner: Array  # (sites,): the particle that a site copies
    image: Array  # (sites, 3): the box edges to add to the owner's position
    home: Array  # (N,): the sites inside the box
    first: Array  # the first site of each cell, by species, z, y and x; its last entry ends the sites
    grid: Array  # (3,): cells along each axis
    rows: Array  # (N, species, width): neighbouring sites
    counts: Array  # (N, species)
    anchor: Array  # (N + 1, 3): the positions, then the box, when the lists were made
    reach: Array  # (species, species): cutoff plus skin
    skin: float
    dim: int


@njit(cache=True, nogil=True, error_model="numpy")
def sort_sites(lists: Lists, x: Array, kind: Array, box: Array, margin: float) -> int:
    """Make the sites and sort them into cells. Returns the room needed, and fails if there is less."""
    first, owner, image, columns, anchor = lists.first, lists.owner, lists.image, lists.columns, lists.anchor
    nx, ny, nz = lists.grid[0], lists.grid[1], lists.grid[2]
    lx, ly, lz = box[0], box[1], box[2]
    sx, sy, sz = nx / (lx + 2 * margin), ny / (ly + 2 * margin), nz / (lz + 2 * margin)
    deep = margin if lists.dim == 3 else 0.0
    for cell in range(len(first)):
        first[cell] = 0
    for placing in range(2):  # count, then fill each cell from its end
        for i in range(len(x)):
            px, py, pz = x[i, 0], x[i, 1], x[i, 2]
            c = np.ceil((-deep - pz) / lz)
            while pz + c * lz < lz + deep:
                cz = kind[i] * nz + min(int((pz + c * lz + margin) * sz), nz - 1)
                b = np.ceil((-margin - py) / ly)
                while py + b * ly < ly + margin:
                    cy = cz * ny + min(int((py + b * ly + margin) * sy), ny - 1)
                    a = np.ceil((-margin - px) / lx)
                    while px + a * lx < lx + margin:
                        cell = cy * nx + min(int((px + a * lx + margin) * sx), nx - 1)
                        if placing:
                            first[cell] -= 1
                            m = first[cell]
                            owner[m], image[m, 0], image[m, 1], image[m, 2] = i, a, b, c
                        else:
                            first[cell] += 1
                        a += 1
                    b += 1
                c += 1
        if not placing:
            end = 1
            for cell in range(len(first)):
                end += first[cell]
                first[cell] = end
            if end + WIDTH > len(owner):
                return end + WIDTH
    found = 0
    for m in range(1, first[-1]):
        inside = True
        for axis in range(3):
            position = x[owner[m], axis]
            columns[axis, m] = position + image[m, axis] * box[axis]
            inside &= image[m, axis] == -np.floor(position / box[axis])
        if inside:
            lists.home[found] = m
            found += 1
    for axis in range(3):
        anchor[-1, axis] = box[axis]
        for i in range(len(x)):
            anchor[i, axis] = x[i, axis]
    return first[-1] + WIDTH


@njit(cache=True, nogil=True, error_model="numpy")
def fill_rows(lists: Lists, kind: Array, margin: float, start: int, stop: int) -> int:
    """List the neighbours of home[start:stop]. Returns the width needed, and fails if there is less."""
    first, columns, rows = lists.first, lists.columns, lists.rows
    nx, ny, nz = lists.grid[0], lists.grid[1], lists.grid[2]
    sx = nx / (lists.anchor[-1, 0] + 2 * margin)
    hy, hz = (lists.anchor[-1, 1] + 2 * margin) / ny, (lists.anchor[-1, 2] + 2 * margin) / nz
    stride, species, width = columns.shape[1], rows.shape[1], rows.shape[2]
    longest = 0
    for k in range(start, stop):
        me = lists.home[k]
        x, y, z = columns[0, me], columns[1, me], columns[2, me]
        y0, y1 = max(int(y / hy), 0), min(int((y + 2 * margin) / hy) + 1, ny)
        z0, z1 = max(int(z / hz), 0), min(int((z + 2 * margin) / hz) + 1, nz)
        for other in range(species):
            reach = lists.reach[kind[lists.owner[me]], other]
            row, count = (k * species + other) * width, 0
            for cz in range(z0, z1):
                gap_z = max(abs(z + margin - (cz + 0.5) * hz) - 0.5 * hz, 0.0)
                for cy in range(y0, y1):
                    gap_y = max(abs(y + margin - (cy + 0.5) * hy) - 0.5 * hy, 0.0)
                    chord = np.sqrt(max(reach * reach - gap_y * gap_y - gap_z * gap_z, 0.0))
                    line = ((other * nz + cz) * ny + cy) * nx
                    j = first[line + max(int((x + margin - chord) * sx), 0)]
                    end = first[line + min(int((x + margin + chord) * sx) + 1, nx)]
                    while j < end:
                        dx = load(columns, j) - x
                        dy = load(columns, j + stride) - y
                        dz = load(columns, j + 2 * stride) - z
                        bits = bits_below(dx * dx + dy * dy + dz * dz, reach * reach)
                        bits &= (1 << min(end - j, WIDTH)) - 1
                        if 0 <= me - j < WIDTH:
                            bits &= ~(1 << (me - j))
                        count += store_set(rows, row + min(count, width - WIDTH), j, SET_BITS, bits)
                        j += WIDTH
            for pad in range(WIDTH):
                rows[k, other, min(count, width - WIDTH) + pad] = 0
            lists.counts[k, other] = count
            longest = max(longest, count)
    return longest + WIDTH


@njit(cache=True, nogil=True, error_model="numpy")
def is_stale(lists: Lists, x: Array, box: Array, margin: float) -> bool:
    """Whether a pair that is not listed may have come within its cutoff."""
    anchor = lists.anchor
    scale = box[0] / anchor[-1, 0]
    largest = second = 0.0
    for i in range(len(x)):
        moved = 0.0
        for axis in range(3):
            step = x[i, axis] - scale * anchor[i, axis]
            moved += step * step
        if moved > second:
            largest, second = max(largest, moved), min(largest, moved)
    return bool(np.sqrt(largest) + np.sqrt(second) > lists.skin - margin * max(1 - scale, 0.0))


@njit(cache=True, nogil=True, error_model="numpy")
def move_sites(lists: Lists, x: Array, box: Array) -> None:
    """Bring every site to where its owner now is."""
    sites, owner, image = lists.sites, lists.owner, lists.image
    lx, ly, lz = box[0], box[1], box[2]
    for m in range(np.uint64(1), np.uint64(lists.first[-1])):
        i = owner[m]
        sites[m, 0] = x[i, 0] + image[m, 0] * lx
        sites[m, 1] = x[i, 1] + image[m, 1] * ly
        sites[m, 2] = x[i, 2] + image[m, 2] * lz
