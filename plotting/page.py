"""One HTML file that needs no network."""

import base64
from html import escape

from fdmstar.plotting.typography import typeset

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white; max-width: 72rem;
       margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.1rem; margin: 2.4rem 0 0.3rem; border-top: 1px solid #ccc; padding-top: 1rem; }
img { display: block; max-width: 100%; height: auto; margin: 0.8rem 0; }
nav a { margin-right: 0.7rem; white-space: nowrap; display: inline-block; }
code { background: #f2f2f2; padding: 0.1rem 0.3rem; }
summary { cursor: pointer; }
.wide { overflow-x: auto; margin: 0.8rem 0; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.45rem; text-align: right; white-space: nowrap;
         border: 1px solid white; }
thead { border-bottom: 2px solid #444; }
th.group { text-align: center; }
.words { text-align: left; white-space: normal; }
.reproduced { background: #d3efe4; } .comparable { background: #dcecf7; }
.differs { background: #f8d9c4; } .not-run { color: #666; } .new { background: #f5efcf; }
.score span { display: inline-block; padding: 0.5rem 0.9rem; margin: 0 0.3rem 0.3rem 0;
              font-size: 1.15rem; }
.note { color: #444; font-size: 13px; margin: 0.3rem 0; }
"""


def element(tag: str, text: str, style: str = "") -> str:
    return f'<{tag} class="{escape(style)}">{escape(text)}</{tag}>'


def note(text: str) -> str:
    return f'<p class="note">{typeset(text)}</p>'


def folded(summary: str, html: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{html}</details>"


def image(png: bytes, inches: float, description: str) -> str:
    return (
        f'<img width="{round(110 * inches)}" alt="{escape(description)}" '
        f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
    )


def document(title: str, body: list[str]) -> str:
    """`title` is text; `body` is HTML."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<link rel="icon" href="data:,"><title>{escape(title)}</title>',
            f"<style>{_STYLE}</style></head><body>",
            element("h1", title),
            *body,
            "</body></html>",
            "",
        ]
    )
