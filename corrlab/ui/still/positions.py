"""The positions that a control can take, and those of them that a lesson's text names."""

import html
import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import ipywidgets as widgets
import numpy as np

from corrlab.ui.style import markup

MOST = 100_000  # positions of one slider that are told apart
_WORDS = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_NAMED = {word: k for k, word in enumerate(_WORDS)} | {"twenty": 20, "thirty": 30, "fifty": 50, "half": 0.5}
_NAMED |= {"hundred": 100, "thousand": 1000, "½": 0.5, "⅓": 1 / 3, "¼": 0.25, "¾": 0.75, "π": math.pi}
_NAMED |= {"\\pi": math.pi}
# Numbers that count the parts of a lesson, and set nothing.
_LABELS = r"^ *\d+\. |^#+ *\d+\.|\]\(.*?\)|\b(?:lesson|step|section|exercise|equation)s? +\d+"
_NUMBER = r"\d+(?:\.\d+)?(?:e-?\d+)?"


@dataclass(frozen=True)
class Positions:
    """kind: "slider", "buttons", "menu" or "toggle"; or "" for a control that a page cannot offer.

    label: HTML. texts: how each position reads. start: the index of the present one.
    """

    kind: str
    label: str
    values: list[Any]
    texts: list[str]
    start: int

    def needed(self, text: str) -> set[int]:
        """The positions to keep: all of a choice; a slider's start, its ends, and any that `text` names."""
        if self.kind != "slider":
            return set(range(len(self.values)))
        kept = {0, self.start, len(self.values) - 1}
        named = _numbers(text)
        worded = [(k, label) for k, label in enumerate(self.texts) if re.search(r"[^\W\de]", label)]
        kept |= {k for k, label in worded if re.search(rf"(?<!\w){re.escape(label)}(?!\w)", text, re.I)}
        shown = [next(iter(_numbers(label)), math.nan) for label in self.texts[: 1000 * bool(worded)]]
        for scale in (
            shown,
            [float(value) if isinstance(value, Real) else math.nan for value in self.values],
        ):
            if np.isfinite(scale).any():
                inside = [x for x in named if np.nanmin(scale) <= x <= np.nanmax(scale)]
                kept |= {int(np.nanargmin(np.abs(np.array(scale) - x))) for x in inside}
        return kept


def positions(control: Any) -> Positions:
    description = getattr(control, "description", "") or getattr(control, "label", "")
    label = description if getattr(control, "description_allow_html", False) else markup(description)
    label = label.removesuffix("&ensp;")
    if isinstance(control, widgets.Checkbox | widgets.ToggleButton):
        return Positions("toggle", label, [False, True], ["off", "on"], int(control.value))
    if isinstance(control, widgets.IntSlider | widgets.FloatSlider | widgets.FloatLogSlider):
        values = _steps(control)
        texts = [format(value, control.readout_format).replace("-", "−") for value in values]
        return Positions("slider", label, values, texts, values.index(control.value))
    if isinstance(getattr(control, "index", None), int):
        kind = "slider" if isinstance(control, widgets.SelectionSlider) else "menu"
        kind = "buttons" if isinstance(control, widgets.ToggleButtons | widgets.RadioButtons) else kind
        return Positions(
            kind, label, list(control._options_values), list(control._options_labels), control.index
        )
    value = getattr(control.value, "name", control.value)
    text = str(value)[:60] if isinstance(value, str | Real) else "none" if value is None else "…"
    return Positions("", label, [control.value], [text or "none"], 0)


def _steps(slider: Any) -> list[Any]:
    step = slider.step or (slider.max - slider.min) / 100 or 1
    count = int((slider.max - slider.min) / step + 1e-6)
    places = [slider.min + k * step for k in range(0, count + 1, count // MOST + 1)]
    if not isinstance(slider, widgets.IntSlider):
        places = [
            round(place, 12 - math.floor(math.log10(slider.max - slider.min or 1))) + 0.0 for place in places
        ]
    if isinstance(slider, widgets.FloatLogSlider):
        places = [slider.base**place for place in places]
    return sorted([slider.value, *(place for place in places if not math.isclose(place, slider.value))])


def _numbers(text: str) -> list[float]:
    """Every number in Markdown, with both signs where it has one, however it is written."""
    text = re.sub(_LABELS, " ", html.unescape(text), flags=re.IGNORECASE | re.MULTILINE).replace("−", "-")
    text = re.sub(r"(?<=\d)(?:,|\{,\}|\\,|\u202f)(?=\d{3}\b)", "", text)
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_LOWERED), text)
    found = []
    for sign, digits in re.findall(rf"(?<![\w.^_])(?<![_^]\{{)(-|±|\\pm *)?({_NUMBER})", text):
        found += [-float(digits)] * bool(sign) + [float(digits)]
    for factor, power in re.findall(rf"(?:({_NUMBER}) *(?:×|\\times) *)?10\^\{{?(-?\d{{1,2}})", text):
        found.append(float(factor or 1) * 10.0 ** int(power))
    fractions = re.findall(r"(\d+)/(\d+)", text) + re.findall(r"frac\{?(\d+?)\}?\{?(\d+)", text)
    found += [int(above) / int(below) for above, below in fractions if int(below)]
    found += [float(percent) / 100 for percent in re.findall(rf"({_NUMBER}) *\\?%", text)]
    return found + [_NAMED[word] for word in re.findall(r"\\?[a-z]+|\S", text.lower()) if word in _NAMED]


_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
