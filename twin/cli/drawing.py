"""Draws a result's description in the terminal. It chooses the layout, but not what is said."""

import re
import textwrap
from collections.abc import Sequence

from rich.text import Text

from ..reporting.description import Description, Exhibit, Gauge, Score, Scorecard, TextTable, Tile
from . import output
from .columns import Column, lined_up, print_columns

_STYLES = {"better": "green", "worse": "red", "unclear": "dim", "same": "dim"}
_NARROWEST_HEADING = 10


def draw(description: Description, everything: bool) -> None:
    """Print a description. Without `everything`, what it marks as minor is left out."""
    verdict = description.verdict
    output.say(Text.assemble((description.name, "bold"), f": {', '.join(description.facts)}\n"))
    for notice in description.notices:
        output.say(f"{notice.title} {notice.text}\n", "yellow")
    output.say(verdict.headline, "bold")
    for line in filter(None, (verdict.detail, *verdict.points)):
        output.say(line)
    output.say()
    exhibits = [each for each in description.exhibits.values() if each.brief or everything]
    # Where all the figures are listed, the key ones would only be said twice.
    if verdict.tiles and not any(exhibit.numbers for exhibit in exhibits):
        _draw_numbers([verdict.tiles])
    if verdict.scorecard and all(exhibit.brief for exhibit in exhibits):
        _draw_table(_means(verdict.scorecard), everything)
    for exhibit in exhibits:
        _draw_exhibit(exhibit, everything)
    if not everything and any(map(_has_more, description.exhibits.values())):
        output.say("--all shows every figure.", "dim")


def _has_more(exhibit: Exhibit) -> bool:
    table = exhibit.table
    if table is None or not exhibit.brief:
        return not exhibit.brief
    return bool({*table.minor} & {*table.header}) or len(table.brief) < len(table.rows)


def _draw_exhibit(exhibit: Exhibit, everything: bool) -> None:
    if exhibit.numbers:
        _draw_numbers(exhibit.numbers)
    elif exhibit.table:
        output.say(exhibit.title, "bold")
        _draw_table(exhibit.table, everything, exhibit.note)


def _draw_numbers(groups: Sequence[Sequence[Tile]]) -> None:
    rows = []
    for group in groups:
        for tile in group:
            note = f" ({tile.note})" if tile.note else ""
            rows.append((tile.label, _plain(tile.value), (tile.unit + note).strip()))
        rows.append(("", "", ""))
    output.table(None, rows, align="lrl")


def _means(scorecard: Scorecard) -> TextTable:
    """A column for each case, as in the tables of changes that follow it."""
    columns = ([score.value for score in scores] for scores in scorecard.rows.values())
    return TextTable("", ["", *scorecard.rows], list(zip(scorecard.labels, *columns)))


def _draw_table(table: TextTable, everything: bool, note: str = "") -> None:
    rows = table.rows if everything else table.brief
    labels = [", ".join(map(str, row[: table.labels])) for row in rows]
    columns: list[Column] = []
    for heading, *cells in list(zip(table.header, *rows))[table.labels :]:
        if (heading in table.minor and not everything) or isinstance(cells[0], Gauge):
            continue
        scores = [cell if isinstance(cell, Score) else Score(cell) for cell in cells]
        texts = _words(scores) if heading in table.prose else _figures(scores)
        columns.append((_folded(heading, texts[0].cell_len), texts))
    corner = ",\n".join(
        _folded(each, max(map(len, labels))) for each in table.header[: table.labels]
    )
    print_columns(corner, labels, columns)
    if len(rows) < len(table.rows):
        note = f"These are {len(rows):,} of {len(table.rows):,} rows. {note}"
    if note:
        output.say(note.strip(), "dim")
    output.say()


def _words(scores: Sequence[Score]) -> list[Text]:
    width = max(len(score.value) for score in scores)
    return [Text(score.value.ljust(width)) for score in scores]


def _figures(scores: Sequence[Score]) -> list[Text]:
    """Cells of one width: the figure, its margin, and then how it is judged."""
    cells = lined_up([_plain(score.value) for score in scores])
    width = max(len(score.gap) for score in scores)
    tails = [score.mark or f"{score.gap:>{width}} {score.judgement}".rstrip() for score in scores]
    width = max(map(len, tails))
    for cell, tail, score in zip(cells, tails, scores):
        cell.append(f" {tail:<{width}}" if width else "", _STYLES.get(score.judgement, "bold"))
    return cells


def _folded(heading: str, width: int) -> str:
    """A heading in lines about as wide as its column. A controller's options go below its name."""
    width = max(width, _NARROWEST_HEADING)
    parts = re.split(r"(?<=,)", heading) if len(heading) > max(width, 20) else [heading]
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(line for part in parts for line in wrapper.wrap(part.strip()))


def _plain(figure: str) -> str:
    """With the minus sign that a program can read, for those who copy figures from here."""
    return figure.replace("−", "-")
