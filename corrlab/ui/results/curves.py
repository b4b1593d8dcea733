"""What a result is turned into: curves and pictures, each of which names the axes that it belongs on."""

import html
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model.checks import Array
from corrlab.ui.plot import Plot

MOST_POINTS = 4000
MOST_CURVES = 6
ACCEPTED = (
    "It takes what a function of corrlab returns, such as cl.rdf(trajectory), cl.msd(trajectory), a run, a "
    "data set or an array of numbers. Read a file first, with cl.read_table or cl.read_trajectory."
)


@dataclass(frozen=True)
class Axes:
    """Curves with equal axes share a panel. level: the height of a dotted guide."""

    x: str
    y: str
    title: str = ""
    log: str = ""
    equal: bool = False
    level: float | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    """name: for the legend. points: markers, not a line. window: a range of x to shade.

    spread: what `error` is.
    """

    axes: Axes
    x: ArrayLike
    y: ArrayLike
    error: ArrayLike | None = None
    name: str = ""
    points: bool = False
    window: tuple[float, float] | None = None
    spread: str = "one standard error"


@dataclass(frozen=True, eq=False)
class Picture:
    """Something that needs a panel to itself, such as a map."""

    axes: Axes
    paint: Callable[[Plot], None]


Parts = Iterator[Curve | Picture | str]
"""What is shown of one result. A string is a sentence for the caption."""


@singledispatch
def parts(result: object) -> Parts:
    """What is shown of a result. Each function registered here serves the type of its first argument."""
    raise ValueError(f"ui.show cannot draw a {type(result).__name__}. {ACCEPTED}")


def literal(text: object) -> str:
    """Text from a file or a user, as a label in which nothing is markup."""
    return html.escape(str(text), quote=False)


def real_parts(curve: Curve) -> Iterator[Curve]:
    """The curve, or the two parts of a complex one. Its error is that of both parts together."""
    if not np.iscomplexobj(curve.y):
        yield curve
        return
    values = np.asarray(curve.y)
    yield replace(curve, y=values.real, name="real part")
    yield replace(curve, y=values.imag, name="imaginary part")


def family(name: str, values: Array, *sets: tuple[Axes, Array, Array, Array]) -> Parts:
    """A curve for each of a few `values` of a parameter, from each (axes, x, rows of y, rows of errors)."""
    rows = np.linspace(0, len(values) - 1, min(len(values), MOST_CURVES)).round().astype(int)
    for axes, x, y, error in sets:
        for row in rows:
            yield Curve(axes, x, y[row], error[row], f"{name} = {values[row]:.4g}")
    if len(rows) < len(values):
        yield f"Of the {len(values)} values of {name}, {len(rows)} are drawn."
