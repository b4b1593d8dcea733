"""What all subcommands share: their declaration, messages, and paths."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

LESSON = "a notebook, a folder of notebooks, or a shipped lesson's number or name"


def command(
    commands: Any, name: str, run: Callable[[argparse.Namespace], int | None], summary: str, more: str
) -> argparse.ArgumentParser:
    """Declare a subcommand, and return the parser for its arguments."""
    sub = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}. {more}")
    sub.set_defaults(run=run)
    return sub


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """Give --jobs to a command that runs many lessons. Without it, `options.jobs` is None."""
    summary = "lessons to run at once (default: as many as the cores and memory allow)"
    parser.add_argument("--jobs", type=count, metavar="N", help=summary)


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number, 1 or more, not {text!r}")
    return int(text)


def user_path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def say(message: str) -> None:
    """Print to the terminal. Text from a file cannot bring control codes with it."""
    print("".join(c if c.isprintable() or c == "\n" else "?" for c in message), file=sys.stderr)


def require_new(output: Path) -> None:
    if output.exists() or output.is_symlink():
        raise FileExistsError(f"{output} exists already. Choose another name, or remove it.")
    if not output.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {output.parent} to write {output.name} in.")
