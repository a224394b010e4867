"""A comparison or a sweep in words and figures."""

from ...model.wording import series
from ...studies.assembling import placed
from ...studies.verdicts import findings
from ..cautions import for_a_page
from ..description import Description, Notice, Tile, Verdict
from ..words import count, gist, number, span
from .comparison_tables import comparison_tables, scorecard
from .hazards import HAZARDS, hazard_notices
from .settings import varied_keys
from .sweep_tables import sweep_tables
from .view import StudyView

_MOST_FAILURES = 3
_MOST_POINTS = 3  # That a warning names.


def describe_study(view: StudyView) -> Description:
    is_sweep = view.study.kind == "sweep"
    tables = sweep_tables if is_sweep else comparison_tables
    return Description(
        name=view.study.name,
        kind="sweep" if is_sweep else "comparison",
        facts=_facts(view),
        notices=[*missing_runs(view), *_hazards(view)],
        warnings=study_warnings(view),
        verdict=_verdict(view),
        exhibits=tables(view) if view.charted else {},
    )


def _verdict(view: StudyView) -> Verdict:
    found = findings(view.study, view.point_names, [key.words.phrase for key in view.keys])
    if view.study.kind != "sweep":
        card = scorecard(view) if view.charted else None
        return Verdict(found.headline, found.detail, points=found.lines, scorecard=card)
    tiles = [
        Tile(best.title, number(best.mean), best.note, view.study.describe(best.metric).unit)
        for best in found.bests
    ]
    return Verdict(found.headline, found.detail, tiles)


def _facts(view: StudyView) -> list[str]:
    study, points = view.study, len(view.study.points)
    kind = f"{points} scenarios side by side" if study.side_by_side else "Comparison"
    facts = [
        f"Sweep of {count(points, 'point')}" if study.kind == "sweep" else kind,
        count(len(study.controllers), "controller")
        if study.controllers[1:]
        else study.controllers[0],
        count(study.runs, "run") + " each",
    ]
    if "run.seed" not in study.varied:
        first, last = study.seeds[0, [0, -1]].tolist()
        facts.append(f"seeds {first} to {last}" if study.runs > 1 else f"seed {first}")
    sizes = {
        ("network.sites", "network.vertiports"): {
            count(len(each.network.names), "vertiport") for each in view.scenarios
        },
        ("fleet.size",): {count(each.fleet_size, "vehicle") for each in view.scenarios},
        ("run.duration",): {span(each.duration) for each in view.scenarios},
    }
    facts += [f.pop() for keys, f in sizes.items() if len(f) == 1 and not {*keys} & {*study.varied}]
    if view.keys:  # Those that were given one value have no axis and no column.
        every = varied_keys(study.points, view.scenarios[0])
        shown = {key.key for key in view.keys}
        facts += [key.say(study.points[0]) for key in every if key.key not in shown]
    return facts


def missing_runs(view: StudyView) -> list[Notice]:
    study, notices = view.study, []
    if not study.complete:
        text = "This study was stopped early. Its figures rest on the runs that finished."
        notices.append(Notice("Incomplete.", text))
    if study.runs == 1:
        notices.append(Notice("One run each.", "Intervals and verdicts need --runs 2 or more."))
    for failure in study.failures[:_MOST_FAILURES]:
        where = f" at {view.point_names[failure.point]}" if study.varied else ""
        title = f"{count(failure.runs, 'run')} of {failure.controller} failed{where}."
        notices.append(Notice(title, gist(failure.message)))
    if rest := sum(failure.runs for failure in study.failures[_MOST_FAILURES:]):
        notices.append(Notice(f"{count(rest, 'more run')} failed.", "The log says why."))
    return notices


def _hazards(view: StudyView) -> list[Notice]:
    means = {name: view.means(name).mean for name in HAZARDS if name in view.metrics}
    return hazard_notices(
        {
            name: {label: of[cell] for cell, label in view.cells.items()}
            for name, of in means.items()
        }
    )


def study_warnings(view: StudyView) -> list[str]:
    """The study's warnings, each after the points that it concerns, in the charts' words."""
    names, warnings = view.point_names, []
    for warning in view.study.warnings:
        points = warning.figures["points"]
        text = str(placed(view.study, warning.text, points, names))
        if view.keys and len(points) == len(names):
            text = warning.text
        elif view.keys and len(points) > _MOST_POINTS:
            text = f"at {len(points):,} of the {len(names):,} points: {warning.text}"
        elif view.keys and points:
            text = f"with {series([names[point] for point in points], 'or')}: {warning.text}"
        warnings.append(text)
    return for_a_page(warnings, view.scenarios[0])
