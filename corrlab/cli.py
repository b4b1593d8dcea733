"""The `corrlab` command. Its subcommands are in `commands/`."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from corrlab.commands import lab, lessons, pages, progress, rdf
from corrlab.commands.terminal import say


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 1 for a failure and 2 for wrong usage."""
    _escape_unwritable()
    words = list(sys.argv[1:] if arguments is None else arguments)
    passed_on: list[str] = []
    if words[:1] == ["lab"]:
        words[1:], passed_on = lab.split_options(words[1:])
    options = _parser().parse_args(words, argparse.Namespace(jupyter=passed_on))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return options.run(options) or 0
    except BrokenPipeError:
        return 0
    except (ValueError, OSError) as error:
        say(f"corrlab: {error}")
        return 1
    except KeyboardInterrupt:
        return 130


def _escape_unwritable() -> None:
    """Redirected output on Windows has a narrow encoding. A character that it lacks must not stop us."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="corrlab", description="A workbook on the correlations in liquids.")
    parser.add_argument("--version", action="version", version=f"corrlab {version('corrlab')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (lab, rdf, lessons, pages, progress):
        module.add(commands)
    return parser


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    say(f"corrlab: warning: {message}")
