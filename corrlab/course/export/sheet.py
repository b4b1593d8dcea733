"""Running a student's lesson, and laying out all that it shows."""

from pathlib import Path

from bs4 import BeautifulSoup, Tag
from nbconvert import HTMLExporter
from nbformat.v4 import new_notebook
from pygments.formatters import HtmlFormatter

from corrlab.course.export.mathematics import typeset
from corrlab.course.links import only_links_to, with_images
from corrlab.course.recording import HIDDEN, fold_title, record, without_keys
from corrlab.course.trial import tags
from corrlab.ui.keeping.outline import outline
from corrlab.ui.still.page import document

TEMPLATE = """{% extends "classic/base.html.j2" %}
{% block input %}
{% if cell.metadata.fold %}
<details class="corrlab-code"><summary>{{ cell.metadata.fold | e }}</summary>
{% endif %}
{% if cell.source and not cell.metadata.hidden %}{{ super() }}{% endif %}
{% if cell.metadata.fold %}</details>{% endif %}
{% endblock input %}
"""


def export(path: Path, seconds: int) -> tuple[str, list[str]]:
    """The page, and what went wrong in any of its cells."""
    recording = record(path, alive=False, seconds=seconds)
    cells = without_keys(recording.cells)
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = only_links_to((), with_images(cell, path.parent))
        cell.metadata = {"fold": fold_title(cell), "hidden": HIDDEN in tags(cell)}
    exporter = HTMLExporter(template_name="classic", raw_template=TEMPLATE)
    exporter.exclude_input_prompt = exporter.exclude_output_prompt = exporter.exclude_anchor_links = True
    exporter.exclude_raw = exporter.optimistic_validation = True
    notebook = new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    body, _ = exporter.from_notebook_node(notebook)

    page = BeautifulSoup(body, "html.parser")
    for text in page.select(".text_cell_render, .output_markdown"):
        _disarm(text)
    for fold in page.select(".text_cell_render details"):
        fold["open"] = ""
    for text in page.select(".text_cell_render, .output_markdown, .output_latex, .corrlab-mathematics"):
        typeset(text)
    style = Path(__file__).with_name("sheet.css").read_text(encoding="utf-8")
    style += HtmlFormatter().get_style_defs(".highlight")
    found = outline(path)
    whole = document(found.title if found else path.stem, str(page), recording.assets, style)
    return whole, recording.problems + recording.notes


def _disarm(text: Tag) -> None:
    """JupyterLab runs no script that is written in Markdown, so neither does the page."""
    for tag in text.select("script, style, iframe, object, embed, link, meta, base, form"):
        tag.replace_with(str(tag))
    for tag in text.select("*"):
        tag.attrs = {
            name: value
            for name, value in tag.attrs.items()
            if not name.startswith("on") and "javascript:" not in str(value).lower()
        }
