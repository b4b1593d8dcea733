"""`corrlab handout` and `corrlab check`."""

import argparse
from typing import Any

from corrlab.commands.terminal import LESSON, command, say, user_path
from corrlab.course import workbook


def add(commands: Any) -> None:
    more = "Checks, diagnoses and hints still work. No file is overwritten."
    handout = command(
        commands, "handout", _handout, "write a student copy of lessons, without the solutions", more
    )
    handout.add_argument("folder", type=user_path, metavar="OUT", help="the folder to write to")
    handout.add_argument("lessons", nargs="*", default=[], metavar="LESSON", help=f"{LESSON} (default: all)")
    handout.add_argument(
        "--nbgrader", action="store_true", help="write an nbgrader assignment; OUT is COURSE/source/NAME"
    )

    more = "Each must run, its solutions must pass, and its stubs must not."
    check = command(commands, "check", _check, "test adapted lessons", more)
    check.add_argument("lessons", nargs="+", metavar="NOTEBOOK", help=LESSON)


def _handout(options: argparse.Namespace) -> None:
    from corrlab.course.handout import write_handout

    write_handout(
        options.folder, workbook.find_lessons(options.lessons), report=say, nbgrader=options.nbgrader
    )


def _check(options: argparse.Namespace) -> int:
    from corrlab.course.trial import try_lesson

    failed = False
    for lesson in workbook.find_lessons(options.lessons):
        trial = try_lesson(lesson, move_controls=True)
        say(str(trial))
        failed |= bool(trial.problems)
    return int(failed)
