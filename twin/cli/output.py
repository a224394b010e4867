"""Printing. Results go to standard output, and everything else to standard error.

Nothing printed here is read as markup, so users' names stay as typed.
"""

import functools
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout, suppress
from contextvars import ContextVar
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Cell = str | Text

_results: ContextVar[TextIO] = ContextVar("results")
_CONTROL_CHARACTERS = {
    code: "\ufffd" for code in (*range(32), *range(127, 160)) if code not in b"\n\t"
}


class Interrupted(Exception):
    """Ctrl-C, carried past Typer, which would drop the notes on where the results are."""


def framed(command: Callable[..., None]) -> Callable[..., None]:
    """Keep standard output for the result: what a plugin prints goes to standard error."""

    @functools.wraps(command)
    def call(**arguments: Any) -> None:
        _results.set(sys.stdout)
        try:
            with redirect_stdout(sys.stderr):
                command(**arguments)
        except KeyboardInterrupt as stop:
            raise Interrupted("\n".join(["interrupted.", *_notes(stop)])) from None

    return call


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False), file=_results.get())


def say(text: Cell = "", style: str = "") -> None:
    """One paragraph of the result."""
    _console(_results.get()).print(_text(text), style=style)


def say_path(label: str, path: object) -> None:
    """A file that was written, on one line so that it can be copied."""
    _console(_results.get()).print(_text(f"{label}: {path}"), soft_wrap=True)


def table(headers: Sequence[Cell] | None, rows: Iterable[Sequence[Cell]], align: str = "") -> None:
    """Columns are aligned as `align` says ("l" or "r" each): by default left, then all right."""
    cells = [[_text(cell) for cell in row] for row in rows]
    grid = Table(box=box.SIMPLE_HEAD if headers else None, show_header=bool(headers))
    grid.show_edge = grid.pad_edge = False
    grid.collapse_padding = bool(headers)
    for number, header in enumerate(headers or [""] * max(map(len, cells), default=0)):
        left = align[number] == "l" if number < len(align) else number == 0
        grid.add_column(_text(header), justify="left" if left else "right", overflow="fold")
    for row in cells:
        grid.add_row(*row)
    _console(_results.get()).print(grid)


def warning(message: str) -> None:
    _notify("Warning: ", "yellow", message)


def error(problem: BaseException) -> None:
    _notify("Error: ", "bold red", "\n".join([str(problem), *_notes(problem)]))


def _notes(problem: BaseException) -> list[str]:
    return getattr(problem, "__notes__", [])


def _notify(label: str, style: str, message: str) -> None:
    with suppress(OSError):  # There is nowhere left to say it, and the exit status still tells.
        _console(sys.stderr).print(Text.assemble((label, style), _text(message)), soft_wrap=True)


def _console(stream: TextIO) -> Console:
    return Console(file=stream, markup=False, emoji=False, highlight=False)


def _text(cell: Cell) -> Text:
    """Text that cannot steer the terminal."""
    if isinstance(cell, str):
        return Text(cell.translate(_CONTROL_CHARACTERS))
    cell.plain = cell.plain.translate(_CONTROL_CHARACTERS)
    return cell
