"""What `corrlab lab` compiles in the background, and that it leaves nothing running."""

import importlib
import inspect
import os
import pkgutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from numba.core.dispatcher import Dispatcher

from corrlab import kernels
from corrlab.course.warm_up import background, byte_code, runs

IDLE = [sys.executable, "-c", "import time; time.sleep(60)"]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def every_kernel():
    names = [module.name for module in pkgutil.walk_packages(kernels.__path__, "corrlab.kernels.")]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    return {value for value in values if isinstance(value, Dispatcher)}


def called_by(kernel, seen=()):
    """The kernels that it calls, also by way of plain functions that numba compiles into it."""
    function = getattr(kernel, "py_func", kernel)
    names, scope = function.__code__.co_names, function.__globals__
    values = [scope.get(name) for name in names]
    values += [vars(value).get(name) for value in values if type(value) is type(os) for name in names]
    plain = [
        v for v in values if inspect.isfunction(v) and v.__module__.startswith("corrlab") and v not in seen
    ]
    found = {value for value in values if isinstance(value, Dispatcher)}
    return found.union(*(called_by(inner, (*seen, inner)) for inner in plain))


def left_out(steps):
    """The kernels that the steps neither call nor reach, and the other signatures that the cache knows."""
    for step in steps:
        step()
    called = [kernel for kernel in every_kernel() if kernel.signatures]
    reached = list(called)
    for kernel in reached:
        reached += called_by(kernel) - set(reached)
    missed = [f"{kernel.__module__}.{kernel.__name__}" for kernel in every_kernel() - set(reached)]
    # Whatever has run before, lessons included, has left its signatures in the cache.
    for kernel in set(called) - {inner for outer in reached for inner in called_by(outer)}:
        known = {signature for signature, *_ in kernel._cache._cache_file._load_index()}
        missed += [f"{kernel.__name__}{signature}" for signature in known - set(kernel.signatures)]
    return missed


def report_left_out():
    return left_out(runs.IN_ORDER[:1]), left_out(runs.IN_ORDER[1:])


def test_the_tiny_runs_reach_every_kernel_and_signature():
    # A new process has called no kernel. It shares the cache, so nothing is compiled twice.
    script = "import runpy, sys; print(*runpy.run_path(sys.argv[1])['report_left_out'](), sep='\\n')"
    printed = subprocess.check_output([sys.executable, "-c", script, __file__], text=True)
    after_the_first, after_all = printed.splitlines()
    assert "corrlab.kernels." in after_the_first
    assert after_all == "[]", "Add a run that uses these to corrlab/course/warm_up/runs.py."


def test_byte_code_is_written_once_and_then_nothing_is_imported(tmp_path, monkeypatch):
    (tmp_path / "shelf").mkdir()
    for name in ("__init__", "book"):
        (tmp_path / "shelf" / f"{name}.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.setattr(sys, "pycache_prefix", None)
    for is_new in (True, False):
        byte_code._import_if_new("no_such_library.part", "shelf.book")
        assert [bool(sys.modules.pop(name, None)) for name in ("shelf", "shelf.book")] == [is_new] * 2
    assert len(list(tmp_path.rglob("*.pyc"))) == 2


@pytest.mark.parametrize(("room", "workers"), [(1, 1), (8, 2)])
def test_a_second_worker_helps_if_there_is_room_and_both_stop_with_the_lab(monkeypatch, room, workers):
    asked, before = [], set(psutil.Process().children())
    monkeypatch.setattr(background, "WORKER", IDLE)
    monkeypatch.setattr(background, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(background, "room_for", lambda size: asked.append(size) or room)
    with pytest.raises(SystemExit), background.warming_up():
        eventually(lambda: asked and len(set(psutil.Process().children()) - before) == workers)
        sys.exit()
    assert set(psutil.Process().children()) <= before


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("worker", [["no-such-python"], [sys.executable, "-c", "print(1); 1 / 0"]])
def test_a_worker_that_fails_says_nothing(monkeypatch, capfd, worker):
    monkeypatch.setattr(background, "WORKER", worker)
    with background.warming_up():
        time.sleep(0.3)
    assert capfd.readouterr() == ("", "")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_worker_gives_way_and_ends_however_the_lab_does(tmp_path, stop):
    script = (
        "import signal, sys, time; from corrlab import cli; from corrlab.course import workbook\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "workbook.launch = lambda *_: time.sleep(60)\n"
        "cli.main(['lab', sys.argv[1]])"
    )
    # With an empty cache the worker has much to do, and is stopped long before it has done it.
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "workbook"], env=cold) as lab:
        try:
            worker = eventually(psutil.Process(lab.pid).children)[0]
            eventually(lambda: worker.nice() == 19)
        finally:
            lab.send_signal(getattr(signal, stop))
    eventually(lambda: has_ended(worker))
    assert not list(tmp_path.rglob("*.nbc"))
