"""What a page needs besides its markup, and a page that holds it all."""

import html

import ipywidgets as widgets

from corrlab.ui.scripted import joined
from corrlab.ui.still.assets import Assets, as_script
from corrlab.ui.still.snapshot import Snapshot

DRAWING = ("assets.js", "mount.js")
ANSWERING = ("explorer.js", "algebra.js", "judge.js", "question.js")


def script(*names: str) -> str:
    """Scripts of this folder as one, which leaves no names behind."""
    return f"(() => {{\n{joined('page.js', *(f'still/{name}' for name in names))}}})();\n"


def style() -> str:
    return joined("widgets.css", "questions/entry.css", "still/still.css")


def document(title: str, body: str, assets: Assets, more_style: str = "") -> str:
    """One HTML file that asks for no other. `title` is plain text."""
    data = "".join(as_script(*asset) for asset in assets.items())
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{html.escape(title)}</title>
<style>
body {{ max-width: 700px; margin: 24px auto; padding: 0 12px; font: 15px/1.5 system-ui, sans-serif; }}
{style()}{more_style}</style>
</head>
<body>
<main>
{body}
</main>
<script>{script(*DRAWING)}{data}</script>
</body>
</html>
"""


def standalone(title: str, widget: widgets.Widget) -> str:
    """A page that shows one figure, under a heading. `title` is plain text."""
    snapshot = Snapshot()
    body = f'<h1 style="font-size: 20px">{html.escape(title)}</h1>\n{snapshot.output(widget)}'
    return document(title, body, snapshot.assets)
