"""`corrlab progress`."""

import argparse
import gc
import sys
from typing import Any

from corrlab.commands.terminal import command, require_new, say, user_path
from corrlab.course import workbook


def add(commands: Any) -> None:
    more = (
        "It prints a CSV with a row for each student, and lists what to reteach. None of their code is run."
    )
    progress = command(commands, "progress", _progress, "summarise the saved answers of a class", more)
    progress.add_argument(
        "paths",
        nargs="+",
        type=user_path,
        metavar="PATH",
        help="a download, a workbook, or a folder of those",
    )
    progress.add_argument("--lesson", action="append", metavar="N", help="only this lesson; may be repeated")
    progress.add_argument(
        "-o", "--output", type=user_path, metavar="OUT", help="a new CSV file for the students"
    )
    progress.add_argument(
        "--questions", type=user_path, metavar="OUT", help="a new CSV file for the questions"
    )
    progress.add_argument("--semicolons", action="store_true", help="between fields, in place of commas")


def _progress(options: argparse.Namespace) -> None:
    from corrlab.course import roll, tally
    from corrlab.io.export import text_table_bytes

    outputs = [path for path in (options.output, options.questions) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("-o and --questions name the same file. Give each its own.")
    for path in outputs:
        require_new(path)
    gc.disable()  # a large class makes a million objects and no cycles, which it would search in vain
    try:
        students = roll.read_class(options.paths, options.lesson or [])
        questions = tally.questions(students)
    finally:
        gc.enable()
    separator = ";" if options.semicolons else ","
    tables = [(options.output, tally.student_table(students, questions))]
    tables += [(options.questions, tally.question_table(questions))] if options.questions else []
    for path, rows in tables:
        content = text_table_bytes(rows, separator)
        if path is None:
            sys.stdout.write(content.decode("utf-8-sig"))
        elif not workbook.write_new(path, content):
            require_new(path)
    say(tally.report(students, questions))
