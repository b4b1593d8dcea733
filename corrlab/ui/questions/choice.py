"""A choice among statements or lines of algebra, each with a reply of its own."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

from corrlab.ui.marking import Verdict
from corrlab.ui.questions.card import Asked, Card
from corrlab.ui.questions.question import Example
from corrlab.ui.style import prose


class Choice(Asked):
    """See `ask_choice`. An answer is a letter."""

    kind = "choice"

    def __init__(self, name: str, options: Mapping[str, str], right: str, hints: Sequence[str] = ()) -> None:
        super().__init__(name, hints)
        if not isinstance(options, Mapping) or not 2 <= len(options) <= len(ascii_uppercase):
            raise ValueError(
                "options must be a dict from each option to its reply, with two entries or more."
            )
        if silent := [option for option, reply in options.items() if not (isinstance(reply, str) and reply)]:
            raise ValueError(f"The option {silent[0]!r} needs a reply: say why it is right or wrong.")
        self.options, self.right = {str(option): reply for option, reply in options.items()}, right
        self._replies = dict(zip(ascii_uppercase, options.values(), strict=False))
        if right not in list(self._replies):
            raise ValueError(f"right must be a letter, one of {', '.join(self._replies)}, not {right!r}.")

    def form(self) -> dict[str, Any]:
        return {"options": [prose(option) for option in self.options]}

    def verdict(self, answer: Any) -> Verdict:
        if answer not in list(self._replies):
            return Verdict("not attempted", "Choose one of the options first.")
        return Verdict("right" if answer == self.right else "wrong", self._replies[answer])

    def describe(self, answer: Any) -> str:
        return f"{answer}: {dict(zip(self._replies, self.options, strict=True))[answer]}"

    def examples(self) -> list[Example]:
        return [(letter, None if letter == self.right else reply) for letter, reply in self._replies.items()]

    def worked(self, name: str = "answer") -> str | None:
        return None if self.recorded else f"<b>It is {self.right}.</b> {prose(self._replies[self.right])}"

    def portable(self) -> dict[str, Any]:
        return {"verdicts": {letter: vars(self.verdict(letter)) for letter in self._replies}}

    def _fields(self) -> dict[str, Any]:
        return {"options": self.options, "right": self.right}


def ask_choice(name: str, options: Mapping[str, str], *, right: str, hints: Sequence[str] = ()) -> Card:
    """Ask for a choice. `options` maps each option to its reply, and `right` is a letter: "A" is the first.

    Options, replies and hints are plain text, with `code` in backticks and $mathematics$ in dollars.
    """
    return Card(Choice(name, options, right, hints))
