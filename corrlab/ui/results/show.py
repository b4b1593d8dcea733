"""One call that plots any result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corrlab.model import checks
from corrlab.ui.figures import Figure, figure
from corrlab.ui.plot import Plot
from corrlab.ui.results import motion, samples, structure  # noqa: F401 (importing them fills `parts`)
from corrlab.ui.results.curves import ACCEPTED, Axes, Curve, Picture, literal, parts
from corrlab.ui.results.panels import panel

MOST_PANELS = 3


def show(
    *results: Any,
    labels: str | Sequence[str] | None = None,
    against: ArrayLike | None = None,
    x: str | None = None,
    y: str | None = None,
    log: str | None = None,
    height: int = 360,
    caption: str | None = None,
) -> Figure:
    """A figure of any results of the package, with their errors. Results of one kind share a panel.

    results: one or more, or a list of them, or a dict from label to result. labels: one for each result.
    against: the x values of plain arrays, such as the k that `sk_from_gr` was given. If `y` says what
        they are, they join the first panel of curves.
    x, y: names for the axes of the first panel, such as "r / Å". Few results know their units.
    log: the logarithmic axes, "x", "y", "xy" or "". caption: in place of the one that describes the results.
    """
    if log is not None:
        checks.one_of("log", log, ("", "x", "y", "xy"))
    panels, sentences = _gathered(_labelled(results, labels), against, named=y is not None)
    plots: list[Plot] = []
    names = list(dict.fromkeys(curve.name for curves in panels.values() for curve in curves))
    for key, curves in panels.items():
        axes = key.axes if isinstance(key, Picture) else key
        if not plots:
            axes = replace(axes, x=axes.x if x is None else x, y=axes.y if y is None else y)
        if curves and log is not None:
            axes = replace(axes, log=log)
        plot, remarks = panel(axes, curves, names)
        if isinstance(key, Picture):
            key.paint(plot)
        sentences += remarks
        plots.append(plot)
    written = " ".join(dict.fromkeys(sentences)) if caption is None else caption
    return figure(*plots, height=height, caption=written)


def _gathered(
    results: list[tuple[str, Any]], against: ArrayLike | None, named: bool
) -> tuple[dict[Axes | Picture, list[Curve]], list[str]]:
    """The curves of each panel, and the sentences of the caption. named: whether the caller named y."""
    panels: dict[Axes | Picture, list[Curve]] = {}
    sentences: list[str] = []
    if against is not None and not any(isinstance(result, np.ndarray) for _, result in results):
        raise ValueError("against gives the x values of plain arrays. These results have their own.")
    for label, result in results:
        for part in _parts(result, against):
            if isinstance(part, str):
                sentences.append(part)
            elif isinstance(part, Picture):
                panels[replace(part, axes=replace(part.axes, title=label))] = []
            else:
                name = f"{label}: {part.name}" if label and part.name else label or part.name
                axes = part.axes
                if named and axes == samples.UNNAMED:
                    axes = next((key for key in panels if isinstance(key, Axes) and key.x), axes)
                panels.setdefault(axes, []).append(replace(part, name=name))
    if len(panels) > MOST_PANELS:
        raise ValueError(
            f"These results need {len(panels)} panels, and a figure holds {MOST_PANELS}. Only results of one "
            "kind share a panel. Show the others in a second call."
        )
    return panels, sentences


def _labelled(results: Sequence[Any], labels: str | Sequence[str] | None) -> list[tuple[str, Any]]:
    """Each result with its label. Several that have none are numbered."""
    found = [pair for result in results for pair in _unpacked(result)]
    if not found:
        raise ValueError(f"ui.show was given nothing to draw. {ACCEPTED}")
    if labels is None:
        return [(key or f"result {k}" * (len(found) > 1), one) for k, (key, one) in enumerate(found, 1)]
    given = [labels] if isinstance(labels, str | Number) else list(labels)
    if len(given) != len(found):
        raise ValueError(f"Give one label for each result: labels has {len(given)}, for {len(found)}.")
    return [(str(label), result) for label, (_, result) in zip(given, found, strict=True)]


def _unpacked(given: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(given, Mapping):
        for name, item in given.items():
            yield from _unpacked(item, f"{key} {literal(name)}".strip())
    elif not isinstance(given, list | tuple):
        yield key, given
    elif given and all(isinstance(item, Number) for item in given):
        yield key, np.array(given)
    else:
        for k, item in enumerate(given, 1):
            yield from _unpacked(item, key and f"{key} {k}")


def _parts(result: Any, against: ArrayLike | None) -> Iterator[Curve | Picture | str]:
    if isinstance(result, np.ndarray):
        if result.dtype.kind not in "biufc" or result.size == 0:
            raise ValueError(f"ui.show cannot draw an array that holds no numbers. {ACCEPTED}")
        return samples.array(result, None if against is None else checks.finite_array("against", against))
    return parts(result)
