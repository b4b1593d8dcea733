"""The controls of an explorer. Each is an ordinary ipywidgets control with its label left whole."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import ipywidgets as widgets

from corrlab.ui.style import markup


def slider(
    label: str, low: float, high: float, value: float, *, step: float | None = None, log: bool = False
) -> widgets.ValueWidget:
    """A slider that gives whole numbers if all its numbers are whole. With `log`, step is in decades."""
    if not low <= value <= high or low == high or log and low <= 0:
        raise ValueError(f"Slider {label!r} needs low ≤ value ≤ high, low < high, and with log low > 0.")
    if log:
        low, high = math.log10(low), math.log10(high)
        step = step or (high - low) / 50
        return widgets.FloatLogSlider(value, min=low, max=high, step=step, **_look(label, "390px"))
    if all(isinstance(number, Integral) for number in (low, high, value, step or 1)):
        return widgets.IntSlider(int(value), int(low), int(high), step or 1, **_look(label, "390px"))
    step = step or 10.0 ** math.floor(math.log10((high - low) / 20))
    digits = f".{len(f'{step:.8f}'.rstrip('0').split('.')[1])}f"
    return widgets.FloatSlider(
        value, min=low, max=high, step=step, readout_format=digits, **_look(label, "390px")
    )


def steps(label: str, options: Iterable[Any], value: Any = None) -> widgets.ValueWidget:
    """A slider over a list of values, or over a dict from text to value. It starts at `value`, if given."""
    return _selection(widgets.SelectionSlider, label, options, value, "390px")


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.ValueWidget:
    """The same as `steps`, as buttons if the options are few and short, otherwise as a menu."""
    options = options if isinstance(options, Mapping) else list(options)
    few = len(options) <= 5 and sum(len(str(option)) for option in options) <= 60
    control = _selection(widgets.ToggleButtons if few else widgets.Dropdown, label, options, value, "auto")
    if few:
        control.style.button_width = "auto"
        control.layout.display, control.layout.align_items = "flex", "center"
        control.description += "&ensp;"
    return control


def toggle(label: str, value: bool = False) -> widgets.ValueWidget:
    """A check box."""
    return widgets.Checkbox(value, indent=False, **_look(label, "auto"))


def _selection(kind: Any, label: str, options: Iterable[Any], value: Any, width: str) -> Any:
    if isinstance(options, Mapping):
        pairs = [(str(text), item) for text, item in options.items()]
    else:
        pairs = [(f"{item:g}" if isinstance(item, float) else str(item), item) for item in options]
    return kind(options=pairs, **({} if value is None else {"value": value}), **_look(label, width))


def _look(label: str, width: str) -> dict[str, Any]:
    # A control's label loses <sub> and <sup> to the sanitiser, but keeps styled spans.
    text = re.sub("</su[bp]>", "</span>", markup(label))
    for tag, place in (("<sub>", "sub"), ("<sup>", "super")):
        text = text.replace(tag, f'<span style="vertical-align: {place}; font-size: 75%; line-height: 0">')
    return {
        "description": text,
        "description_allow_html": True,
        "style": {"description_width": "initial"},
        "layout": {"width": width, "max_width": "100%", "margin": "2px 18px 2px 2px"},
    }
