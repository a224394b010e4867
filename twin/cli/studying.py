"""What `twin compare`, `sweep`, `forecast` and `size` share: flags, progress bar and last lines."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import twin

from ..errors import InputError, RunError, warnings_to
from . import options, output

if TYPE_CHECKING:
    from ..studies.results import StudyResult

Runs = Annotated[int, Option("--runs", metavar="N", help="Seeds to try each controller on.")]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", help="Worker processes. Default: one per core.")
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
Engine = Annotated[
    str, Option("--engine", metavar="auto|simpy|compiled", help="All give the same runs.")
]
Out = Annotated[
    Path | None,
    Option("--out", metavar="FILE.h5", help="Saved to as runs end, and resumed from."),
]
Window = Annotated[
    str | None,
    Option("--window", metavar="FROM..TO", help="Measure only then: 17:00..19:00, or in minutes."),
]
Fresh = Annotated[bool, Option("--fresh", help="Reuse no saved run.")]


def default_out(scenario: str, overrides: Mapping[str, Any], command: str) -> Path:
    try:
        with warnings_to(lambda _: None):  # The study loads it again, and speaks up then.
            name = twin.load(scenario, overrides).name
    except InputError:
        name = Path(scenario).stem
    return options.default_out(name, f"-{command}.h5")


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error if that is a terminal, gone when the last run has ended."""
    from rich import progress
    from rich.console import Console

    console = Console(file=sys.stderr)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,} of {task.total:,} runs"),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=4,
        disable=not console.is_terminal,
    )

    def show(ended: int, total: int) -> None:
        if not bar.tasks:
            bar.add_task("", total=total, completed=ended)
            bar.start()
        bar.update(bar.task_ids[0], total=total, completed=ended)
        if ended == total and bar.live.is_started:
            bar.stop()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()


def finish(result: "StudyResult", report: bool, everything: bool, as_json: bool) -> None:
    """Print all that there is, and only then fail if some runs did."""
    from ..reporting.forecast.describing import describe_forecast
    from ..reporting.forecast.view import ForecastView
    from ..reporting.study.describing import describe_study
    from ..reporting.study.view import StudyView
    from .drawing import draw

    assert result.log is not None
    if not as_json:
        if result.study.kind == "forecast":
            draw(describe_forecast(ForecastView.of(result.study)), everything)
        else:
            draw(describe_study(StudyView.of(result.study)), everything)
        reused = f" ({result.reused:,} runs were there already)" if result.reused else ""
        output.say_path("Study", f"{result.log}{reused}")
    page = twin.report(result.log) if report else None
    if as_json:
        output.print_json(result.to_dict() | ({"report": str(page)} if page else {}))
    elif page:
        output.say_path("Report", page)
    if failed := sum(failure.runs for failure in result.failures):
        raise RunError(
            f"{failed:,} of {result.study.decision_seconds.size:,} runs failed, as said above. "
            "The figures leave them out."
        )
