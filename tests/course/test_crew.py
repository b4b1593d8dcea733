"""Lessons side by side: order, progress, stopping, shared files, and the size of the machine."""

import math
import os
import signal
import subprocess
import sys
import threading
import time

import nbformat
import psutil
import pytest

from corrlab.cli import main
from corrlab.course import handout, machine
from corrlab.course.crew import each_lesson


def lessons_in(folder, *sources):
    paths = [folder / f"{number}.ipynb" for number in range(len(sources))]
    for path, source in zip(paths, sources, strict=True):
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    return paths


def test_results_keep_their_order_when_the_first_lesson_ends_last(tmp_path):
    lessons, said, others_done = lessons_in(tmp_path, "", "", ""), [], threading.Event()

    def report(message):
        said.append(message)
        if message.startswith("2 of 3"):
            others_done.set()

    def work(lesson):
        assert lesson != lessons[0] or others_done.wait(30)
        return lesson

    assert list(each_lesson(work, lessons, report, jobs=2)) == lessons
    assert said[-2:] == ["2 of 3 lessons run.", "3 of 3 lessons run."]


@pytest.mark.parametrize("count", [0, 1])
def test_a_single_lesson_is_not_counted(tmp_path, count):
    lessons = lessons_in(tmp_path, *[""] * count)
    assert list(each_lesson(lambda lesson: lesson, lessons, pytest.fail)) == lessons


def test_an_error_comes_in_its_turn_and_drops_the_rest(tmp_path):
    begun = []

    def work(lesson):
        begun.append(lesson.stem)
        return 1 / (int(lesson.stem) - 1)

    results = each_lesson(work, lessons_in(tmp_path, "", "", "", ""), print, jobs=1)
    assert next(results) == -1
    with pytest.raises(ZeroDivisionError):
        next(results)
    assert begun == ["0", "1"]


@pytest.mark.parametrize("tidy", [False, True])
def test_lessons_that_share_a_file_give_what_they_would_in_turn(tmp_path, tidy):
    (tmp_path / "data").mkdir()
    lessons, said, shared = lessons_in(tmp_path, "", ""), [], tmp_path / "data" / "scratch.txt"
    os.utime(shared.parent, (0, 0))
    collisions = {lesson: threading.Event() for lesson in lessons}

    def work(lesson):
        shared.write_text(lesson.stem)
        collisions[lesson].set()
        assert all(written.wait(30) for written in collisions.values())
        try:
            return shared.read_text()
        except FileNotFoundError:
            return "gone"
        finally:
            if tidy:
                shared.unlink(missing_ok=True)

    assert list(each_lesson(work, lessons, said.append, jobs=2)) == ["0", "1"]
    assert sum("one at a time" in message for message in said) == 1


def test_check_gives_each_kernel_one_thread_and_reports_in_order(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    source = (
        "import os, ipykernel\n"
        "assert os.environ['OPENBLAS_NUM_THREADS'] == os.environ['NUMBA_NUM_THREADS'] == '1'\n"
        "assert os.name == 'nt' or ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"
    )
    lessons_in(tmp_path, "import time; time.sleep(1); 1 / 0", source)
    assert main(["check", str(tmp_path), "--jobs", "2"]) == 1
    said = capsys.readouterr().err
    assert said.index("0.ipynb: FAILED") < said.index("1.ipynb: ok") and "2 of 2" in said
    assert os.environ["OPENBLAS_NUM_THREADS"] == "7"


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("moment", ["starting", "running"])
def test_ctrl_c_writes_nothing_and_leaves_no_kernel(tmp_path, moment):
    (tmp_path / "course").mkdir()
    deaf = "import signal, time; signal.signal(2, signal.SIG_IGN); open('../busy', 'w'); time.sleep(500)"
    lessons_in(tmp_path / "course", deaf, deaf, deaf)
    script = (
        "import signal, sys; from corrlab.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.exit(main('handout out course --jobs 2'.split()))"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE) as command:
        ready = (tmp_path / "busy").exists if moment == "running" else lambda: True
        while len(kernels := psutil.Process(command.pid).children()) < 2 or not ready():
            assert command.poll() is None
            time.sleep(0.05)
        command.send_signal(signal.SIGINT)
        assert command.communicate(timeout=60)[1] == b"" and command.returncode == 130
    assert not any(kernel.is_running() for kernel in kernels) and not (tmp_path / "out").exists()


def test_ctrl_c_while_writing_leaves_no_part_of_a_handout(tmp_path, monkeypatch):
    def write_new(path, content):
        if path.name == "b":
            raise KeyboardInterrupt
        return path.write_bytes(content)

    monkeypatch.setattr(handout, "write_new", write_new)
    (tmp_path / "mine").touch()
    with pytest.raises(KeyboardInterrupt):
        handout._write_all(tmp_path, {"a": "first", "b": "second"})
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("jobs", ["0", "-1", "1.5", "many"])
def test_jobs_must_be_a_count(capsys, jobs):
    with pytest.raises(SystemExit, match="2"):
        main(["check", "01", f"--jobs={jobs}"])
    assert "1 or more" in capsys.readouterr().err


V2, V1 = "sys/fs/cgroup", "sys/fs/cgroup/cpu"


@pytest.mark.skipif(sys.platform != "linux", reason="control groups")
@pytest.mark.parametrize(
    ("files", "variables", "cores", "memory"),
    [
        ({f"{V2}/cpu.max": "max 100000", f"{V2}/memory.max": "max"}, {"CPU_LIMIT": ""}, 64, 8192e6),
        ({f"{V2}/cpu.max": "250000 100000", f"{V2}/memory.max": "2000000000"}, {}, 2.5, 2e9),
        ({f"{V1}/cpu.cfs_quota_us": "-1", f"{V1}/cpu.cfs_period_us": "100"}, {"MEM_LIMIT": "1e9"}, 64, 1e9),
        ({f"{V1}/cpu.cfs_quota_us": "300", f"{V1}/cpu.cfs_period_us": "100"}, {}, 3, 8192e6),
        ({"proc/self/cgroup": "0::/job/step", f"{V2}/job/cpu.max": "400 100"}, {}, 4, 8192e6),
        ({"proc/self/cgroup": "4:memory:/a", f"{V2}/memory/a/memory.limit_in_bytes": "900"}, {}, 64, 900),
        ({}, {"CPU_LIMIT": "0.5"}, 0.5, 8192e6),
    ],
)
def test_the_limits_of_a_container_are_found(tmp_path, monkeypatch, files, variables, cores, memory):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    for name, text in {"proc/meminfo": "MemTotal: 9 kB\nMemAvailable: 8000000 kB", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.cores(tmp_path, variables), machine.memory(tmp_path, variables)) == (cores, memory)


@pytest.mark.parametrize(
    ("cores", "memory", "jobs"), [(8, 2**30, 1), (8, 2**31, 3), (2.5, math.inf, 2), (0.5, 1e8, 1)]
)
def test_as_many_lessons_run_as_fit(monkeypatch, cores, memory, jobs):
    monkeypatch.setattr(machine, "cores", lambda *_: cores)
    monkeypatch.setattr(machine, "memory", lambda *_: memory)
    assert machine.room_for(machine.LESSON_BYTES) == jobs
