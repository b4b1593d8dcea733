"""The answers of a lesson that is open, kept in step with their file."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from corrlab.work import answers as stored_form
from corrlab.work.answers import FOLDER, Answers, Damaged, Event, FromTheFuture, Item
from corrlab.work.files import set_aside, write_whole

SWITCH = "CORRLAB_SAVE"
"""If this environment variable is "off", no answer is read or written. Nor is one while nbgrader runs.

If it is "read", answers are read but never written.
"""


class Journal:
    """Every write merges with what is on disk, under a lock, so two kernels cannot undo each other.

    If the file cannot be written, the answers live on in memory, and `notices` says so once.
    """

    def __init__(self, folder: Path, lesson: str, questions: dict[str, Item] | None = None) -> None:
        if not isinstance(lesson, str) or not stored_form.LESSON_NAME.fullmatch(lesson):
            raise ValueError(f"A lesson's name is its file's, such as \"01-counting-pairs\", not {lesson!r}.")
        self.folder, self.path = folder, folder / FOLDER / f"{lesson}.json"
        self.answers = Answers(lesson, dict(questions or {}))
        self.on_disk = _is_on()
        self._writes = self.on_disk and os.environ.get(SWITCH, "").lower() != "read"
        self.failing = False
        self.listeners: dict[str, Callable[[], None]] = {}
        self._notices: list[str] = []
        self._lock = threading.RLock()  # callbacks may run on another thread than the cells
        self.sync()
        nearest = self.path.parent if self.path.parent.exists() else folder
        if self._writes and not os.access(nearest, os.W_OK):
            self._fail(f"{nearest} is read-only")

    def meet(self, question: str) -> list[Event]:
        """Count a question as part of the lesson, and return its history."""
        with self._lock:
            self.answers.questions.setdefault(question, Item())
            return self.answers.history(question)

    def add(self, event: Event) -> None:
        with self._lock:
            self.answers = replace(self.answers, events=(*self.answers.events, event))
            self.sync()

    def clear(self) -> None:
        """Start again. The events stay in the file, marked, so that no other copy brings them back."""
        with self._lock:
            self.sync()
            self.answers = self.answers.cleared()
            self.sync()

    def absorb(self, other: Answers) -> int:
        """Take in another copy of this lesson's answers, and return the number of events that were new."""
        with self._lock:
            before = len(self.answers.events)
            self.answers = self.answers.merged(other)
            self.sync()
            return len(self.answers.events) - before

    def notices(self) -> list[str]:
        """What the student has not yet been told."""
        with self._lock:
            untold, self._notices = self._notices, []
            return untold

    def sync(self) -> None:
        with self._lock:
            try:
                if self.on_disk:
                    self._exchange()
            except FromTheFuture as error:
                self._fail(f"{self.path.name} is left as it is, because {error}")
            except OSError as error:
                self._fail(f"{self.path.parent} cannot be written ({error.strerror or 'it is locked'})")
        for listener in list(self.listeners.values()):
            listener()

    def _exchange(self) -> None:
        # Reading needs no lock, so a lesson that is only looked at leaves no trace.
        with suppress(Damaged):
            if self._take(self._stored()) or not self._writes:
                return
        if not self._writes:
            self._notices += (
                [] if self.failing else [f"The answers in {self.path.name} are damaged, and left out."]
            )
            self.failing = True
            return
        with self._locked():
            try:
                self._take(self._stored())
            except Damaged:
                kept = set_aside(self.path, "damaged")
                self._notices.append(
                    f"The file of this lesson's answers was damaged. It is kept as {FOLDER}/{kept.name}, "
                    "and a new one is begun. Restoring a download brings back the answers that it holds."
                )
            if self.answers.events:
                write_whole(self.path, self.answers.dumps())
        self.failing = False

    def _stored(self) -> Answers:
        try:
            return stored_form.loads(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return Answers(self.answers.lesson)

    def _take(self, stored: Answers) -> bool:
        """Merge what is stored into memory, and say whether it holds all that we do."""
        self.answers = self.answers.merged(stored)
        return self.answers.events == stored.events

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self.path.parent.mkdir(exist_ok=True)
        with FileLock(self.path.with_name(".lock"), timeout=10):
            yield

    def _fail(self, cause: str) -> None:
        if not self.failing:
            self._notices.append(
                f"Your answers are not being saved: {cause}. They last until the kernel stops. "
                "To keep them, press Download all my work at the end of the lesson."
            )
        self.failing = True


def peek(folder: Path, lesson: str, questions: dict[str, Item]) -> Answers:
    """Another lesson's answers, or none if they cannot be read. Their file is not touched."""
    answers = Answers(lesson, questions)
    with suppress(OSError, Damaged, FromTheFuture):
        if _is_on():
            return answers.merged(stored_form.loads((folder / FOLDER / f"{lesson}.json").read_bytes()))
    return answers


def _is_on() -> bool:
    return os.environ.get(SWITCH, "").lower() != "off" and not os.environ.get("NBGRADER_EXECUTION")
