"""The same quantities by independent routes, side by side with their error bars."""

import html
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import ipywidgets as widgets

from corrlab.model.estimate import Estimate, as_estimate
from corrlab.ui.style import COLORS, CYCLE, markup

LIMIT = 3.0
"""Values agree if they lie within this many combined standard errors."""


@dataclass(frozen=True)
class Row:
    """One quantity. A route that does not give it holds None."""

    values: tuple[Estimate | None, ...]
    agrees: bool
    verdict: str


class Comparison(widgets.HTML):
    """See `compare`. `rows` maps each label to its Row."""

    def __init__(self, routes: Sequence[str], rows: dict[str, Row]) -> None:
        self.rows = rows
        cell = 'style="padding: 2px 10px; text-align: left; border-bottom: 1px solid rgba(128,128,128,0.3)"'
        names = [f'<span style="color: {_color(k)}">●</span> {markup(name)}' for k, name in enumerate(routes)]
        lines = ["".join(f"<th {cell}>{text}</th>" for text in ["", *names, "± one error", ""])]
        for label, row in rows.items():
            values = ["" if value is None else html.escape(str(value)) for value in row.values]
            sign, color = ("✓", "green") if row.agrees else ("✗", "red")
            mark = f'<b style="color: {COLORS[color]}">{sign}</b>'
            texts = [markup(label), *values, _error_bars(row.values), f"{mark} {row.verdict}"]
            lines.append("".join(f"<td {cell}>{text}</td>" for text in texts))
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        super().__init__(f'<table style="border-collapse: collapse; line-height: 1.4">{body}</table>')
        self.add_class("corrlab-comparison")

    @property
    def agrees(self) -> bool:
        return all(row.agrees for row in self.rows.values())


def compare(
    routes: Sequence[str],
    rows: Mapping[str, Sequence[Estimate | float | None]],
    *,
    tolerance: float | Mapping[str, float] = 0,
) -> Comparison:
    """A table with a column for each route and a row for each quantity, and whether they agree.

    Values are Estimates or exact numbers, and agree within three combined standard errors. `tolerance`,
    for all rows or by label, allows a relative difference on top, where a model only approximates an
    experiment or a value was published without an error. The table says when it was needed.
    """
    judged = {}
    for label, given in rows.items():
        values = tuple(None if value is None else as_estimate(value) for value in given)
        if len(values) != len(routes) or sum(value is not None for value in values) < 2:
            raise ValueError(f"Row {label!r} needs an entry for each route, at least two of them numbers.")
        judged[label] = _judge(
            values, tolerance.get(label, 0) if isinstance(tolerance, Mapping) else tolerance
        )
    return Comparison(routes, judged)


def _judge(values: tuple[Estimate | None, ...], tolerance: float) -> Row:
    known = [value for value in values if value is not None]
    if not all(math.isfinite(value.value) for value in known):
        return Row(values, False, "a value is missing")
    in_errors, relative, allowed = 0.0, 0.0, True
    for a, b in itertools.combinations(known, 2):
        gap, size = abs(a.value - b.value), max(abs(a.value), abs(b.value))
        error = math.hypot(_bar(a), _bar(b))
        if gap > 1e-9 * size + (1e-14 if min(abs(a.value), abs(b.value)) == 0 else 0):
            in_errors = max(in_errors, gap / error if error else math.inf)
            relative = max(relative, gap / size)
            allowed &= gap <= LIMIT * error + tolerance * size
    if in_errors == 0:
        return Row(values, True, "equal")
    if in_errors <= LIMIT:
        return Row(values, True, f"{in_errors:.1f} errors apart")
    if tolerance:
        extra = " + errors" if allowed and relative > tolerance else ""
        return Row(values, allowed, f"{100 * relative:.2g}% apart ({100 * tolerance:g}%{extra} allowed)")
    gap_text = f"{in_errors:.1f} errors" if math.isfinite(in_errors) else f"{100 * relative:.2g}%"
    return Row(values, False, f"{gap_text} apart")


def _bar(value: Estimate) -> float:
    return value.error if math.isfinite(value.error) else 0.0


def _color(route: int) -> str:
    return COLORS[CYCLE[route % len(CYCLE)]]


def _error_bars(values: Sequence[Estimate | None]) -> str:
    known = {k: value for k, value in enumerate(values) if value is not None and math.isfinite(value.value)}
    low = min((value.value - _bar(value) for value in known.values()), default=0.0)
    high = max((value.value + _bar(value) for value in known.values()), default=0.0)
    scale = 100 / (high - low) if high - low > 1e-9 * max(abs(low), abs(high)) + 1e-14 else 0.0
    shapes = []
    for k, value in known.items():
        x, y, half = 55 + (value.value - (low + high) / 2) * scale, 5 + 8 * k, _bar(value) * scale
        shapes.append(f'<path d="M{x - half:.1f} {y}h{2 * half:.1f}" stroke="{_color(k)}" stroke-width="2"/>')
        shapes.append(f'<circle cx="{x:.1f}" cy="{y}" r="3" fill="{_color(k)}"/>')
    return f'<svg width="110" height="{2 + 8 * len(values)}" style="display: block">{"".join(shapes)}</svg>'
