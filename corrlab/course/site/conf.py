"""Sphinx's settings for the site. `build` gives it this folder, and the sources that `pages` wrote."""

import re
import shutil
from pathlib import Path
from typing import Any

project = html_title = "corrlab"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
exclude_patterns = ["_beside"]
suppress_warnings = ["myst.header", "misc.highlighting_failure"]

nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["amsmath", "dollarmath", "strikethrough"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
# As in JupyterLab, dollars mark mathematics within HTML too. A question sets its own.
myst_update_mathjax = False
mathjax3_config = {
    "tex": {"inlineMath": [["$", "$"], ["\\(", "\\)"]]},
    "options": {
        "enableMenu": False,
        "ignoreHtmlClass": "corrlab-output",
        "processHtmlClass": "corrlab-mathematics",
    },
}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],
}
html_context = {"default_mode": "auto"}
html_favicon = "static/icon.svg"
html_static_path = ["static"]
html_css_files = ["corrlab/style.css", "site.css"]
html_js_files = ["site.js"]
html_copy_source = html_use_index = html_show_copyright = False

_MATHJAX = ("tex-chtml.js", "input/tex/extensions/", "output/chtml/fonts/woff-v2/")


def setup(app: Any) -> None:
    app.connect("html-page-context", _equip, priority=100)
    app.connect("build-finished", _lighten, priority=900)


def _equip(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page.startswith("notebooks/"):
        app.add_js_file("corrlab/script.js")
        context["has_maths_elements"] = True


def _lighten(app: Any, error: Exception | None) -> None:
    """Drop what no page needs. The theme's icons have a font as well as their script of 1.5 MB."""
    if error is not None:
        return
    static = Path(app.outdir, "_static")
    for path in list((static / "mathjax").rglob("*")):
        if path.is_file() and not path.relative_to(static / "mathjax").as_posix().startswith(_MATHJAX):
            path.unlink()
    for path in [*static.rglob("*.map"), *static.glob("scripts/fontawesome*")]:
        path.unlink(missing_ok=True)
    shutil.rmtree(static / "locales", ignore_errors=True)
    for page in Path(app.outdir).rglob("*.html"):
        text = re.sub(
            r"<script[^>]*scripts/fontawesome\.js[^>]*></script>", "", page.read_text(encoding="utf-8")
        )
        page.write_text(text, encoding="utf-8")
