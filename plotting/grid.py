"""A table of text, and its forms for a terminal, LaTeX, CSV and HTML."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import groupby

from fdmstar.plotting.typography import heading, readable, typeset

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"$\sim$",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    **{c: "\\" + c for c in "&%$#_{}"},
}


@dataclass(frozen=True)
class Cell:
    text: str
    # A class of the report's style sheet.
    style: str = ""


@dataclass
class Grid:
    columns: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    # A heading over each column; equal neighbours merge.
    groups: list[str] = field(default_factory=list)
    # This many leading columns hold words, and are set flush left.
    text_columns: int = 0

    def add(self, *cells: str | Cell) -> None:
        self.rows.append([Cell(cell) if isinstance(cell, str) else cell for cell in cells])

    def _spans(self) -> list[tuple[str, int]]:
        return [(name, len(list(members))) for name, members in groupby(self.groups)]

    def _lines(self) -> list[list[str]]:
        return [self.columns] + [[cell.text for cell in row] for row in self.rows]

    def to_text(self) -> str:
        lines = self._lines()
        widths = [max(len(line[k]) for line in lines) for k in range(len(self.columns))]
        headings, first = [], 0
        for name, count in self._spans():
            room = sum(widths[first : first + count]) + 2 * (count - 1)
            widths[first] += max(0, len(name) - room)
            headings.append(name.center(room))
            first += count
        body = [
            "  ".join(
                text.ljust(width) if k < self.text_columns else text.rjust(width)
                for k, (text, width) in enumerate(zip(line, widths))
            )
            for line in lines
        ]
        body.insert(1, "-" * len(body[0]))
        return "\n".join(line.rstrip() for line in ["  ".join(headings)] * bool(headings) + body)

    def to_latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(cells) + r" \\"

        alignment = "l" * self.text_columns + "r" * (len(self.columns) - self.text_columns)
        headings = [rf"\multicolumn{{{n}}}{{c}}{{{to_latex(name)}}}" for name, n in self._spans()]
        body = [line([to_latex(text) for text in cells]) for cells in self._lines()]
        return "\n".join(
            [
                rf"\begin{{tabular}}{{{alignment}}}",
                r"\hline",
                *[line(headings)] * bool(headings),
                body[0],
                r"\hline",
                *body[1:],
                r"\hline",
                r"\end{tabular}",
                "",
            ]
        )

    def to_csv(self) -> str:
        def guarded(text: str) -> str:
            formula = re.match(r"[=+\-@\t\r]", text) and not re.fullmatch(r"-[\d.e+-]+", text)
            return "'" + text if formula else text

        output = io.StringIO()
        csv.writer(output, lineterminator="\n").writerows(
            [guarded(text) for text in line] for line in self._lines()
        )
        return output.getvalue()

    def to_html(self) -> str:
        def row(tag: str, cells: Sequence[Cell]) -> str:
            return (
                "<tr>"
                + "".join(
                    f'<{tag} class="{escape(cell.style)}{" words" * (k < self.text_columns)}">'
                    f"{typeset(readable(self.columns[k], cell.text))}</{tag}>"
                    for k, cell in enumerate(cells)
                )
                + "</tr>"
            )

        headings = "".join(
            f'<th class="group" colspan="{n}">{typeset(name)}</th>' for name, n in self._spans()
        )
        return "\n".join(
            [
                '<div class="wide"><table><thead>',
                f"<tr>{headings}</tr>" * bool(headings),
                row("th", [Cell(heading(name)) for name in self.columns]),
                "</thead><tbody>",
                *(row("td", cells) for cells in self.rows),
                "</tbody></table></div>",
            ]
        )


def to_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)
