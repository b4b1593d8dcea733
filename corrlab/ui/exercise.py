"""An exercise: a function or a number that the student writes in a cell, and the key that checks it."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from corrlab.model.checks import Array
from corrlab.ui import records
from corrlab.ui.marking import NOT_ATTEMPTED, RATIOS, ROUNDING, Key, Verdict, as_output, brief, is_blank
from corrlab.ui.questions import source
from corrlab.ui.questions.algebra import Vocabulary
from corrlab.ui.questions.feedback import Feedback
from corrlab.ui.questions.question import Example, Question, rebuild
from corrlab.ui.questions.source import Function

TYPED = 6  # the most numbers that anyone would type in, where there is no Python


class Exercise(Question):
    """The key to one exercise. Give it a solution and typical mistakes with its two decorators.

    name: one word that tells it from the lesson's other questions.
    cases: argument tuples, of numbers and small arrays, on which the student's function is tried.
        Without cases the student gives a number, and the solution is a function of no arguments.
    hidden: more cases, which only `corrlab handout --nbgrader` uses. By default it finds one itself.
    hints: plain text, with `code` in backticks.
    rtol, atol: the tolerance. By default a function must be right to 1e-6 and a number to 1%.
    """

    kind = "exercise"
    solution_label = "Show a solution"

    def __init__(
        self,
        name: str = "",
        *,
        cases: Sequence[tuple[Any, ...]] | None = None,
        hidden: Sequence[tuple[Any, ...]] | None = None,
        hints: Sequence[str] = (),
        rtol: float | None = None,
        atol: float = 0.0,
    ) -> None:
        super().__init__(name, hints)
        if cases is not None and not (len(cases) and all(isinstance(case, tuple) for case in cases)):
            raise ValueError("cases must be a list of argument tuples, such as [(1.0, 2.0)] or [(1.0,)].")
        if hidden is not None and (cases is None or not all(isinstance(case, tuple) for case in hidden)):
            raise ValueError("hidden must be a list of argument tuples, for an exercise that has cases too.")
        self.hidden = None if hidden is None else copy.deepcopy(list(hidden))
        self.cases = None if cases is None else copy.deepcopy(list(cases))
        self._key = Key([], [], (0.01 if cases is None else 1e-6) if rtol is None else rtol, atol)
        self._source: str | None = None
        self._examples: list[Example] = []

    def solution(self, function: Function) -> None:
        """Decorate the solution. Name it `_`, so that it cannot replace the student's function.

        Its docstring is shown above its code, as the reasoning.
        """
        self._key.expected[:] = self._outputs(function)
        self._source = source.undecorated(function)
        self._examples.append((function if self.cases else self._key.expected[0], None))

    def mistake(self, diagnosis: str) -> Callable[[Function], None]:
        """Decorate a typical wrong answer. A student whose answer matches it is told `diagnosis`."""

        def register(function: Function) -> None:
            outputs = self._outputs(function)
            self._key.mistakes.append((diagnosis, outputs))
            self._examples.append((function if self.cases else outputs[0], diagnosis))

        return register

    def check(self, answer: Any) -> Feedback:
        """Show the verdict on a student's function or number, with buttons for hints and the solution."""
        return Feedback(self, self.verdict(answer), getattr(answer, "__name__", "answer")).kept(answer)

    def describe(self, answer: Any) -> str:
        return (source.undecorated(answer) or "a function") if callable(answer) else str(answer)

    def verdict(self, answer: Any) -> Verdict:
        """The verdict alone. It never raises for a fault in the answer."""
        if not self._key.expected:
            raise ValueError("This exercise has no solution yet. Decorate one with @exercise.solution.")
        if is_blank(answer):
            return NOT_ATTEMPTED
        if callable(answer) != (self.cases is not None):
            wanted = "a number" if self.cases is None else "the function itself, without calling it"
            return Verdict("wrong", f"Give the check {wanted}.")
        outputs, calls = [], []
        for case in self.cases or [()]:
            name = getattr(answer, "__name__", "answer")
            calls.append("" if self.cases is None else f"{name}({', '.join(map(brief, case))})")
            try:
                value = answer if self.cases is None else _call(answer, case)
            except Exception as error:
                raised = Verdict("wrong", f"`{calls[-1]}` raised {source.explain(error)}")
                return NOT_ATTEMPTED if source.is_unwritten(error) else raised
            if value is None and source.has_a_body(answer):
                return Verdict("wrong", f"`{calls[-1]}` gives back nothing. Is the `return` missing?")
            if is_blank(value):
                return NOT_ATTEMPTED
            try:
                outputs.append(as_output(value))
            except (TypeError, ValueError):
                return Verdict(
                    "wrong", f"The answer must be made of numbers, but it is a {type(value).__name__}."
                )
        verdict = self._key.judge(outputs, calls)
        undiagnosed = verdict.status == "wrong" and verdict.message not in dict(self._key.mistakes)
        if undiagnosed and (unused := source.unused_arguments(answer)):
            return Verdict("wrong", f"{verdict.message} Your function never uses its argument `{unused[0]}`.")
        return verdict

    def audit(self) -> list[str]:
        """What is wrong with the key itself: a missing solution, or a mistake that is not told apart."""
        if not self._key.expected:
            return ["It has no solution."]
        finite = all(np.isfinite(output).any() for output in self._key.expected)
        return ["Its solution gives no finite number."] * (not finite) + super().audit()

    def on(self, cases: Sequence[tuple[Any, ...]], *, mistakes: bool = True) -> "Exercise":
        """The same function exercise, tried on other cases."""
        other = Exercise(self.name, cases=cases, hints=self.hints, rtol=self._key.rtol, atol=self._key.atol)
        for function, diagnosis in self._examples:
            if diagnosis is None:
                other.solution(function)
            elif mistakes:
                other.mistake(diagnosis)(function)
        return other

    def examples(self) -> list[Example]:
        return list(self._examples)

    def worked(self, name: str = "answer") -> str | None:
        return self._source and source.as_solution(self._source, name)

    def portable(self) -> dict[str, Any] | None:
        key = self._key
        if self.cases is not None or np.iscomplexobj(key.expected[0]) or key.expected[0].size > TYPED:
            return None
        mistakes = [(text, y.ravel().tolist()) for text, (y,) in key.mistakes if not np.iscomplexobj(y)]
        rules = {"rtol": key.rtol, "atol": key.atol, "rounding": ROUNDING, "ratios": RATIOS}
        values = {"expected": key.expected[0].ravel().tolist(), "mistakes": mistakes}
        return rules | values | {"words": Vocabulary([]).portable()}

    def retyped(self, names: dict[str, Any]) -> Any:
        if self._source is None:
            return None
        function = source.defined(self._source, names)
        return function if self.cases else function()

    def record(self) -> str:
        """The check as a string for `from_record`: cases, outputs and hints, without the solution's code."""
        return super().record() if self.name else records.dumps({"hints": self.hints, **self._fields()})

    @classmethod
    def from_record(cls, record: str) -> "Exercise":
        """An exercise that checks and diagnoses like the recorded one, but has no solution to reveal."""
        exercise = rebuild(record)
        if not isinstance(exercise, Exercise):
            raise ValueError(f"This record holds a {exercise.kind}. Open it with ui.from_record.")
        return exercise

    def _fields(self) -> dict[str, Any]:
        return {"cases": self.cases, **vars(self._key)}

    @classmethod
    def _rebuild(cls, fields: dict[str, Any], names: dict[str, Any]) -> Self:
        exercise = cls(fields.pop("name", ""), cases=fields.pop("cases"), hints=fields.pop("hints"))
        exercise._key = Key(**fields)
        return exercise

    def _outputs(self, function: Function) -> list[Array]:
        values = [_call(function, case) for case in self.cases or [()]]
        if is_blank(values):
            raise ValueError("A solution or mistake must return its answer.")
        return [as_output(value) for value in values]


def _call(function: Function, case: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        return function(*copy.deepcopy(case))
