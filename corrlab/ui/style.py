"""Colours and text, shared by everything that is drawn."""

import html
import re

# Okabe and Ito's palette, which stays distinct with colour blindness. Curves take these in order.
COLORS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "red": "#D55E00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "yellow": "#F0E442",
    "grey": "#8C8C8C",
    "ink": "ink",  # the theme's text colour, filled in by the browser
}
CYCLE = ("blue", "orange", "green", "red", "purple", "sky")

SCALES = {
    "sequential": "Viridis",
    "diverging": [[0, COLORS["blue"]], [0.5, "#F2F2F2"], [1, COLORS["red"]]],
}


def color_code(name: str) -> str:
    """The code of a named colour."""
    if name not in COLORS:
        raise ValueError(f"color must be one of {', '.join(COLORS)}, not {name!r}.")
    return COLORS[name]


def markup(text: object) -> str:
    """A label with only <sub>, <sup>, <i>, <b> and <br> left active. Escape users' text first."""
    return re.sub(r"<(?!/?(?:sub|sup|i|b|br)>)", "&lt;", str(text))


def prose(text: str) -> str:
    """Plain text as HTML, with `backticks` as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))


def notice(content: str, color: str) -> str:
    """HTML set off by a coloured rule."""
    style = f"border-left: 4px solid {color_code(color)}; padding: 4px 10px; line-height: 1.5"
    return f'<div style="{style}; overflow-wrap: anywhere">{content}</div>'


def failure(error: BaseException) -> str:
    """An exception as a notice."""
    return notice(f"<b>{type(error).__name__}:</b> {html.escape(str(error))}", "red")
