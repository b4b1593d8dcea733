"""Frames that are drawn once in the kernel, and then play in the browser without it."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import traitlets

from corrlab.model import checks
from corrlab.model.progress import reporting_to
from corrlab.ui.explorer import Explorer
from corrlab.ui.figures import Plate, pack
from corrlab.ui.plot import Plot
from corrlab.ui.scripted import script
from corrlab.ui.style import markup

MOST_BYTES = 20_000_000

Frame = tuple[list[Plot], str]
"""Panels, and a line of text."""


class Film(Plate):
    """See `film`. `frames` holds what `show` was given, and `panels` those of the first frame."""

    _esm = script("page.js", "row.js", "drawing/film.js")
    content: Any = traitlets.Dict({"number": 0}).tag(sync=True)
    rate = traitlets.Float(30).tag(sync=True)
    position = traitlets.Int(0).tag(sync=True)  # the frame at which the browser last stopped
    wanted = traitlets.Int(0).tag(sync=True)  # the number of a glimpse that the browser wants in full

    frames: tuple[Frame, ...] = ()

    @property
    def panels(self) -> list[Plot]:
        return self.frames[0][0] if self.frames else []

    def show(self, *frames: Frame) -> None:
        """Load these frames in place of the present ones."""
        if len(frames) < 2:
            raise ValueError("A film needs two frames or more. For one, use ui.figure.")
        self.content = {"number": self.content["number"] + 1, **_reel(frames)}
        self.frames = frames

    def glimpse(self, index: int, length: int, frame: Frame) -> None:
        """Show one frame of the next film. The browser sets `wanted` when it needs the others."""
        place = {"only": index, "length": length}
        self.content = {"number": self.content["number"] + 1, **place, **_reel([frame])}


class FilmExplorer(Explorer):
    """A film with controls. While a hand moves one, only the frame on view is drawn."""

    figure: Film

    def __init__(
        self,
        draw: Callable[..., Any],
        values: list[Any],
        controls: dict[str, Any],
        button: str | None,
        screen: Film,
    ) -> None:
        def shoot(**settings: Any) -> list[Frame]:
            return [_frame(draw(value, **settings)) for value in values]

        shoot.__name__ = getattr(draw, "__name__", "film")
        self._draw, self._values = draw, values
        super().__init__(shoot, controls, button, screen.height, screen)
        screen.observe(self._complete, "wanted")

    def _follow_hand(self) -> None:
        index = self.figure.position

        def shoot(**settings: Any) -> list[Frame]:
            return [_frame(self._draw(self._values[index], **settings))]

        with reporting_to(lambda label, fraction: None):
            self._attempt(shoot, partial(self.figure.glimpse, index, len(self._values)))

    def _complete(self, change: Any) -> None:
        if change.new == self.figure.content["number"]:  # or else a control has moved again since
            self.update()


def film(
    draw: Callable[..., Any],
    frames: Iterable[Any] | int,
    /,
    *,
    rate: float = 30,
    height: int = 360,
    caption: str = "",
    button: str | None = None,
    **controls: Any,
) -> Film | Explorer:
    """A film with a play button: `draw(frame)` for each of `frames`, or for 0, 1, 2, ... if that is a number.

    `draw` returns a Diagram or a Plot with limits, or a tuple of them and a line of text. `rate` is in
    frames per second. Controls and `button` are as in `explore`: `draw` gets their values by name, and the
    film is made again when they change.
    """
    values = list(range(frames) if isinstance(frames, int | np.integer) else frames)
    screen = Film(rate=checks.positive("rate", rate), height=height, caption=markup(caption))
    if controls:
        return FilmExplorer(draw, values, controls, button, screen)
    screen.show(*(_frame(draw(value)) for value in values))
    return screen


def require_paintable(panel: Any, use: str) -> Plot:
    """The panel, if the canvas can paint it."""
    if not isinstance(panel, Plot) or any(trace["type"] == "heatmap" for trace in panel.traces):
        raise ValueError(f"{use} shows a ui.Diagram or a ui.Plot, without a heatmap.")
    if not all("range" in panel.layout[axis] for axis in ("xaxis", "yaxis")):
        raise ValueError(f"{use} needs axes that hold still. Give the plot xlim and ylim.")
    return panel


def _frame(drawn: Any) -> Frame:
    parts = drawn if isinstance(drawn, tuple | list) else [drawn]
    panels = [require_paintable(part, "A film") for part in parts if not isinstance(part, str)]
    if not panels:
        raise ValueError("Each frame of a film needs a ui.Diagram or a ui.Plot.")
    return panels, " ".join(markup(part) for part in parts if isinstance(part, str))


def _reel(frames: Sequence[Frame]) -> dict[str, Any]:
    """All arrays as one run of float32, and the rest as JSON.

    What recurs is stored once. So is a curve that grows, since the frames are taken from last to first.
    """
    data = bytearray()
    offsets: dict[bytes, list[int]] = {}  # by an array's first numbers
    parts: dict[str, int] = {}

    def store(array: np.ndarray) -> dict[str, list[int]]:
        raw = array.astype("<f4").tobytes()
        known = offsets.setdefault(raw[:32], [])
        offset = next((start for start in known if data.startswith(raw, start)), len(data))
        if offset == len(data):
            known.append(offset)
            data.extend(raw)
        if len(data) > MOST_BYTES:
            raise ValueError(f"The film is over {MOST_BYTES // 10**6} MB. Use fewer frames or fewer points.")
        return {"float32": [offset // 4, array.size]}

    # A film has thousands of parts, and the encoder walks them several times faster than `pack`.
    encoder = json.JSONEncoder(allow_nan=False, check_circular=False, default=partial(pack, store=store))

    def part(value: Any) -> int:
        try:
            text = encoder.encode(value)
        except ValueError:  # a number that is not finite, for which JSON has no word
            text = json.dumps(pack(value, store))
        return parts.setdefault(text, len(parts))

    def outline(panel: Plot) -> dict[str, Any]:
        traces = [part(trace) for trace in panel.traces]
        return {"title": panel.title, "width": panel.width, "layout": part(panel.layout), "traces": traces}

    listed = [{"panels": [outline(panel) for panel in panels], "text": text} for panels, text in frames[::-1]]
    return {"frames": json.dumps(listed[::-1]), "parts": f"[{','.join(parts)}]", "data": bytes(data)}
