"""From a log to its page or its figures."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..logs import HasLog, log_kind, read_run, replace_atomically
from ..logs.files import check_name
from ..studies import Study, read_study
from ..studies.sizing import FleetSizing
from .content import Content
from .forecast.sections import forecast_content
from .forecast.view import ForecastView
from .page import render
from .run.sections import run_content
from .sizing.sections import sizing_content
from .study.sections import study_content
from .study.view import StudyView, stored_scenario
from .theme import titled

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


Source = str | os.PathLike[str] | HasLog | Study


def report(log: Source, out: str | os.PathLike[str] | None = None) -> Path:
    """Write a run, a study, a forecast or a fleet size as one HTML page that works offline.

    Args:
        log: The path of a log, or what `run`, `compare`, `sweep`, `forecast` or `size` with a
            target returned. A run must have been made with `out`.
        out: The page to write; by default NAME.html beside the log. Without a log it is required.

    Returns:
        The page's path.

    Example:
        >>> result = twin.run("symmetric", "uniform", overrides={"fleet.size": 3}, out="few.h5")
        >>> twin.report(result).name
        'few.html'
    """
    path = _path(log)
    if out is not None:
        target = Path(out)
    elif path is not None:
        target = path.parent / f"{path.stem}.html"
    else:
        raise InputError("this result has no log to name its report after. Pass out='NAME.html'.")
    content = _content(log, for_page=True)
    check_name(target, ".html")
    if path is not None and os.path.realpath(target) == os.path.realpath(path):
        raise InputError(f"{target} is the name of a log. Give the report another with --out.")
    page = render(content)
    with replace_atomically(target) as draft:
        draft.write_bytes(page.encode(errors="replace"))
    return target


def figures(log: Source) -> dict[str, "Figure"]:
    """Give the charts of a report as Plotly figures, to show in a notebook or to change.

    Args:
        log: The path of a log, or a result, as for `twin.report`.

    Returns:
        The figures by name. Which there are depends on the kind of result and on its scenario.

    Example:
        >>> result = twin.run("symmetric", "uniform", overrides={"run.duration": 21}, out="a.h5")
        >>> sorted(twin.figures(result))
        ['map', 'objective', 'queue', 'queue_by_vertiport', 'violations']
    """
    from plotly.graph_objects import Figure

    charts = _content(log, for_page=False).charts
    return {name: Figure(titled(chart)) for name, chart in charts.items()}


def _path(log: Source) -> Path | None:
    if isinstance(log, str | os.PathLike):
        return Path(log)
    if isinstance(log, Study):
        return None
    if not hasattr(log, "log"):
        raise InputError(
            f"a {type(log).__name__} has no report. "
            "Give the path of a log, or what run, compare, sweep, forecast or "
            "size(served=...) returned."
        )
    return log.log


def _content(log: Source, *, for_page: bool) -> Content:
    if isinstance(log, FleetSizing):
        return sizing_content(log)
    path, study = _path(log), getattr(log, "study", log)
    if not isinstance(study, Study):
        if path is None:
            raise InputError("this run kept no samples to show. Run it with out='NAME.h5'.")
        if log_kind(path) == "run":
            with read_run(path) as run:
                return run_content(run, stored_scenario(run.scenario), for_page=for_page)
        study = read_study(path)
    if study.kind == "forecast":
        return forecast_content(ForecastView.of(study))
    return study_content(StudyView.of(study))
