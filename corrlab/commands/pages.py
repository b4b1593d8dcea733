"""`corrlab site` and `corrlab export`."""

import argparse
from importlib.util import find_spec
from typing import Any

from corrlab.commands.terminal import LESSON, add_jobs, command, count, require_new, say, user_path
from corrlab.course import workbook
from corrlab.work.files import write_beside, write_new

SITE_NEEDS = ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline")


def add(commands: Any) -> None:
    more = "Its figures, sliders and questions work without Python. It needs the extra `site`."
    site = command(commands, "site", _site, "build a static website of lessons and the manual", more)
    site.add_argument(
        "folder", type=user_path, metavar="OUT", help="a new folder, or that of an earlier site"
    )
    site.add_argument("lessons", nargs="*", default=[], metavar="LESSON", help=f"{LESSON} (default: all)")
    site.add_argument("--repository", metavar="URL", help="a public git repository, for links to Binder")
    site.add_argument(
        "--ref", default="HEAD", metavar="REF", help="its branch, tag or commit (default: HEAD)"
    )
    add_jobs(site)

    more = "The notebook is run afresh, with your saved answers. No file is overwritten."
    export = command(commands, "export", _export, "write a lesson of yours as one HTML file", more)
    export.add_argument(
        "notebook", type=user_path, metavar="NOTEBOOK", help="such as workbook/01-counting-pairs.ipynb"
    )
    export.add_argument(
        "-o", "--output", type=user_path, metavar="OUT", help="a new file (default: beside the notebook)"
    )
    export.add_argument(
        "--timeout", type=count, default=300, metavar="S", help="seconds for each cell (default: 300)"
    )


def _site(options: argparse.Namespace) -> None:
    if any(find_spec(name) is None for name in SITE_NEEDS):
        raise ValueError(
            "Building a site needs Sphinx and its extensions. In corrlab's own folder, install them with "
            'pip install ".[site]", which is the extra corrlab[site].'
        )
    from corrlab.course.site.binder import Binder
    from corrlab.course.site.build import build_site

    binder = Binder(options.repository, options.ref) if options.repository else None
    build_site(options.folder, workbook.find_lessons(options.lessons), say, binder=binder, jobs=options.jobs)


def _export(options: argparse.Namespace) -> None:
    notebook, output = options.notebook, options.output
    if not notebook.is_file():
        raise FileNotFoundError(f"{notebook} is not a file. Give the path of your own copy of a lesson.")
    if output:
        require_new(output)
    from corrlab.course.export.sheet import export

    say(f"Running {notebook.name}.")
    page, faults = export(notebook, options.timeout)
    for fault in faults:
        say(f"corrlab: warning: {fault}")
    target, content = output or notebook.with_suffix(".html"), page.encode(errors="replace")
    if not write_new(target, content):
        if output:
            require_new(output)
        target = write_beside(target, content, "new")
    say(f"The page is {target}. For a PDF, open it in a browser and print it.")
