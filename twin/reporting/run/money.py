"""Where a run's money goes, and what comes in."""

from typing import NamedTuple

from ...model.money import Usage
from ..description import Exhibit, TextTable, Tile
from ..history import History
from ..theme import PALETTE, Chart, axis, compact, figure, trace
from ..words import fixed, number, percent
from .metrics import RunMetrics

_ITEMS = {
    "vehicle_day": ("Vehicles", "vehicle-days"),
    "duty_hour": ("Time on duty", "h"),
    "flight_hour": ("Time in the air", "h"),
    "landing": ("Landings", "landings"),
    "kwh": ("Energy", "kWh"),
}
_BAR_PIXELS = 30


class _Item(NamedTuple):
    cost: float
    name: str
    amount: str
    price: float


def money_tiles(measured: RunMetrics, history: History) -> list[Tile]:
    metrics, money = measured.network, history.scenario.money
    if money is None or "cost" not in metrics:  # A run that was cut short has no totals.
        return []
    cost, tiles = fixed(metrics["cost"], 0), []
    if metrics["cost"] and "cost_per_passenger" in metrics:
        each = number(metrics["cost_per_passenger"])
        tiles.append(Tile("Cost per passenger", each, f"{cost} in all", money.currency))
    elif metrics["cost"]:
        tiles.append(Tile("Cost", cost, unit=money.currency))
    if money.fares is not None:
        fares = f"from {fixed(metrics['revenue'], 0)} in fares"
        tiles.append(Tile("Profit", fixed(metrics["profit"], 0), fares, money.currency))
    return tiles


def cost_table(measured: RunMetrics, history: History) -> Exhibit | None:
    if not (items := _items(measured, history)):
        return None
    total, unit = measured.network["cost"], _in_currency(history)
    rows = [
        [
            each.name,
            each.amount,
            number(each.price, 6),
            fixed(each.cost, 0),
            percent(each.cost / total),
        ]
        for each in items
    ]
    header = ["Item", "Amount", f"Price{unit}", f"Cost{unit}", "Share"]
    note = f"The costs {history.timeline.scope}. Nothing is counted that has no price."
    return Exhibit("Where the money goes", note, TextTable("costs", header, rows))


def money_chart(measured: RunMetrics, history: History) -> Chart | None:
    """A bar for each cost, and for their sum beside the fares."""
    if not (items := _items(measured, history)):
        return None
    metrics, bars = measured.network, [(each.name, each.cost, "traffic") for each in items]
    if metrics.get("revenue"):
        bars += [("All costs", metrics["cost"], "ink"), ("Fares", metrics["revenue"], "served")]
    names, amounts, colours = zip(*bars)
    drawn = trace("bar", x=compact(amounts), y=names, orientation="h", hoverinfo="skip")
    drawn |= {
        "marker": {"color": [PALETTE[colour] for colour in colours]},
        "text": [fixed(amount, 0) for amount in amounts],
        "textposition": "outside",
        "cliponaxis": False,
    }
    spec = figure(
        [drawn],
        70 + _BAR_PIXELS * len(bars),
        xaxis=axis(f"Amount{_in_currency(history)}", range=[0, 1.25 * max(amounts)]),
        yaxis=axis(autorange="reversed", showgrid=False),
    )
    return Chart("Costs and fares" if metrics.get("revenue") else "Costs", "", spec)


def _items(measured: RunMetrics, history: History) -> list[_Item]:
    """The items that cost anything, the dearest first."""
    metrics, scenario = measured.network, history.scenario
    if scenario.money is None or "cost" not in metrics:
        return []
    first, last = history.timeline.measured
    used = Usage(
        vehicle_day=scenario.fleet_size * scenario.money.days_per_minute * (last - first),
        duty_hour=metrics["duty_hours"],
        flight_hour=metrics["flight_hours"],
        landing=measured.vertiports["landings"].sum(),
        kwh=metrics.get("energy_used", 0),
    )
    parts = zip(Usage._fields, used, scenario.money.prices, scenario.money.costs(used))
    items = [
        _Item(cost, _ITEMS[key][0], f"{number(amount)} {_ITEMS[key][1]}", price)
        for key, amount, price, cost in parts
        if cost
    ]
    return sorted(items, reverse=True)


def _in_currency(history: History) -> str:
    return f" ({currency})" if (currency := history.scenario.currency) else ""
