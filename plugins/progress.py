"""A progress bar, as an ordinary observer."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

import twin

_PATIENCE = 1.0  # Seconds: a shorter run shows no bar.


class ProgressBar:
    """Shows how far a long run has come, on a terminal."""

    @twin.hookimpl
    def twin_run_start(self, run: twin.Run) -> None:
        console = Console(stderr=True)
        self._bar = Progress(
            TextColumn("Minute {task.completed:,.0f} of {task.total:,.0f}"),
            BarColumn(),
            TimeRemainingColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("", total=run.scenario.duration)
        self._began = time.monotonic()

    @twin.hookimpl
    def twin_samples(self, samples: twin.Samples) -> None:
        self._bar.update(self._task, completed=float(samples.time[-1]))
        if time.monotonic() - self._began > _PATIENCE:
            self._bar.start()

    @twin.hookimpl
    def twin_run_end(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
