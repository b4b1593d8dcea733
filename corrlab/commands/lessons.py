"""`corrlab handout` and `corrlab check`."""

import argparse
from contextlib import closing
from functools import partial
from typing import Any

from corrlab.commands.terminal import LESSON, add_jobs, command, say, user_path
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
    add_jobs(handout)

    more = "Each must run, its solutions must pass, and its stubs must not."
    check = command(commands, "check", _check, "test adapted lessons", more)
    check.add_argument("lessons", nargs="+", metavar="NOTEBOOK", help=LESSON)
    add_jobs(check)


def _handout(options: argparse.Namespace) -> None:
    from corrlab.course.handout import write_handout

    lessons = workbook.find_lessons(options.lessons)
    write_handout(options.folder, lessons, report=say, nbgrader=options.nbgrader, jobs=options.jobs)


def _check(options: argparse.Namespace) -> int:
    from corrlab.course.crew import each_lesson
    from corrlab.course.trial import try_lesson

    failed = False
    work, lessons = partial(try_lesson, move_controls=True), workbook.find_lessons(options.lessons)
    with closing(each_lesson(work, lessons, say, jobs=options.jobs)) as trials:
        for trial in trials:
            say(str(trial))
            failed |= bool(trial.problems)
    return int(failed)
