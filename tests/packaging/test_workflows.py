"""The GitHub workflows fit GitHub's schema, and run the commands that the project really has."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from installer import ROOT

FOLDER = ROOT / ".github/workflows"


def validate(*paths):
    """The schema comes with check-jsonschema, so nothing is fetched."""
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    return subprocess.run([*command, *paths], capture_output=True, encoding="utf-8")


def jobs(name):
    return yaml.safe_load((FOLDER / name).read_text(encoding="utf-8"))["jobs"]


def commands(job):
    return [step["run"] for step in job["steps"] if "run" in step]


def test_the_workflows_fit_the_schema():
    done = validate(*FOLDER.iterdir())
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_schema_notices_a_slip_in_either(tmp_path):
    slips = {"tests.yml": ("runs-on:", "run-on:"), "site.yml": ("pages: write", "pages: publish")}
    for name, slip in slips.items():
        text = (FOLDER / name).read_text(encoding="utf-8")
        (tmp_path / name).write_text(text.replace(*slip), encoding="utf-8")
    done = validate(*tmp_path.iterdir())
    assert done.returncode == 1 and all(f"{name}::$.jobs" in done.stdout for name in slips)


def test_the_readmes_command_runs_on_three_systems():
    (job,) = jobs("tests.yml").values()
    systems = {entry["os"].partition("-")[0] for entry in job["strategy"]["matrix"]["include"]}
    assert systems == {"ubuntu", "macos", "windows"}
    assert f"\n{commands(job)[0]} " in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_site_is_built_with_extras_and_flags_that_exist():
    install, build = commands(jobs("site.yml")["build"])
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert set(re.findall(r"\[(.*)\]", install)[0].split(",")) <= set(extras)
    usage = subprocess.check_output([sys.executable, "-m", *build.split()[:2], "--help"], encoding="utf-8")
    assert set(re.findall(r"--[\w-]+", build)) <= set(re.findall(r"--[\w-]+", usage))


@pytest.mark.parametrize("name", ["tests.yml", "site.yml"])
def test_no_job_that_runs_the_projects_code_may_write(name):
    workflow = yaml.safe_load((FOLDER / name).read_text(encoding="utf-8"))
    for job in filter(commands, workflow["jobs"].values()):
        assert job.get("permissions", workflow["permissions"]) == {"contents": "read"}
