"""A curve to be sketched before it is seen, and then laid over the truth."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import checks
from corrlab.model.checks import Array
from corrlab.ui.drawing.films import require_paintable
from corrlab.ui.figures import pack
from corrlab.ui.marking import Verdict
from corrlab.ui.panel import numbers
from corrlab.ui.plot import Plot
from corrlab.ui.questions.card import Asked, Card
from corrlab.ui.questions.question import Example
from corrlab.ui.style import markup

COLUMNS = np.linspace(0, 1, 121)
"""Where along the x axis a sketch has a height."""
SWAY = 3
"""A hand may put a feature this many columns to one side, at no cost."""
STEADIEST = 0.05
"""No hand is asked to come closer than this fraction of the y axis, unless `within` says so."""


class Sketch(Asked):
    """See `ask_sketch`. An answer is a list of heights at evenly spaced places across the plot.

    A height is a fraction of the y axis, or None where nothing is drawn. `trace` makes one from a curve.
    """

    kind = "sketch"
    wrong_heading = "Compare the two."

    def __init__(
        self,
        name: str,
        plot: Plot,
        x: ArrayLike,
        y: ArrayLike,
        reply: str,
        slips: Mapping[str, ArrayLike],
        label: str,
        within: float,
        hints: Sequence[str] = (),
    ) -> None:
        super().__init__(name, hints)
        self.plot = copy.deepcopy(require_paintable(plot, "A sketch"))
        self.x, self.y, self.reply, self.label = numbers(x), numbers(y), reply, label
        self.slips = {diagnosis: numbers(curve) for diagnosis, curve in slips.items()}
        self.within = checks.positive("within", within)
        if self.x.ndim != 1 or not (np.diff(self.x) >= 0).all():
            raise ValueError("x must be a flat array that rises.")
        if any(curve.shape != self.x.shape for curve in (self.y, *self.slips.values())):
            raise ValueError("The true curve and each slip need one value for each x.")
        self._truth = self._heights(self.y)
        if np.isfinite(self._truth).mean() < 0.5:
            raise ValueError("The true curve must span most of the plot. Narrow xlim.")

    def form(self) -> dict[str, Any]:
        return {"panel": pack(self.plot), "columns": len(COLUMNS)}

    def revealed(self) -> dict[str, Any]:
        both = copy.deepcopy(self.plot)
        both.line(self.x, self.y, self.label, color="blue", width=2.5)
        return {"panel": pack(both), "label": markup(self.label)}

    def trace(self, y: ArrayLike) -> list[float | None]:
        """The answer of a student who draws these values at `x`."""
        return [None if np.isnan(height) else float(height) for height in self._heights(numbers(y))]

    def verdict(self, answer: Any) -> Verdict:
        try:
            heights = np.array(answer, dtype=float, ndmin=1).ravel()
        except (TypeError, ValueError, OverflowError):
            heights = np.array([np.nan])
        known = np.isfinite(heights)
        places = np.linspace(0, 1, len(heights))[known]
        if len(places) < 2 or np.ptp(places) < 0.8 * np.ptp(COLUMNS[np.isfinite(self._truth)]) - 1e-9:
            return Verdict("not attempted", "Draw your curve all the way from left to right, then commit.")
        drawn = np.interp(COLUMNS, places, heights[known])
        miss = _distance(drawn, self._truth)
        misses = {diagnosis: _distance(drawn, self._heights(y)) for diagnosis, y in self.slips.items()}
        nearest = min(misses, key=misses.__getitem__, default="")
        if nearest and misses[nearest] < min(miss, self._reach(self.slips[nearest])):
            return Verdict("wrong", f"{nearest} {self.reply}")
        return Verdict("right" if miss <= self._allowed() else "wrong", self.reply)

    def portable(self) -> dict[str, Any]:
        slips = [
            {"diagnosis": diagnosis, "heights": self.trace(y), "reach": self._reach(y)}
            for diagnosis, y in self.slips.items()
        ]
        truth = {"truth": self.trace(self.y), "allowed": self._allowed(), "reply": self.reply}
        return truth | {"slips": slips, "sway": SWAY}

    def describe(self, answer: Any) -> str:
        return "a sketch"

    def examples(self) -> list[Example]:
        return [(self.trace(self.y), None), *((self.trace(y), reply) for reply, y in self.slips.items())]

    def worked(self, name: str = "answer") -> None:
        return None  # the true curve is drawn as soon as the student commits

    def _reach(self, slip: Array) -> float:
        """Any sketch lies fairly near a level line, so a slip that is level must fit more closely."""
        return (1 if np.nanstd(self._heights(slip)) < 0.01 else 1.5) * self.within

    def _allowed(self) -> float:
        """A gentle curve lies near any level line, so a sketch must also do clearly better than one."""
        level = _distance(np.full(len(COLUMNS), np.nanmean(self._truth)), self._truth)
        return min(self.within, max(0.6 * level, STEADIEST))

    def _heights(self, y: Array) -> Array:
        x, y = self._fraction("xaxis", self.x), np.clip(self._fraction("yaxis", y), 0, 1)
        known = np.isfinite(x + y)
        if not known.any():
            return COLUMNS * np.nan
        return np.interp(COLUMNS, x[known], y[known], left=np.nan, right=np.nan)

    def _fraction(self, name: str, values: Array) -> Array:
        axis = self.plot.layout[name]
        with np.errstate(all="ignore"):
            places = np.log10(values) if axis.get("type") == "log" else values
        return (places - axis["range"][0]) / (axis["range"][1] - axis["range"][0])

    def _fields(self) -> dict[str, Any]:
        fields = {key: getattr(self, key) for key in ("x", "y", "reply", "slips", "label", "within")}
        return fields | {"plot": vars(self.plot)}

    @classmethod
    def _rebuild(cls, fields: dict[str, Any], names: dict[str, Any]) -> Self:
        plot = Plot("", "")
        vars(plot).update(fields.pop("plot"))
        return cls(plot=plot, **fields)


def _distance(first: Array, second: Array) -> float:
    """The root-mean-square height by which either curve leaves the range that the other covers nearby."""
    both = np.isfinite(first + second)
    gaps = []
    for one, other in ((first[both], second[both]), (second[both], first[both])):
        nearby = np.lib.stride_tricks.sliding_window_view(np.pad(other, SWAY, "edge"), 2 * SWAY + 1)
        gaps.append(one - np.clip(one, nearby.min(axis=1), nearby.max(axis=1)))
    return float(np.sqrt(np.mean(np.abs(gaps).max(axis=0) ** 2)))


def ask_sketch(
    name: str,
    plot: Plot,
    x: ArrayLike,
    y: ArrayLike,
    reply: str,
    *,
    slips: Mapping[str, ArrayLike] | None = None,
    label: str = "the truth",
    within: float = 0.08,
    hints: Sequence[str] = (),
) -> Card:
    """Ask for a sketch on `plot`, which has limits and may hold guides. The curve (x, y) is then added.

    `reply` says what to see in the true curve. `slips` maps a reply to a typical wrong curve, at the same
    x. A sketch passes if it is nearer the truth than any slip, and `within` this fraction of the y axis.
    """
    return Card(Sketch(name, plot, x, y, reply, slips or {}, label, within, hints))
