"""What predictions, derivation steps, exercises and investigations have in common."""

import importlib
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from corrlab.ui import records
from corrlab.ui.marking import Verdict

KINDS = {
    "choice": "corrlab.ui.questions.choice.Choice",
    "exercise": "corrlab.ui.exercise.Exercise",
    "formula": "corrlab.ui.questions.formula.Formula",
    "investigation": "corrlab.ui.questions.investigation.Investigation",
    "number": "corrlab.ui.questions.number.Number",
    "sketch": "corrlab.ui.questions.sketch.Sketch",
}
"""The class of each kind that a record may name."""

Example = tuple[Any, str | None]
"""An answer, and the diagnosis that it should get, or None if it is right."""


class Question(ABC):
    """A question has a name, hints, a verdict on any answer, and a record from which it can be rebuilt."""

    kind: ClassVar[str]
    solution_label: ClassVar[str] = "Show the answer"

    def __init__(self, name: str, hints: Sequence[str] = ()) -> None:
        if not isinstance(name, str) or not re.fullmatch(r"[\w-]{0,60}", name):
            raise ValueError(f'A question\'s name is one short word, such as "shell-count", not {name!r}.')
        self.name = name
        self.hints = [hints] if isinstance(hints, str) else list(hints)
        self.recorded = False
        self.latest: Any = None  # the answer that a cell last had checked

    @abstractmethod
    def verdict(self, answer: Any) -> Verdict:
        """Whether an answer is right, and what to say about it. It never raises for a fault in the answer."""

    @abstractmethod
    def examples(self) -> list[Example]:
        """The right answer and each listed slip, as a student would give them."""

    @abstractmethod
    def worked(self, name: str = "answer") -> str | None:
        """The solution as HTML, if the question holds one. A function in it is called `name`."""

    @abstractmethod
    def _fields(self) -> dict[str, Any]:
        """What `_rebuild` needs besides the name and the hints."""

    @classmethod
    def _rebuild(cls, fields: dict[str, Any], names: dict[str, Any]) -> Self:
        return cls(**fields)

    def describe(self, answer: Any) -> str:
        """An answer in words, for whoever reads the saved answers."""
        return str(answer)

    def shown(self) -> Any:
        """What a key cell gives the notebook: the question itself, or the widget that asks it."""
        return self

    def portable(self) -> dict[str, Any] | None:
        """What still/judge.js needs to give the same verdicts without Python, if that can be done."""
        return None

    def retyped(self, names: dict[str, Any]) -> Any:
        """The answer of a student who types the solution's code into a notebook with these names, or None."""
        return None

    def audit(self) -> list[str]:
        """What is wrong with the key itself: a right answer that fails, or a slip that is not told apart."""
        problems = []
        for answer, diagnosis in self.examples():
            verdict = self.verdict(answer)
            if diagnosis is None and verdict.status != "right":
                problems.append(f"Its own answer does not pass. {verdict.message}")
            elif diagnosis is not None and (verdict.status == "right" or diagnosis not in verdict.message):
                taken = "the right answer" if verdict.status == "right" else "an earlier mistake"
                problems.append(f"The mistake {diagnosis!r} is taken for {taken}.")
        return problems

    def record(self) -> str:
        """The check as a string for `from_record`, without the code or the formula of the solution."""
        return records.dumps({"kind": self.kind, "name": self.name, "hints": self.hints, **self._fields()})


def rebuild(record: str, names: dict[str, Any] | None = None) -> Question:
    """The question of a record. It judges and diagnoses as before, but has no solution to reveal."""
    fields = records.loads(record)
    kind = fields.pop("kind", "exercise")
    if kind not in KINDS:
        raise ValueError(f"This record holds a question of the kind {kind!r}. Update corrlab to open it.")
    module, _, name = KINDS[kind].rpartition(".")
    question: Question = getattr(importlib.import_module(module), name)._rebuild(fields, names or {})
    question.recorded = True
    return question


def from_record(record: str, names: dict[str, Any] | None = None) -> Any:
    """What a key cell of a handout calls. An investigation makes its samples with `names`, the notebook's."""
    return rebuild(record, names).shown()
