"""Writes a run's tables, figures and report.html, and prints its tables."""

import io
import textwrap
from dataclasses import dataclass
from functools import partial
from html import escape

from matplotlib.figure import Figure
from PIL import Image

from fdmstar.plotting import page
from fdmstar.plotting.catalogue import ENTRIES, Entry
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.paper_tables import score, summarise
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.typography import typeset
from fdmstar.plotting.verdicts import SCORED
from fdmstar.plotting.workers import map_on_cores

_DPI = 170
_LONGEST_OPEN_TABLE = 30
_PAPER = (
    "The published values are from P. D. Brubeck and P. E. Farrell, SIAM J. Sci. Comput. "
    "44(5), 2022, doi 10.1137/21M1444187."
)


def render(figure: Figure, kind: str) -> bytes:
    output = io.BytesIO()
    # Without a date, the same CSV gives the same file.
    figure.savefig(
        output, format=kind, dpi=_DPI, metadata={"CreationDate": None} if kind == "pdf" else {}
    )
    return _with_palette(output) if kind == "png" else output.getvalue()


def _with_palette(png: io.BytesIO) -> bytes:
    """A plot has few colours, and with a palette it takes a third of the space."""
    picture = Image.open(png).convert("RGB")
    output = io.BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(output, "png", dpi=(_DPI, _DPI))
    return output.getvalue()


def _as_text(entry: Entry, content: Content) -> str:
    if not (content.tables or content.details or content.notes):
        return ""
    lines = [f"\n{entry.title}"]
    lines += [
        f"\n{grid.to_text()}" for grid in (*content.details.values(), *content.tables.values())
    ]
    for note in content.notes + content.findings:
        lines.append(textwrap.fill(note, 120, subsequent_indent="    "))
    return "\n".join(lines) + "\n"


def _write_section(run: Run, entry: Entry, content: Content) -> list[str]:
    """Writes the section's own files, and returns its HTML."""
    html = [
        f'<h2 id="{entry.name}">{typeset(entry.title)}</h2>',
        page.element("code", entry.command),
    ]
    for name, grid in {**content.tables, **content.details}.items():
        run.write(f"tables/{name}.csv", grid.to_csv())
        run.write(f"tables/{name}.tex", grid.to_latex())
    folded = list(content.details.values())
    for grid in content.tables.values():
        if len(grid.rows) > _LONGEST_OPEN_TABLE:
            folded.append(grid)
        else:
            html.append(grid.to_html())
    for name, figure in content.figures.items():
        png = render(figure, "png")
        run.write(f"figures/{name}.png", png)
        run.write(f"figures/{name}.pdf", render(figure, "pdf"))
        html.append(page.image(png, figure.get_figwidth(), entry.title))
    for grid in folded:
        html.append(page.folded(f"All {len(grid.rows)} rows", grid.to_html()))
    return html + [page.note(note) for note in (content.notes if content else ["not run"])]


@dataclass(frozen=True)
class _Section:
    html: list[str]
    findings: list[str]
    # What is printed; None if its experiment has not run.
    text: str | None


def _make_section(run: Run, index: int) -> _Section:
    entry = ENTRIES[index]
    content = entry.make(run, entry.name)
    text = _as_text(entry, content) if content else None
    return _Section(_write_section(run, entry, content), content.findings, text)


def _opening(run: Run) -> list[str]:
    counts = score(run)
    badges = [
        page.element("span", f"{counts[verdict]} {verdict.value}", verdict.value.replace(" ", "-"))
        for verdict in SCORED
    ]
    facts = Grid(["Machine and build", ""], text_columns=2)
    for name, value in {**run.machine, **run.build}.items():
        text = f"{value:.4g}" if isinstance(value, float) else str(value)
        facts.add(name, "unavailable" if value is None else text)
    links = [
        f'<a href="#{entry.name}">{escape(entry.title.split(".")[0])}</a>' for entry in ENTRIES
    ]
    return [
        f'<p class="score">{"".join(badges)}<span>out of {sum(counts.values())}</span></p>',
        page.element("p", _PAPER, "note"),
        facts.to_html(),
        f"<nav>{' '.join(links)}</nav>",
    ]


def make_report(run: Run, printed: list[str]) -> None:
    """Prints the sections named, or all of them; the report always has all."""
    body = _opening(run)
    findings: list[str] = []
    studies: list[str] = []
    of_the_paper = False
    sections = map_on_cores(partial(_make_section, run), range(len(ENTRIES)))
    for entry, section in zip(ENTRIES, sections):
        # The sections behind the findings follow them at once.
        (studies if section.findings else body).extend(section.html)
        findings += [page.element("li", sentence) for sentence in section.findings]
        shown = not printed or entry.name in printed or (entry.name == "costs" and of_the_paper)
        if section.text is not None and shown:
            print(section.text, end="")
            of_the_paper |= not entry.own_command
    if findings:
        opening = f'<ul id="findings">{"".join(findings)}</ul>'
        body = [opening, *studies, "<h2>The paper, and this machine</h2>", *body]
    run.write("report.html", page.document(f"fdmstar: {run.name}", body))
    if of_the_paper:
        print(f"\nAgainst the paper: {summarise(score(run))}.")
    print("Report:", str(run.folder / "report.html").encode(errors="replace").decode())
