"""What a study shows: a few sentences, and the map of its winners."""

from fdmstar.plotting.contests import Contest
from fdmstar.plotting.grid import Cell, Grid
from fdmstar.plotting.style import grouped


def _listed(contests: list[Contest], total: int) -> str:
    names = f" ({'; '.join(contest.name for contest in contests)})" * (len(contests) <= 4)
    return f"{len(contests)} of {total} cases{names}" if total > 1 else contests[0].name


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (min(values), max(values))))


def findings(contests: list[Contest]) -> list[str]:
    contested = [contest for contest in contests if contest.leaders and len(contest.ranked) > 1]
    won = [contest for contest in contested if len(contest.leaders) == 1]
    sentences = []
    by_winner = grouped(won, lambda contest: contest.leaders[0].text("relaxation"))
    for winner, wins in sorted(by_winner.items(), key=lambda item: -len(item[1])):
        seconds = [contest.ranked[1] for contest in wins]
        sentences.append(
            f"{winner} is clearly the fastest in {_listed(wins, len(contested))}. The next method "
            f"takes {_span([row.number('ratio') for row in seconds])} times as long, and no 95% "
            f"interval reaches below {min(row.number('ratio_low') for row in seconds):.2f}."
        )
    if tied := [contest for contest in contested if len(contest.leaders) > 1]:
        sentences.append(
            f"The leading methods cannot be told apart in {_listed(tied, len(contested))}."
        )
    if loaded := [contest for contest in contested if contest.ranked[0].has("load")]:
        sentences.append(
            f"The machine was busy or throttled in {_listed(loaded, len(contested))}, "
            "so the ratios on a quiet one may differ."
        )
    return sentences


def _winner(contest: Contest) -> Cell:
    if not contest.ranked:
        return Cell("not run", "not-run")
    first, *others = contest.ranked
    name, leaders = first.text("relaxation"), len(contest.leaders)
    if leaders > 1:
        rivals = [row.text("relaxation") for row in contest.leaders if row is not first]
        tied = rivals[0] if leaders == 2 else f"{leaders - 1} others"
        return Cell(f"{name}, tied with {tied}", "new")
    if not others:
        return Cell(f"{name}, alone")
    lead = others[0].number("total_seconds") / first.number("total_seconds")
    return Cell(f"{name}, by {lead:.2f}", "reproduced" if leaders else "")


def winners(contests: list[Contest]) -> Grid:
    degrees = sorted({contest.degree for contest in contests})
    grid = Grid(["fastest on", *(f"p = {p}" for p in degrees)], text_columns=1 + len(degrees))
    for name, same in grouped(contests, lambda c: c.name.rpartition(", p = ")[0]).items():
        cells = {contest.degree: _winner(contest) for contest in same}
        grid.add(name, *(cells.get(degree, "") for degree in degrees))
    return grid
