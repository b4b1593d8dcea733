"""An exercise: its key, its check, and the hints that a student can reveal."""

import ast
import copy
import html
import inspect
import re
import textwrap
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np

from corrlab.model.checks import Array
from corrlab.ui import records
from corrlab.ui.marking import NOT_ATTEMPTED, Key, Verdict, as_output, brief, is_blank
from corrlab.ui.style import notice, prose

Function = Callable[..., Any]


class Exercise:
    """The key to one exercise. Give it a solution and typical mistakes with its two decorators.

    cases: argument tuples, of numbers and small arrays, on which the student's function is tried.
        Without cases the student gives a number, and the solution is a function of no arguments.
    hints: plain text, with `code` in backticks.
    rtol, atol: the tolerance. By default a function must be right to 1e-6 and a number to 1%.
    """

    def __init__(
        self,
        *,
        cases: Sequence[tuple[Any, ...]] | None = None,
        hints: Sequence[str] = (),
        rtol: float | None = None,
        atol: float = 0.0,
    ) -> None:
        if cases is not None and not (len(cases) and all(isinstance(case, tuple) for case in cases)):
            raise ValueError("cases must be a list of argument tuples, such as [(1.0, 2.0)] or [(1.0,)].")
        self.cases = None if cases is None else copy.deepcopy(list(cases))
        self.hints = [hints] if isinstance(hints, str) else list(hints)
        self._key = Key([], [], (0.01 if cases is None else 1e-6) if rtol is None else rtol, atol)
        self._source: str | None = None

    def solution(self, function: Function) -> None:
        """Decorate the solution. Name it `_`, so that it cannot replace the student's function."""
        self._key.expected[:] = self._outputs(function)
        self._source = _undecorated(function)

    def mistake(self, diagnosis: str) -> Callable[[Function], None]:
        """Decorate a typical wrong answer. A student whose answer matches it is told `diagnosis`."""
        return lambda function: self._key.mistakes.append((diagnosis, self._outputs(function)))

    def check(self, answer: Any) -> "Feedback":
        """Show the verdict on a student's function or number, with buttons for hints and the solution."""
        return Feedback(self, self.verdict(answer), getattr(answer, "__name__", "answer"))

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
            except NotImplementedError:
                return NOT_ATTEMPTED
            except Exception as error:
                return _raised(calls[-1], error)
            if value is None and _has_a_body(answer):
                return Verdict("wrong", f"`{calls[-1]}` gives back nothing. Is the `return` missing?")
            if is_blank(value):
                return NOT_ATTEMPTED
            try:
                outputs.append(as_output(value))
            except (TypeError, ValueError):
                return Verdict(
                    "wrong", f"The answer must be made of numbers, but it is a {type(value).__name__}."
                )
        return self._key.judge(outputs, calls)

    def audit(self) -> list[str]:
        """What is wrong with the key itself: a missing solution, or a mistake that is not told apart."""
        if not self._key.expected:
            return ["It has no solution."]
        problems = []
        if not all(np.isfinite(output).any() for output in self._key.expected):
            problems.append("Its solution gives no finite number.")
        for diagnosis, outputs in self._key.mistakes:
            verdict = self._key.judge(outputs, [""] * len(outputs))
            if verdict.message != diagnosis:
                taken = "the right answer" if verdict.status == "right" else "an earlier mistake"
                problems.append(f"The mistake {diagnosis!r} is taken for {taken}.")
        return problems

    def record(self) -> str:
        """The check as a string for `from_record`: cases, outputs and hints, without the solution's code."""
        return records.dumps({"cases": self.cases, "hints": self.hints, **vars(self._key)})

    @classmethod
    def from_record(cls, record: str) -> "Exercise":
        """An exercise that checks and diagnoses like the recorded one, but has no solution to reveal."""
        fields = records.loads(record)
        exercise = cls(cases=fields.pop("cases"), hints=fields.pop("hints"))
        exercise._key = Key(**fields)
        return exercise

    def _outputs(self, function: Function) -> list[Array]:
        values = [_call(function, case) for case in self.cases or [()]]
        if is_blank(values):
            raise ValueError("A solution or mistake must return its answer.")
        return [as_output(value) for value in values]


class Feedback(widgets.VBox):
    """The verdict on one attempt. Its button reveals each hint in turn, and then the solution."""

    def __init__(self, exercise: Exercise, verdict: Verdict, name: str) -> None:
        self.exercise, self.verdict = exercise, verdict
        heading, color = {
            "right": ("✓ Right.", "green"),
            "wrong": ("✗ Not yet.", "red"),
            "not attempted": ("Not attempted.", "grey"),
        }[verdict.status]
        hints = [] if verdict.status == "right" else exercise.hints
        self._hidden = [
            (f"Show hint {k} of {len(hints)}", notice(f"<b>Hint {k}.</b> {prose(hint)}", "sky"))
            for k, hint in enumerate(hints, 1)
        ]
        if exercise._source is not None:
            code = html.escape(re.sub(r"^def \w+", lambda _: f"def {name}", exercise._source))
            block = f'<pre style="margin: 0; line-height: 1.4; white-space: pre-wrap">{code}</pre>'
            self._hidden.append(("Show a solution", notice(block, "purple")))
        self.text = widgets.HTML(notice(f"<b>{heading}</b> {prose(verdict.message)}", color))
        self.button = widgets.Button(layout={"width": "170px"})
        self.button.on_click(self._reveal)
        super().__init__([self.text, self.button])
        self.add_class("corrlab-exercise")
        self._label_button()

    def _reveal(self, _: Any) -> None:
        if self._hidden:
            self.text.value += self._hidden.pop(0)[1]
        self._label_button()

    def _label_button(self) -> None:
        if self._hidden:
            self.button.description = self._hidden[0][0]
        else:
            self.children = (self.text,)


def _call(function: Function, case: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        return function(*copy.deepcopy(case))


def _raised(call: str, error: Exception) -> Verdict:
    if "'ellipsis'" in str(error):  # arithmetic on a `...` that is still to be filled in
        return NOT_ATTEMPTED
    frames = traceback.extract_tb(error.__traceback__)[2:]  # past `verdict` and `_call`
    where = f" in `{frames[0].line}`" if frames and frames[0].line else ""
    return Verdict("wrong", f"`{call}` raised {type(error).__name__}{where}: {error}")


def _parsed(function: Function) -> tuple[str, ast.FunctionDef] | None:
    try:
        source = textwrap.dedent(inspect.getsource(function))
        node = ast.parse(source).body[0]
    except (OSError, TypeError, SyntaxError):
        return None
    return (source, node) if isinstance(node, ast.FunctionDef) else None


def _undecorated(function: Function) -> str | None:
    parsed = _parsed(function)
    return None if parsed is None else "\n".join(parsed[0].splitlines()[parsed[1].lineno - 1 :])


def _has_a_body(function: Function) -> bool:
    """Whether a function has been written: no `...` is left, and there is more than a docstring or pass."""
    parsed = _parsed(function)
    if parsed is None or any(isinstance(n, ast.Constant) and n.value is ... for n in ast.walk(parsed[1])):
        return False
    statements = parsed[1].body[1 if ast.get_docstring(parsed[1]) else 0 :]
    return any(not isinstance(statement, ast.Pass | ast.Return) for statement in statements)
