"""The slots of uneven bins, read from a table.

A distance is measured in whole marks. Each entry of the table covers SPAN of them, and can hold one edge:
adding the last bits of the mark to the entry carries into the slot number just where that edge lies. The
entry's lowest bit says that the edge is a bin's, so that pairs within rounding of it are undecided. An entry
with several edges is negative, and all its pairs are undecided.
"""

import numpy as np
from numba.extending import register_jitable

from corrlab.model.checks import Array

BITS = 8
SPAN = 1 << BITS
MARKS = 2**24 - 2**15  # with room for an offset, single precision holds every mark exactly


def tabulate(marks: Array, of_bins: Array, slack: int, doubt: int) -> Array:
    """The table for slots whose edges are at `marks`. Those at the indices `of_bins` are also bins' edges.

    Distances come raised by `slack`, and are in doubt for `doubt` marks from the edge of a bin.
    """
    size, strict = ((marks[-1] + doubt) >> BITS) + 1, marks[of_bins]
    if doubt > SPAN or len(marks) >= 2 ** (30 - BITS):
        return np.full(size, -1, dtype=np.int32)
    marks = marks + slack
    marks[of_bins] = strict
    entries = marks >> BITS
    # Doubt that runs on into the next entry is like an edge at its start, with no change of slot.
    spilt = (strict[(strict & SPAN - 1) + doubt > SPAN] >> BITS) + 1
    passed = np.diff(np.sort(entries, kind="stable"), prepend=-1, append=size - 1)
    table = (np.arange(len(marks) + 1, dtype=np.int32) << BITS + 1).repeat(passed)
    table[entries] += (SPAN - (marks & SPAN - 1)) << 1
    table[strict >> BITS] |= 1
    table[spilt] |= 1
    held = np.sort(np.concatenate([entries, spilt]), kind="stable")
    table[held[1:][held[1:] == held[:-1]]] = -1
    return table


@register_jitable(error_model="numpy", _nrt=False)
def look_up(
    slots: Array, size: int, table: Array, doubt: int, idle: Array, undecided: int, entries: Array
) -> None:
    """Turn the first `size` of `slots` from marks into slots, and zeros into those of `idle`.

    `entries` is scratch space: with the reading done apart, the second loop is vectorised.
    """
    for k in range(size):
        entries[k] = table[np.uint32(slots[k]) >> np.uint32(BITS)]
    for k in range(size):
        mark, entry = slots[k], entries[k]
        total = np.int32((entry >> 1) + (mark & SPAN - 1))
        unsure = (entry < 0) | ((entry & 1 == 1) & (np.int32(total & SPAN - 1) < np.int32(doubt)))
        slot, spare = np.int32(undecided) if unsure else np.int32(total >> BITS), idle[k]
        slots[k] = slot if mark else spare
