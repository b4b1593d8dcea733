"""On each kind of machine, the versions that pip would choose have wheels, so no compiler is needed."""

import sys

import pytest
from installer import ROOT, needs_index, pip_settings, uv

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# For each machine: the decoding libraries that it gets, and the Pythons for which numba has no wheel.
# The README has the same table.
MACHINES = {
    "x86_64-manylinux_2_28": ({"chemfiles", "gsd"}, ()),
    "aarch64-manylinux_2_28": ({"gsd"}, ()),
    "x86_64-apple-darwin": ({"chemfiles", "gsd"}, ("3.14",)),
    "aarch64-apple-darwin": ({"chemfiles", "gsd"}, ()),
    "x86_64-pc-windows-msvc": ({"chemfiles", "gsd"}, ()),
    "aarch64-pc-windows-msvc": (set(), ("3.11",)),
}


def resolve(machine, python, *options):
    target = ["--python", sys.executable, "--python-platform", machine, "--python-version", python]
    wanted = [ROOT / "pyproject.toml", "--extra=formats", "--extra=site"]
    listed = uv("pip", "compile", *wanted, "--no-header", "--no-annotate", *target, *options)
    return dict(line.split("==") for line in listed.splitlines())


@needs_index
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("machine", MACHINES)
def test_the_newest_allowed_versions_have_wheels(machine, python):
    decoders, unsupported = MACHINES[machine]
    if python in unsupported:
        with pytest.raises(RuntimeError, match="numba"):
            resolve(machine, python, "--only-binary=:all:")
        return
    wheels = resolve(machine, python, "--only-binary=:all:")
    # pip takes the newest version even if it must be compiled.
    assert resolve(machine, python) == wheels, "Cap the version for this machine in pyproject.toml."
    assert {"chemfiles", "gsd"} & set(wheels) == decoders
    assert {"ase", "openpyxl", "myst-nb"} <= set(wheels)


@needs_index
@pytest.mark.parametrize("machine", MACHINES)
def test_the_tools_of_the_tests_have_wheels(machine):
    assert {"pytest", "ase", "myst-nb"} <= set(
        resolve(machine, "3.12", "--only-binary=:all:", "--extra=test")
    )


def test_uv_is_sent_to_the_index_that_pip_uses(tmp_path, monkeypatch):
    first, second = (tmp_path / "first").as_uri(), (tmp_path / "second").as_uri()
    (tmp_path / "pip.conf").write_text(f"[install]\nindex-url = {first}\n")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.delenv("PIP_INDEX_URL", raising=False)
    assert pip_settings()["UV_DEFAULT_INDEX"] == first
    monkeypatch.setenv("PIP_INDEX_URL", second)
    assert pip_settings()["UV_DEFAULT_INDEX"] == second
