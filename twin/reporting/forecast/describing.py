"""A forecast in words and figures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...model.wording import series
from ...studies.evidence import Cell
from ...studies.forecasting.result import chance, takes_demand_as_known, whole_network
from ...studies.statistics import Estimate, estimate
from ...studies.wording import with_margin
from ..description import Description, Exhibit, TextTable, Tile, Verdict
from ..study.comparison_tables import comparison_tables, scorecard
from ..study.describing import missing_runs, study_warnings
from ..study.what_differs import what_differs
from ..words import UNDEFINED, count, percent
from .view import ForecastView

_HAZARDS = {
    "violations": "a safety violation",
    "reserve_violations": "a landing below the battery's reserve",
    "depletions": "a flat battery",
    "stranded_passengers": "a stranded passenger",
    "stranded_vehicles": "a vehicle stranded without charge",
}
_IN_THE_HEADLINE = 2  # Actions.
_BRIEF_ROWS, _ACTION_COLUMNS = 5, 3


def describe_forecast(view: ForecastView) -> Description:
    study, scenario = view.study, view.scenarios[0]
    facts = [f"Forecast {view.during}", study.controllers[0], count(study.runs, "future")]
    facts[-1] += " of each case" * (len(study.points) > 1)
    facts.append(count(scenario.fleet_size, "vehicle"))
    has_futures = "violations" in study.metrics and len(view.futures("violations")) > 0
    if has_futures and scenario.passengers:
        waiting = np.nanmax(whole_network(study, "waiting_passengers")[0, :, 0])
        facts.append(f"{waiting:,.0f} in line who cannot board at once")
    exhibits = comparison_tables(view) | _vertiports(view) if has_futures else {}
    if (
        changes := exhibits.get("changes")
    ) and changes.table:  # The headline tells what else is clear.
        brief = replace(changes.table, brief_rows=len({*view.key_metrics} - {"served_passengers"}))
        exhibits["changes"] = replace(changes, table=brief)
    return Description(
        name=study.name,
        kind="forecast",
        facts=facts,
        notices=missing_runs(view),
        warnings=study_warnings(view),
        verdict=_verdict(view) if has_futures else Verdict("No future was made."),
        exhibits={
            n: exhibits[n] for n in ("vertiports", "changes", "all figures") if n in exhibits
        },
    )


def _verdict(view: ForecastView) -> Verdict:
    points = range(1, len(view.study.points))
    effects = [f"{view.point_names[point]} {_effect(view, point)}." for point in points]
    if len(effects) > _IN_THE_HEADLINE:
        headline, lines = _outlook(view), effects
    else:
        headline, lines = " ".join([_outlook(view), *effects]), []
    lines += [line for point in points for line in _side_effects(view, point)]
    verdict = Verdict(headline, " ".join(_what_is_known(view)), points=[*lines, *_hazards(view)])
    if not points:
        return replace(verdict, tiles=[_tile(view, name) for name in view.key_metrics])
    card = scorecard(view)
    changes = "Under a range stands the mean change from doing nothing, where that is clear."
    return replace(verdict, scorecard=replace(card, note=f"{view.intervals} {changes}"))


def _outlook(view: ForecastView) -> str:
    """What happens if nothing is done."""
    metric, end = view.lead, view.say(view.window[1])
    futures = view.futures(metric)
    likely, some = view.likely(metric, futures), int(np.count_nonzero(futures))
    rarely = f"in {some:,} of {len(futures):,} futures" if some else "in any future"
    if metric == "violations":
        if likely == "0":
            return f"By {end}, " + (
                f"a safety violation is unlikely: there is one {rarely}."
                if some
                else f"there is no safety violation {rarely}."
            )
        what = "safety violation is" if likely == "1" else "safety violations are"
        return f"By {end}, {likely} {what} likely{_where(view, metric)}."
    if not view.futures("passengers").any():
        return f"Nobody is waiting, and nobody is expected to ask by {end}."
    whom = f"Of the passengers who wait now or ask by {end},"
    if metric == "mean_passenger_wait":
        return f"{whom} the mean wait to board is likely to be {likely} min."
    cancels = view.futures("cancelled_trips").any()
    fate, does = ("be lost", "is lost") if cancels else ("give up", "gives up")
    if likely == "0":
        return f"{whom} " + (
            f"none is likely to {fate}: someone {does} {rarely}."
            if some
            else f"none {does} {rarely}."
        )
    verb = "is" if likely == "1" else "are"
    return f"{whom} {likely} {verb} likely to {fate}{_where(view, metric)}."


def _where(view: ForecastView, metric: str) -> str:
    means = estimate(view.study.vertiport_samples(metric)[0, 0]).mean
    worst = int(means.argmax())
    share, onset = means[worst] / means.sum(), view.onset(worst, metric)
    if share <= 1.5 / len(means) and share <= 0.5:
        return ", spread over the vertiports"
    how_many = "all" if share == 1 else "most" if share > 0.5 else f"{percent(share)} of them"
    return f", {how_many} at {view.study.vertiports[worst]}" + (f" from {onset}" if onset else "")


def _effect(view: ForecastView, point: int) -> str:
    """What an action does to the figure that the headline leads with."""
    contrast, metric = view.contrast(Cell(point, 0), change=True), view.lead
    gap, gaps = contrast.gap(metric), view.study.paired_changes()[point]
    if gap.runs < 2:
        return "has too few futures to be judged"
    if not np.nan_to_num(gaps).any():
        return "changes nothing"
    if not contrast.is_clear(metric):
        unit = " min" * (metric == "mean_passenger_wait")
        return f"makes no clear difference to that ({with_margin(gap, signed=True)}{unit})"
    size = with_margin(gap if gap.mean > 0 else Estimate(-gap.mean, -gap.high, -gap.low, gap.runs))
    worse, better = {
        "lost_passengers": ("loses {} more", "saves {}"),
        "mean_passenger_wait": ("lengthens it by {} min", "shortens it by {} min"),
        "violations": ("adds {}", "avoids {}"),
    }[metric]
    if view.evidence.other_demand[point]:
        return f"{worse if gap.mean > 0 else 'makes that {} fewer'}, with other demand".format(size)
    return (worse if gap.mean > 0 else better).format(size)


def _side_effects(view: ForecastView, point: int) -> Iterator[str]:
    contrast, name = view.contrast(Cell(point, 0), change=True), view.point_names[point]
    changes = what_differs(view.scenarios[0], view.scenarios[point], own_controllers=True)
    # An action that extends another file may change more than its author meant it to.
    if changes := [text for text in changes if not text.startswith(("It adds “", "Nothing"))]:
        yield f"In {name}: {' '.join(changes)}"
    if view.evidence.other_demand[point]:
        yield f"{name} {contrast.carried()}."
        return
    others = {*view.study.headline_metrics, *_HAZARDS} - {view.lead, "lost_passengers", "legs"}
    clear = [n for n in view.metrics if n in others and contrast.is_clear(n)]
    if told := [contrast.phrase(n) for n in clear if n not in contrast.no_gains]:
        yield f"{name} {'also ' * contrast.is_clear(view.lead)}has {series(told, most=6)}."


def _what_is_known(view: ForecastView) -> Iterator[str]:
    yield "A range holds nine futures in ten."
    if (passengers := view.scenarios[0].passengers) is None:
        return
    if passengers.requests:
        yield "Every future replays the same requests, so the bands take the demand as known."
    elif takes_demand_as_known(view.study) and len(passengers.demand.trips):
        yield (
            "The bands take the level of demand as known, and so are too narrow if it is not: "
            "set passengers.uncertainty."
        )
    elif passengers.uncertainty:
        yield f"The level of demand is uncertain by {percent(passengers.uncertainty)}."
        if view.window[0]:
            yield "The requests so far have narrowed that down, and the futures allow for them."


def _hazards(view: ForecastView) -> Iterator[str]:
    names = (name for name in _HAZARDS if name in view.metrics and name != view.lead)
    chances = {_HAZARDS[name]: float(chance(view.futures(name))) for name in names}
    if risks := [f"{percent(share)} for {what}" for what, share in chances.items() if share]:
        yield f"If nothing is done, the chance is {series(risks, most=5)}."


def _tile(view: ForecastView, name: str) -> Tile:
    metric = view.metrics[name]
    return Tile(metric.label, view.likely(name, view.futures(name)), unit=metric.unit)


def _vertiports(view: ForecastView) -> dict[str, Exhibit]:
    study, trouble = view.study, view.trouble(0)
    shares, amounts = chance(trouble), estimate(trouble).mean
    order = [site for site in np.lexsort((-amounts, -shares)).tolist() if shares[site] > 0]
    if not order:
        return {}
    actions = range(1, min(len(study.points), 1 + _ACTION_COLUMNS))
    metrics = [name for name in ("lost_passengers", "violations") if name in view.metrics]
    by_action = [chance(view.trouble(point)) for point in actions]
    rows = [
        [
            study.vertiports[site],
            percent(shares[site]),
            view.onset(site) or UNDEFINED,
            *(view.likely(n, study.vertiport_samples(n)[0, 0, :, site]) for n in metrics),
            *(percent(each[site]) for each in by_action),
        ]
        for site in order
    ]
    under_actions = [f"Chance with {view.point_names[point]}" for point in actions]
    header = ["Vertiport", "Chance of trouble", "From", *map(view.title, metrics), *under_actions]
    kinds = ["a passenger who is lost or stranded"] * ("lost_passengers" in metrics) + [
        "a safety violation"
    ]
    kinds += ["a landing below the reserve"] * ("reserve_violations" in view.metrics)
    note = f"Trouble is {series(kinds, 'or')}. Nine tenths of it come after the time under “From”."
    if calm := len(shares) - len(order):
        note += (
            f" {count(calm, 'other vertiport has', 'other vertiports have')} none in any future."
        )
    table = TextTable("vertiports", header, rows, brief_rows=_BRIEF_ROWS, sortable=False)
    return {"vertiports": Exhibit("Where trouble is likely, if nothing is done", note, table)}
