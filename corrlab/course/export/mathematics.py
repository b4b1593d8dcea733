"""LaTeX as drawings within the page, which need neither a script nor a font."""

import html
import re
from functools import cache
from typing import Any

import ziamath
from bs4 import BeautifulSoup

SIZE = 16  # pixels
_FORMULA = re.compile(r"\$\$(.+?)\$\$|(\\begin\{([a-z*]+)\}.+?\\end\{\3\})|\$([^$]+)\$", re.DOTALL)


def typeset(element: Any) -> None:
    """Set every formula in a part of a parsed page, except in code."""
    for text in element.find_all(string=_FORMULA):
        if not text.find_parent(["pre", "code", "svg"]):
            escaped = html.escape(text, quote=False)
            text.replace_with(BeautifulSoup(_FORMULA.sub(_replace, escaped), "html.parser"))


def _replace(match: re.Match[str]) -> str:
    latex = html.unescape(match[1] or match[2] or match[4])
    return _drawing(latex, inline=bool(match[4])) or match[0]


@cache
def _drawing(latex: str, inline: bool) -> str | None:
    try:
        formula = ziamath.Latex(latex, size=SIZE, inline=inline)
        picture = formula.svg()
    except Exception:  # its parser has many ways to refuse. The formula then stays as it was typed.
        return None
    below = formula.getyofst() - 1
    place = f'style="vertical-align: {below:.1f}px"' if inline else 'class="corrlab-display"'
    return picture.replace("<svg ", f'<svg role="img" aria-label="{html.escape(latex)}" {place} ', 1)
