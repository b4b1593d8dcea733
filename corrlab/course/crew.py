"""Running many lessons side by side, with the results that they would give one after another."""

import atexit
import os
import signal
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from contextvars import Context, ContextVar
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import nbclient
from jupyter_core.utils import ensure_event_loop

from corrlab.course.machine import LESSON_BYTES, ONE_THREAD, room_for

T = TypeVar("T")
WATCHED_FILES = 5000
_LONGEST_SOCKET_PATH = 100


def each_lesson(
    work: Callable[[Path], T],
    lessons: Sequence[Path],
    report: Callable[[str], None],
    *,
    jobs: int | None = None,
) -> Generator[T, None, None]:
    """Yield `work(lesson)` in the order given, with `jobs` at work: by default, as many as the machine fits.

    `work` runs on another thread, and starts its kernels with `kernel.execute`. `report` is called on this
    one. An error of `work` is raised in its turn. Then, or when the generator is closed, the lessons not yet
    begun are dropped and every kernel is killed.

    Lessons in one folder may share files. If that folder changes while they run side by side, all the results
    not yet yielded are made again, one at a time. So `work` itself should write nothing there.
    """
    jobs = min(jobs or room_for(LESSON_BYTES), len(lessons))
    folders = [lesson.resolve().parent for lesson in lessons]
    shared = {folder: _files(folder) for folder, count in Counter(folders).items() if count > 1 and jobs > 1}
    given = 0
    for workers in (jobs, 1):
        if given == len(lessons):
            return
        with _Crew(workers).running(work, lessons[given:]) as futures:
            for result in _in_order(futures, given, report):
                folder = folders[given]
                if workers > 1 and folder in shared and _files(folder) != shared[folder]:
                    report(
                        f"Files in {folder} have changed, and its lessons may share them. So the rest are "
                        "run afresh, one at a time. To do that from the start, add --jobs 1."
                    )
                    _let_finish(futures)
                    break
                given += 1
                yield result.result()


class NotebookClient(nbclient.NotebookClient):
    """Within `each_lesson`, its kernel has one thread and sockets of its own, and is killed with the rest."""

    km: Any

    async def async_start_new_kernel(self, **options: Any) -> None:
        if (crew := _CREW.get(None)) is None:
            return await super().async_start_new_kernel(**options)
        # One thread however many lessons run, since the order of a sum can change a trajectory.
        options["env"] = {**options.get("env", os.environ), **ONE_THREAD}
        # A port is chosen long before the kernel binds it, and another kernel may take it meanwhile.
        address = os.path.join(tempfile.mkdtemp(dir=crew.sockets.name), "k")
        if sys.platform != "win32" and len(os.fsencode(address)) < _LONGEST_SOCKET_PATH:
            self.km.transport, self.km.ip = "ipc", address
        with crew.launching:
            if crew.stopped:
                raise CancelledError
            await super().async_start_new_kernel(**options)
            crew.processes.append(self.km.provisioner.process)

    async def async_start_new_kernel_client(self) -> Any:
        try:
            return await super().async_start_new_kernel_client()
        except Exception:  # The kernel died as it started. nbclient would clean up again at exit, and fail.
            atexit.unregister(self._cleanup_kernel)
            raise


class _Crew:
    """The threads and kernels of one run."""

    def __init__(self, workers: int) -> None:
        self.pool = ThreadPoolExecutor(workers)
        self.sockets = tempfile.TemporaryDirectory(prefix="corrlab-")
        self.launching = threading.Lock()
        self.processes: list[Any] = []
        self.failures: list[int] = []
        self.stopped = False

    @contextmanager
    def running(self, work: Callable[[Path], T], lessons: Sequence[Path]) -> Iterator[list[Future[T]]]:
        try:
            tasks = [partial(self._do, work, turn, lesson) for turn, lesson in enumerate(lessons)]
            yield [self.pool.submit(Context().run, task) for task in tasks]
        finally:
            self.pool.shutdown(wait=False, cancel_futures=True)
            with self.launching:
                self.stopped = True
            for process in self.processes:
                _kill(process)
            with self.sockets:
                self.pool.shutdown()

    def _do(self, work: Callable[[Path], T], turn: int, lesson: Path) -> T:
        if any(failure < turn for failure in self.failures):
            raise CancelledError
        _CREW.set(self)
        try:
            with closing(ensure_event_loop(prefer_selector_loop=True)):
                return work(lesson)
        except BaseException:
            self.failures.append(turn)
            raise


_CREW: ContextVar[_Crew] = ContextVar("crew")


def _in_order(futures: list[Future[T]], before: int, report: Callable[[str], None]) -> Iterator[Future[T]]:
    """Each future once it is done. Meanwhile, count those that finish."""
    pending, total = set(futures), before + len(futures)
    for future in futures:
        while future in pending:
            # On Windows, Ctrl+C cannot break a wait that has no timeout.
            done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
            if total > 1 and any(finished.exception() is None for finished in done):
                report(f"{total - len(pending)} of {total} lessons run.")
        yield future


def _let_finish(futures: list[Future[T]]) -> None:
    """Begin no more, but kill none, which could leave a file half written."""
    begun = [future for future in futures if not future.cancel()]
    while wait(begun, timeout=0.2).not_done:
        pass


def _kill(process: Any) -> None:
    if process.poll() is None:
        with suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)  # a kernel leads a group, with all that it starts


def _files(folder: Path) -> dict[str, tuple[int, int]]:
    """The size and age of what a folder holds. Its own age betrays a file that came and went."""
    found = {}
    for path in islice(_nearest_first(folder), WATCHED_FILES):
        with suppress(OSError):
            status = path.stat()
            found[str(path)] = status.st_size, status.st_mtime_ns
    return found


def _nearest_first(folder: Path) -> Iterator[Path]:
    queue = [folder]
    for path in queue:
        yield path
        with suppress(OSError):
            queue += sorted(inner for inner in path.iterdir() if not inner.name.startswith((".", "__")))
