"""A line of a derivation, typed by the student and judged by its value."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from corrlab.model.checks import Array
from corrlab.ui.marking import RATIOS, Verdict
from corrlab.ui.questions.algebra import Unreadable, Vocabulary
from corrlab.ui.questions.card import Asked, Card
from corrlab.ui.questions.question import Example
from corrlab.ui.questions.spelling import canonical, typed
from corrlab.ui.style import prose

POINTS = 24
RANGE = (0.6, 2.4)
"""Two formulas are equal if they agree at POINTS places, with each symbol drawn at random from its range."""


class Formula(Asked):
    """See `ask_formula`. An answer is text. SymPy is slow to load, so parsing waits for the student."""

    kind = "formula"
    wrong_heading = "Not yet."

    def __init__(
        self,
        name: str,
        left: str,
        answer: str,
        symbols: Mapping[str, str],
        reply: str,
        slips: Mapping[str, str],
        also: Mapping[str, str],
        where: Mapping[str, str],
        ranges: Mapping[str, tuple[float, float]],
        shown: Mapping[str, str],
        hints: Sequence[str] = (),
    ) -> None:
        super().__init__(name, hints)
        if not isinstance(symbols, Mapping) or not symbols:
            raise ValueError('symbols must be a dict from each symbol to its meaning: {"r": "the radius"}.')
        self.left, self.answer, self.reply, self.slips = left, answer, reply, dict(slips)
        self.also = dict(also)
        self.symbols = {canonical(symbol): meaning for symbol, meaning in symbols.items()}
        self.where = {canonical(symbol): formula for symbol, formula in where.items()}
        self.ranges = {canonical(symbol): (low, high) for symbol, (low, high) in ranges.items()}
        self._vocabulary = Vocabulary(self.symbols | self.where | dict.fromkeys(self.ranges, ""), shown)
        self._shown = dict(shown)

    def form(self) -> dict[str, Any]:
        offered = [
            {"tex": self._vocabulary.tex[s], "typed": typed(s), "meaning": prose(m)}
            for s, m in self.symbols.items()
        ]
        return {"left": self.left, "symbols": offered}

    def preview(self, draft: str) -> dict[str, Any]:
        try:
            return {"latex": self._vocabulary.parse(draft).latex()}
        except Unreadable as fault:
            return {"fault": prose(str(fault)), "position": fault.position}

    def verdict(self, answer: Any) -> Verdict:
        rights, slips = self._key
        expected = rights[0][1]
        try:
            values = self._values(str(answer))
        except Unreadable as fault:
            place = "" if fault.position is None else f" (Look at character {fault.position + 1}.)"
            return Verdict("not attempted", f"That cannot be read as a formula. {fault}{place}")
        for reply, right in rights:
            if _equal(values, right):
                return Verdict("right", reply)
        diagnosis = next((diagnosis for diagnosis, wrong in slips if _equal(values, wrong)), "")
        if _equal(self._values(str(answer), tight=True), expected):
            brackets = "A `/` divides only by the next factor, so put a longer denominator in brackets."
            return Verdict(
                "wrong", f"{brackets} If you meant it as shown: {diagnosis}" if diagnosis else brackets
            )
        return Verdict("wrong", diagnosis or self._diagnose(values, expected))

    def examples(self) -> list[Example]:
        return (
            []
            if self.recorded
            else [*((right, None) for right in (self.answer, *self.also)), *self.slips.items()]
        )

    def audit(self) -> list[str]:
        try:
            return super().audit()
        except ValueError as fault:
            return [str(fault)]

    def worked(self, name: str = "answer") -> str | None:
        if self.recorded:
            return None
        line = prose(rf"$\displaystyle {self.left} = {self._vocabulary.parse(self.answer).latex()}$")
        return f"{line}, typed as {prose(f'`{self.answer}`')}. {prose(self.reply)}"

    @cached_property
    def _points(self) -> dict[str, Array]:
        random = np.random.default_rng(0)
        free = [symbol for symbol in self._vocabulary.symbols if symbol not in self.where]
        points = {symbol: random.uniform(*self.ranges.get(symbol, RANGE), POINTS) for symbol in free}
        for symbol, formula in self.where.items():
            try:
                points[symbol] = Vocabulary(points).parse(formula).value(points) * np.ones(POINTS)
            except Unreadable as fault:
                raise ValueError(f"The key's formula {formula!r} cannot be read. {fault}") from None
        return points

    @cached_property
    def _key(self) -> tuple[list[tuple[str, Array]], ...]:
        """The replies and values of the right formulas, and those of the slips."""
        found = {}
        for formula in (self.answer, *self.also, *self.slips):
            try:
                found[formula] = self._values(formula)
            except Unreadable as fault:
                raise ValueError(f"The key's formula {formula!r} cannot be read. {fault}") from None
        if not np.isfinite(found[self.answer]).all():
            raise ValueError(
                f"{self.answer!r} is undefined for some values of its symbols. Give them ranges."
            )
        groups = {self.answer: self.reply} | self.also, self.slips
        return tuple([(reply, found[formula]) for formula, reply in group.items()] for group in groups)

    def _values(self, text: str, tight: bool = False) -> Array:
        return self._vocabulary.parse(text, tight=tight).value(self._points) * np.ones(POINTS)

    def _diagnose(self, values: Array, expected: Array) -> str:
        """What can be said of a slip that the key does not list."""
        if not np.isfinite(values).all():
            return "For ordinary values of the symbols that is undefined, or too large to compute."
        with np.errstate(all="ignore"):
            ratio = values / expected
            for factor, diagnosis in RATIOS:
                if _equal(values, factor * expected):
                    return diagnosis
            if _is_constant(ratio):
                if abs(ratio[0] - 1) < 0.01:
                    return (
                        "That is within 1%. Keep the numbers exact: write `pi` and `1/3`, not their decimals."
                    )
                return "The symbols are right, but the number in front of them is not."
            for symbol, points in self._points.items():
                if any(_is_constant(ratio / points ** (twice / 2)) for twice in range(-8, 9)):
                    return f"Look again at how it should depend on ${self._vocabulary.tex[symbol]}$."
        return "That has a different value. Check its units, and try it on a case whose answer you know."

    def portable(self) -> dict[str, Any]:
        rights, slips = ([(reply, values.tolist()) for reply, values in group] for group in self._key)
        points = [(symbol, values.tolist()) for symbol, values in self._points.items()]
        words = self._vocabulary.portable()
        return {"words": words, "points": points, "rights": rights, "slips": slips, "ratios": RATIOS}

    def _fields(self) -> dict[str, Any]:
        fields = {key: getattr(self, key) for key in ("left", "symbols", "reply", "where", "ranges")}
        return fields | {"shown": self._shown, "points": self._points, "values": self._key}

    @classmethod
    def _rebuild(cls, fields: dict[str, Any], names: dict[str, Any]) -> Self:
        stored = {"_points": fields.pop("points"), "_key": fields.pop("values")}
        formula = cls(answer="", slips={}, also={}, **fields)
        vars(formula).update(stored)
        return formula


def _equal(values: Array, target: Array) -> bool:
    floor = 1e-10 * np.abs(target[np.isfinite(target)]).max(initial=0) or 1e-12
    return bool(np.allclose(values, target, rtol=1e-7, atol=floor, equal_nan=True))


def _is_constant(ratio: Array) -> bool:
    return bool(np.isfinite(ratio[0]) and ratio[0] != 0 and np.allclose(ratio, ratio[0], rtol=1e-7, atol=0))


def ask_formula(
    name: str,
    left: str,
    answer: str,
    *,
    symbols: Mapping[str, str],
    reply: str = "",
    slips: Mapping[str, str] | None = None,
    also: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    shown: Mapping[str, str] | None = None,
    hints: Sequence[str] = (),
) -> Card:
    """Ask for the right-hand side of an equation. `left` is LaTeX, and `answer` is typed as a student would.

    symbols: the meaning of each symbol on offer. slips: a diagnosis for each typical wrong formula.
    also: a reply for each formula that differs in value but passes, such as a more exact one.
    where: symbols that stand for a formula in the others, such as {"ρ": "N/V"}, so that either form passes.
    ranges: the values on which formulas are compared, for a symbol to which 0.6 to 2.4 is not suited.
    shown: the LaTeX of a symbol that is typed as a word.
    """
    return Card(
        Formula(
            name,
            left,
            answer,
            symbols,
            reply,
            slips or {},
            also or {},
            where or {},
            ranges or {},
            shown or {},
            hints,
        )
    )
