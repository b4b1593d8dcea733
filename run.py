"""Install corrlab into .venv and start it. Needs only Python 3.11 or newer.

python run.py lab [OPTIONS]     open the lessons in JupyterLab; your work is kept in workbook/
python run.py test [OPTIONS]    run the tests; options go to pytest
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
COMMANDS = {
    "lab": ("[formats]", ["corrlab", "lab", "workbook"]),
    "test": ("[test]", ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadscope"]),
}


def interpreter(folder: Path, system: str = os.name) -> Path:
    """Where a virtual environment keeps its Python."""
    return folder / "Scripts" / "python.exe" if system == "nt" else folder / "bin" / "python"


def install(extras: str) -> Path:
    """Make the environment and install into it, unless that has been done for this pyproject.toml."""
    folder = ROOT / ".venv"
    python, stamp = interpreter(folder), folder / f"installed{extras}.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print("Installing into .venv. This takes a few minutes, once.", flush=True)
        # A link to a Python that has since been removed would not be replaced.
        gone = python.is_symlink() and not python.exists()
        venv.create(folder, with_pip=True, symlinks=os.name != "nt", clear=gone)
        # On an old system, an earlier version with a wheel is better than one that must be compiled.
        options = ["--quiet", "--prefer-binary", "-e", f".{extras}"]
        subprocess.run([python, "-m", "pip", "install", *options], cwd=ROOT, check=True)
        stamp.write_text(wanted)
    return python


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"corrlab needs Python 3.11 or newer, but this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in COMMANDS:
        sys.exit(__doc__)
    extras, command = COMMANDS[arguments[0]]
    try:
        python = install(extras)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; see the messages above. Mend the cause and run this again.")
    # Jupyter starts its kernel as `python`, which must be this environment's.
    path = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
    variables = {**os.environ, "PATH": path}
    if arguments[0] == "test":
        variables.setdefault("PYTHONUTF8", "1")  # the tests' own files are UTF-8, on Windows too
    child = subprocess.Popen([python, "-m", *command, *arguments[1:]], cwd=ROOT, env=variables)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the child gets Ctrl+C too, and decides when to stop


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
