"""`corrlab lab`."""

import argparse
from typing import Any

from corrlab.commands.terminal import command, say, user_path
from corrlab.course import workbook
from corrlab.work import editions

_OUR_FLAGS = ("-h", "--help", "--update")
_JUPYTER_FLAGS = ("--no-browser", "--allow-root", "--debug", "--expose-app-in-browser", "-y")


def add(commands: Any) -> None:
    more = "Missing lessons are copied to DIR first. Other options, such as --port, go to JupyterLab."
    lab = command(commands, "lab", _lab, "open the workbook in JupyterLab", more)
    lab.add_argument(
        "folder", nargs="?", type=user_path, default="workbook", metavar="DIR", help="default: workbook"
    )
    lab.add_argument(
        "--update", action="store_true", help="take newer editions, and keep your copies under another name"
    )


def split_options(words: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments and JupyterLab's. In `--port 8888`, the number is not the folder."""
    ours: list[str] = []
    theirs: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        is_value = before.startswith("-") and "=" not in before and before not in _JUPYTER_FLAGS + _OUR_FLAGS
        is_ours = word in _OUR_FLAGS or not (word.startswith("-") or is_value)
        (ours if is_ours else theirs).append(word)
    return ours, theirs


def _lab(options: argparse.Namespace) -> None:
    from corrlab.course.warm_up.background import warming_up

    folder, first = options.folder, workbook.FIRST_LESSON
    copied = workbook.copy_missing(folder)
    say(f"Your workbook is in {folder.resolve()}. Lessons added: {len(copied)}. Press Ctrl+C to stop.")
    for kept in workbook.update(folder) if options.update else []:
        say(f"Updated {kept.name.partition('.')[0]}. Your copy is kept as {kept.name}.")
    if older := editions.outdated(folder):
        numbers = ", ".join(lesson.name[:2] for lesson in older)
        say(f"These lessons have a newer edition: {numbers}. To get it and keep your copies, add --update.")
        first = workbook.announce(folder)
    with warming_up():
        workbook.launch(folder, options.jupyter, first)
