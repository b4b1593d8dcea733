"""corrlab as others get it: from a wheel, from a git URL, and through binder/.

Each goes into a new environment, which borrows only the dependencies from the present one.
"""

import json
import os
import runpy
import shutil
import site
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest

from corrlab.course.server import PromptConnection
from corrlab.course.workbook import shipped_lessons

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="runs Binder's shell scripts")
WHERE = "import corrlab.course.workbook as w; print(w.shipped_folder())"
READ = """
import corrlab as cl
from corrlab import ui
print(ui.pick_trajectory(cl.datasets.sample_file()).trajectory.n, ui.download(bytes, "a").label)
"""
COUNT = "import corrlab as cl; cl.rdf(cl.ideal_gas(n=50, density=1, frames=2, seed=1))"


class Environment:
    def __init__(self, folder):
        self.prefix, self.home = folder / "venv", folder / "home"
        self.home.mkdir()
        venv.create(self.prefix, symlinks=True)
        (packages,) = self.prefix.glob("lib/*/site-packages")
        (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
        self.variables = {
            "HOME": str(self.home),
            "PATH": os.pathsep.join([str(self.prefix / "bin"), sys.prefix + "/bin", os.environ["PATH"]]),
            "JUPYTERLAB_DIR": sys.prefix + "/share/jupyter/lab",
            "PIP_NO_DEPS": "1",
            "PIP_NO_INDEX": "1",
            "PIP_IGNORE_INSTALLED": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # which, in pip's way of reading it, turns isolation off
        }

    def run(self, *command, **variables):
        environment = self.variables | variables
        done = subprocess.run(command, cwd=self.home, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()


@pytest.fixture
def fresh(tmp_path):
    return Environment(tmp_path)


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in ("corrlab", "notebooks", "docs", "binder"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def assert_complete(fresh):
    lessons = Path(fresh.run("python", "-c", WHERE))
    assert lessons.is_relative_to(fresh.prefix)
    assert sorted(path.name for path in lessons.glob("*.ipynb")) == [path.name for path in shipped_lessons()]
    assert fresh.run("python", "-c", READ) == "216 Download"


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as reply:
        return reply.read()


def test_a_wheel_opens_the_workbook_behind_a_token(fresh, source):
    fresh.run("python", "-m", "build", "--wheel", "--no-isolation", "--outdir", ".", source)
    shutil.rmtree(source)
    fresh.run("python", "-m", "pip", "install", *fresh.home.glob("*.whl"))
    assert_complete(fresh)

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = ["corrlab", "lab", "my lessons", "--no-browser", "--allow-root", "--port", str(port)]
    server = subprocess.Popen(command, cwd=fresh.home, env=fresh.variables, stderr=subprocess.DEVNULL)
    try:
        record = fresh.home / f".local/share/jupyter/runtime/jpserver-{server.pid}-open.html"
        for _ in range(1200):
            if record.exists() or server.poll() is not None:
                break
            time.sleep(0.1)
        info = json.loads(record.with_name(f"jpserver-{server.pid}.json").read_text())
        assert info["hostname"] == "localhost" and len(info["token"]) >= 32
        contents = f"{info['url']}api/contents"
        with pytest.raises(urllib.error.HTTPError, match="403"):
            fetch(contents)
        listed = json.loads(fetch(f"{contents}?token={info['token']}"))["content"]
        assert sorted(entry["name"] for entry in listed) == [path.name for path in shipped_lessons()]
        assert "/lab/tree/00-start-here.ipynb" in record.read_text()
    finally:
        server.terminate()
        server.wait(60)


def test_install_from_a_git_url(fresh, source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        fresh.run(*git, *command)
    fresh.run("python", "-m", "pip", "install", f"git+{source.as_uri()}")
    shutil.rmtree(source)
    assert_complete(fresh)
    assert "handout" in fresh.run("corrlab", "--help")


def test_repo2docker_chooses_the_binder_folder(fresh):
    command = [sys.executable, "-m", "repo2docker", "--no-build", "--user-id=1000", "--user-name=student"]
    dockerfile = fresh.run(*command, ROOT)
    for expected in (
        "py-2d3-2e12",
        "binder/environment.yml",
        "RUN ./binder/postBuild",
        '/binder/start"',
    ):  # 3.12, escaped
        assert expected in dockerfile


def empty_wheel(folder, name, version):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")


def test_binder_scripts_obey_the_pins_leave_a_warm_cache_and_open_the_first_lesson(fresh, source):
    # One tiny lesson stands in for the workbook, whose lessons have their own tests.
    for lesson in (source / "notebooks").glob("*.ipynb"):
        lesson.unlink()
    first = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(COUNT)])
    nbformat.write(first, source / "notebooks" / shipped_lessons()[0].name)
    # One pin, with a newer version on offer, stands in for the pins.
    (source / "binder/constraints.txt").write_text("pinned==1.0\n")
    for version in ("1.0", "2.0"):
        empty_wheel(fresh.home, "pinned", version)
    fresh.run("bash", source / "binder/postBuild", PIP_FIND_LINKS=str(fresh.home))
    assert [path.name for path in fresh.prefix.glob("lib/*/site-packages/pinned-*")] == [
        "pinned-1.0.dist-info"
    ]

    start = ["bash", source / "binder/start"]
    script = f"{COUNT}; import numba; print('threads', numba.get_num_threads())"
    log = fresh.run(*start, "python", "-c", script, NUMBA_DEBUG_CACHE="1", CPU_LIMIT="1.0")
    assert f"data loaded from '{fresh.prefix}" in log and "saved" not in log
    assert log.endswith("threads 1")
    workspace = json.loads(fresh.run(*start, "jupyter", "lab", "workspaces", "export"))
    opened = workspace["data"]["layout-restorer:data"]["main"]["current"]
    assert (source / opened.removeprefix("notebook:")).exists()
    settings = fresh.run(*start, "jupyter", "server", "--show-config", "--log-level=ERROR")
    assert f"{PromptConnection.__module__}.{PromptConnection.__name__}" in settings


@pytest.mark.parametrize(
    ("files", "variables", "cores"),
    [
        ({}, {}, 64),
        ({"cpu.max": "max 100000\n"}, {"CPU_LIMIT": "2.0"}, 2),
        ({"cpu.max": "50000 100000\n"}, {"CPU_LIMIT": ""}, 1),
        ({"cpu/cpu.cfs_quota_us": "350000\n", "cpu/cpu.cfs_period_us": "100000\n"}, {}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, {}, 64),
    ],
)
def test_threads_follow_the_cores_really_granted(tmp_path, files, variables, cores):
    (tmp_path / "cpu").mkdir()
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    assert runpy.run_path(ROOT / "binder/cores.py")["granted"](64, tmp_path, variables) == cores
