"""A number to be guessed before it is worked out or measured."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from corrlab.ui.marking import Verdict
from corrlab.ui.questions.algebra import Unreadable, Vocabulary
from corrlab.ui.questions.card import Asked, Card
from corrlab.ui.questions.question import Example
from corrlab.ui.style import markup, prose


class Number(Asked):
    """See `ask_number`. An answer is a number, or text such as "1/2" that gives one."""

    kind = "number"

    def __init__(
        self,
        name: str,
        answer: float,
        reply: str,
        within: float | None,
        slips: Mapping[float, str],
        label: str,
        unit: str,
        hints: Sequence[str] = (),
    ) -> None:
        super().__init__(name, hints)
        self.answer, self.reply, self.label, self.unit = float(answer), reply, label, unit
        self.within = 0.1 * abs(self.answer) if within is None else float(within)
        self.slips = {float(value): diagnosis for value, diagnosis in slips.items()}
        if not (math.isfinite(self.answer) and self.within >= 0):
            raise ValueError("The answer must be a finite number, and within cannot be negative.")

    def form(self) -> dict[str, Any]:
        return {"label": markup(self.label), "unit": markup(self.unit)}

    def verdict(self, answer: Any) -> Verdict:
        try:
            value = _read(str(answer))
        except Unreadable as fault:
            return Verdict("not attempted", f"{fault} Give a number alone, such as 2.5, 1/3 or 4e-3.")
        if abs(value - self.answer) <= self.within + 1e-12 * abs(self.answer):
            return Verdict("right", self.reply)
        if near := [slip for slip in self.slips if abs(value - slip) <= 0.1 * abs(slip)]:
            return Verdict("wrong", self.slips[min(near, key=lambda slip: abs(value - slip))])
        return Verdict("wrong", f"It is {'less' if value > self.answer else 'more'} than that.")

    def examples(self) -> list[Example]:
        return [(repr(self.answer), None), *((repr(value), reply) for value, reply in self.slips.items())]

    def worked(self, name: str = "answer") -> str | None:
        value = f"{float(f'{self.answer:.3g}'):g} {markup(self.unit)}".strip().replace(
            "-", "−", self.answer < 0
        )
        return None if self.recorded else f"<b>It is {value}.</b> {prose(self.reply)}"

    def portable(self) -> dict[str, Any]:
        return self._fields() | {"slips": list(self.slips.items()), "words": Vocabulary([]).portable()}

    def _fields(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("answer", "reply", "within", "slips", "label", "unit")}


def _read(text: str) -> float:
    if re.search(r"\d,\d", text):
        raise Unreadable("Write decimals with a point, and thousands without a comma.")
    try:
        value = float(text)
    except ValueError:
        value = float(Vocabulary([]).parse(text).value({}))
    if not math.isfinite(value):
        raise Unreadable("That is not a finite number.")
    return value


def ask_number(
    name: str,
    answer: float,
    reply: str,
    *,
    within: float | None = None,
    slips: Mapping[float, str] | None = None,
    label: str = "Your guess",
    unit: str = "",
    hints: Sequence[str] = (),
) -> Card:
    """Ask for a number. A guess passes `within` this distance of the answer, by default a tenth of it.

    `reply` says why the answer is what it is. `slips` maps typical wrong numbers to replies of their own,
    which a guess within 10% of one gets.
    """
    return Card(Number(name, answer, reply, within, slips or {}, label, unit, hints))
