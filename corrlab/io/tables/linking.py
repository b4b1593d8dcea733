"""Sort the rows of a table into tracks, and say what to do about those that do not span the frames."""

import numpy as np

from corrlab.io import cells
from corrlab.model import checks
from corrlab.model.checks import Array

_COMPLETE = 'complete_tracks=True (--complete-tracks in a shell, "complete tracks only" in a widget)'
NO_TRACK = -1


def track_numbers(table: dict[str, Array], clock: Array) -> tuple[Array, Array]:
    """The number of each row's track, or NO_TRACK, and the file's own name for each track."""
    if "particle" not in table:
        lone = len(np.unique(clock)) == len(clock)
        return np.full(len(clock), 0 if lone else NO_TRACK), np.empty(0)
    written = table["particle"].tolist()
    keys = {cell: _key(cell) for cell in set(written)}
    ordered = sorted({key for key in keys.values() if key is not None}, key=lambda k: (isinstance(k, str), k))
    if len(ordered) == len(written) and len(np.unique(clock)) > 1:  # a number for each spot, not for a track
        return np.full(len(clock), NO_TRACK), np.empty(0)
    place = {key: i for i, key in enumerate(ordered)}
    track = np.array([NO_TRACK if (key := keys[cell]) is None else place[key] for cell in written])
    return track, np.array([checks.label(key) for key in ordered], dtype=object)


def _key(cell: str) -> float | str | None:
    """1, 1.0 and 1,0 are one track. An empty cell and −1 stand for none."""
    value = cells.value(cell, ".")
    value = cells.value(cell, ",") if value is None else value
    if value is None:
        return cell
    return None if np.isnan(value) or value == -1 else value


def arranged(frame: Array, track: Array, numbers: range, complete: bool, notes: list[str]) -> Array:
    """Which row holds each particle in each frame, shape (frames, N)."""
    if len(numbers) == 1:
        return np.argsort(track, kind="stable")[None]
    one_frame = f"For g(r) or S(k) of all the particles in one frame, give frames={numbers[frame.min()]}."
    order = np.lexsort((frame, track))
    order = order[track[order] != NO_TRACK]
    if not len(order):
        raise ValueError(
            "Its particles were found in each frame, but never linked from one frame to the next. Link "
            f"them, as with trackpy.link, and save the table with its column `particle`. {one_frame}"
        )
    starts, stops, owners = _stretches(frame[order], track[order])
    whole = owners[(starts == 0) & (stops == len(numbers))]
    tracks = len(np.unique(track[order]))
    if len(whole) < tracks and not (complete and len(whole)):
        fault = _fault(frame[order], track[order], tracks - len(whole), tracks)
        raise ValueError(f"{fault} {_cures(frame[order], starts, stops, numbers, len(whole))} {one_frame}")
    kept = order[np.isin(track[order], whole)].reshape(len(whole), -1).T
    if kept.size < len(frame):
        left = "The incomplete tracks" if len(whole) < tracks else "The spots in no track"
        notes.append(
            f"{left} were left out, so {len(whole)} of about {len(frame) / len(numbers):.0f} particles "
            "in a frame remain. The density and N(r) are then too low, g(r) and S(k) are distorted, and the "
            f"slow particles, which stay in view, are favoured. {one_frame}"
        )
    return kept


def _stretches(frame: Array, track: Array) -> tuple[Array, Array, Array]:
    """From rows sorted by track and frame, the start, the stop and the track of each unbroken stretch."""
    twice = np.append(False, (np.diff(track) == 0) & (np.diff(frame) == 0))
    single = ~(twice | np.roll(twice, -1))
    frame, track = frame[single], track[single]
    first = np.flatnonzero((np.diff(track, prepend=NO_TRACK) != 0) | (np.diff(frame, prepend=0) != 1))
    return frame[first], frame[first] + np.diff(first, append=len(frame)), track[first]


def _fault(frame: Array, track: Array, broken: int, tracks: int) -> str:
    same, steps = np.diff(track) == 0, np.diff(frame)
    firsts, lasts = frame[np.append(True, ~same)], frame[np.append(~same, True)]
    kinds = {
        "start late": (firsts > frame.min()).any(),
        "end early": (lasts < frame.max()).any(),
        "have gaps": (same & (steps > 1)).any(),
        "have two rows in one frame": (same & (steps == 0)).any(),
    }
    how = " or ".join(kind for kind, seen in kinds.items() if seen) or "lack a position"
    return (
        f"Of its {tracks} tracks, {broken} {how}, and a trajectory needs the same particles in every frame."
    )


def _cures(frame: Array, starts: Array, stops: Array, numbers: range, whole: int) -> str:
    """Only what will work on this table."""
    cures = [f"Keep the {whole} that run through every frame, with {_COMPLETE}."] if whole else []
    spans = np.unique(np.column_stack([starts, stops])[stops - starts > 1], axis=0)
    seen = np.append(0, np.bincount(frame, minlength=len(numbers)).cumsum())
    cuts = np.unique(np.concatenate([starts, stops]))
    # Between two cuts no track starts or stops, so such frames are whole unless a track is there twice.
    steady = [(a, b) for a, b in zip(cuts, cuts[1:], strict=False) if b - a > 1]
    for a, b in sorted(steady, key=lambda span: span[0] - span[1])[:20]:
        if 0 < (count := np.count_nonzero((starts <= a) & (stops >= b))) == (seen[b] - seen[a]) / (b - a):
            verb = "Or choose" if cures else "Choose"
            cures.append(f"{verb} frames that have the same {count}: {frames_argument(numbers[a:b])}.")
            break
    if not whole and len(spans):
        spans = spans[:: 1 + len(spans) // 200]
        counts = np.array([np.count_nonzero((starts <= a) & (stops >= b)) for a, b in spans])
        best = (counts * (spans[:, 1] - spans[:, 0] - 1)).argmax()
        a, b = spans[best]
        if counts[best] * (b - a) < seen[b] - seen[a]:
            cures.append(
                f"No track runs through every frame. To keep {counts[best]} through part of the film, give "
                f"{frames_argument(numbers[a:b])} together with {_COMPLETE}."
            )
    return " ".join(cures) or "Link the particles again, so that their tracks last longer."


def frames_argument(numbers: range) -> str:
    parts = [numbers[0], numbers[-1] + 1] + [numbers.step] * (numbers.step > 1)
    return f"frames=slice({', '.join(map(str, parts))}) ({':'.join(map(str, parts))} in a shell or a widget)"
