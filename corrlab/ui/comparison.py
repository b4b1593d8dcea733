"""The same quantities by different routes, side by side with their error bars."""

import html
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corrlab.model import checks
from corrlab.model.estimate import Estimate, as_estimate, average
from corrlab.ui.agreement import LIMIT as LIMIT
from corrlab.ui.agreement import Difference, bar, difference
from corrlab.ui.readable import Note
from corrlab.ui.style import COLORS, CYCLE, markup

CENTRE, BAND = 55, 20
"""Pixels: the middle of a row's picture, and how far from it the allowed difference reaches."""


@dataclass(frozen=True)
class Row:
    """One quantity. A route that does not give it holds None.

    offsets: for each route, its difference from the first and its error, in units of the gap allowed.
    """

    values: tuple[Estimate | None, ...]
    agrees: bool
    verdict: str
    offsets: tuple[tuple[float, float] | None, ...] = ()


class Comparison(Note):
    """See `compare`. `rows` maps each label to its Row."""

    def __init__(self, routes: Sequence[str], rows: dict[str, Row]) -> None:
        self.rows = rows
        cell = 'style="padding: 2px 8px; text-align: left; border-bottom: 1px solid rgba(128,128,128,0.3)"'
        names = [f"{_dot(k)}&nbsp;{markup(name)}" for k, name in enumerate(routes)]
        headings = ["", *names, "gap allowed", ""]
        lines = ["".join(f"<th {cell}>{text}</th>" if text else f"<td {cell}></td>" for text in headings)]
        for label, row in rows.items():
            values = ["" if value is None else html.escape(str(value)) for value in row.values]
            sign, color = ("✓", "green") if row.agrees else ("✗", "red")
            mark = f'<b style="color: {COLORS[color]}">{sign}</b>'
            texts = [markup(label), *values, _picture(row), f"{mark} {row.verdict}"]
            lines.append("".join(f"<td {cell}>{text}</td>" for text in texts))
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        super().__init__(
            f'<table style="border-collapse: collapse; font-size: 14px; line-height: 1.4">{body}</table>'
        )
        self.add_class("corrlab-comparison")

    @property
    def agrees(self) -> bool:
        return all(row.agrees for row in self.rows.values())


def compare(
    routes: Sequence[str],
    rows: Mapping[str, Sequence[Any]],
    *,
    tolerance: float | Mapping[str, float] = 0,
    blocks: int | None = None,
) -> Comparison:
    """A table with a column for each route and a row for each quantity, and whether they agree.

    A value is an Estimate, an exact number, or a series of samples to be averaged. Two values agree within
    three errors of their difference, or more if the errors rest on few samples. Averages over the same
    samples are judged by their paired difference. `blocks` is the number of samples behind Estimates that
    were made by hand. `tolerance`, for all rows or by label, allows a relative difference on top, where a
    model only approximates an experiment. The table says when it was needed.
    """
    if blocks is not None and checks.whole("blocks", blocks) < 2:
        raise ValueError("An error needs two blocks or more.")
    judged = {}
    for label, given in rows.items():
        values = tuple(None if value is None else _estimate(value) for value in given)
        if len(values) != len(routes) or sum(value is not None for value in values) < 2:
            raise ValueError(f"Row {label!r} needs an entry for each route, at least two of them numbers.")
        allowed = tolerance.get(label, 0) if isinstance(tolerance, Mapping) else tolerance
        judged[label] = _judge(values, allowed, blocks)
    return Comparison(routes, judged)


@dataclass(frozen=True)
class _Pair:
    """Two values of a row: how they differ, their size, and the relative tolerance."""

    apart: Difference
    size: float
    tolerance: float

    @property
    def allowed(self) -> float:
        return self.apart.limit * self.apart.error + self.tolerance * self.size

    def share(self, length: float) -> float:
        """A length in units of the allowed gap."""
        return length / self.allowed if self.allowed else math.copysign(math.inf, length) if length else 0.0

    @property
    def strain(self) -> float:
        return abs(self.share(self.apart.gap))

    def __str__(self) -> str:
        gap, error, limit = abs(self.apart.gap), self.apart.error, self.apart.limit
        if gap == 0:
            return "equal"
        percent = f"{100 * gap / self.size:.2g}% apart"
        if self.tolerance and not self.apart.agrees:
            extra = " + errors" if self.strain <= 1 and gap > self.tolerance * self.size else ""
            return f"{percent} ({100 * self.tolerance:g}%{extra} allowed)"
        if error == 0:
            return percent
        few = f" (few samples: {limit:.1f} allowed)" if gap > LIMIT * error and limit > LIMIT + 0.05 else ""
        return f"{gap / error:.1f} {'paired ' * self.apart.paired}errors apart{few}"


def _estimate(value: Any) -> Estimate:
    return average(value) if isinstance(value, list | np.ndarray) and np.ndim(value) else as_estimate(value)


def _judge(values: tuple[Estimate | None, ...], tolerance: float, blocks: int | None) -> Row:
    known = [value for value in values if value is not None]
    if not all(math.isfinite(value.value) for value in known):
        return Row(values, False, "a value is missing")

    def pair(a: Estimate, b: Estimate) -> _Pair:
        return _Pair(difference(a, b, blocks), max(abs(a.value), abs(b.value)), tolerance)

    def offset(value: Estimate) -> tuple[float, float]:
        both = pair(known[1] if value is known[0] else value, known[0])
        if value is known[0]:
            return 0, 0 if both.apart.paired else both.share(bar(value))
        return both.share(both.apart.gap), both.share(both.apart.error if both.apart.paired else bar(value))

    pairs = [pair(a, b) for a, b in itertools.combinations(known, 2)]
    worst = max(pairs, key=lambda p: (p.strain > 1, not p.apart.agrees, p.strain))
    return Row(
        values,
        worst.strain <= 1,
        str(worst),
        tuple(None if value is None else offset(value) for value in values),
    )


def _color(route: int) -> str:
    return COLORS[CYCLE[route % len(CYCLE)]]


def _dot(route: int) -> str:
    return f'<span aria-hidden="true" style="color: {_color(route)}">●</span>'


def _picture(row: Row) -> str:
    """The first route in the middle of a band, and the others inside it if they agree with the first."""
    height = 2 + 8 * len(row.offsets)
    shapes = [f'<rect x="{CENTRE - BAND}" width="{2 * BAND}" height="{height}" fill="grey" opacity="0.2"/>']
    for k, offset in enumerate(row.offsets):
        if offset is not None:
            x, y, half = CENTRE + np.clip(offset[0], -2.5, 2.5) * BAND, 5 + 8 * k, offset[1] * BAND
            if abs(offset[0]) > 2.5:  # off the scale
                shapes.append(f'<path d="M{x} {y - 4}v8l{np.sign(offset[0]) * 5} -4z" fill="{_color(k)}"/>')
                continue
            shapes.append(
                f'<path d="M{x - half:.1f} {y}h{2 * half:.1f}" stroke="{_color(k)}" stroke-width="2"/>'
            )
            shapes.append(f'<circle cx="{x:.1f}" cy="{y}" r="3" fill="{_color(k)}"/>')
    frame = f'width="{2 * CENTRE}" height="{height}" style="display: block" aria-hidden="true"'
    return f"<svg {frame}>{''.join(shapes)}</svg>"
