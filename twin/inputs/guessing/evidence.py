"""What a column's cells say about the field that its header suggests.

Each test gives True if they are such as that field has, False if they cannot be, and else None.
"""

import re

from ..fields import stage_named
from ..tables.dates import read_day, weekdays_in
from ..tables.grid import is_numeral
from ..tables.headings import squeezed, words
from ..tables.numbers import without_currency
from ..tables.spellings import spell
from ..tables.table import Column
from ..units import KW_PER, MINUTES_PER

_TIME_WORDS = {
    *("time", "timestamp", "hour", "hours", "hr", "minute", "tod", "period", "interval", "slot"),
    *("when", "peak", "shift", "date", "day", "weekday", "week", "month", "season", "daypart"),
    *("hora", "horario", "periodo", "intervalo", "heure", "uhrzeit", "zeit", "stunde", "tag"),
}
_TIME_HEADERS = {"at", "until", "start", "end", "t", "h", "hh", "uhr"}  # Only on their own.
_DAY_WORDS = {"date", "day", "weekday", "dow", "datum", "tag", "fecha"}
_LENGTH_WORDS = {
    *("per", "travel", "flight", "trip", "drive", "driving", "journey", "duration", "wait"),
    *("waiting", "saved", "saving", "savings", "value", "car", "transit", "trips", "passengers"),
}
_MOMENT_WORDS = {
    *("at", "start", "end", "begin", "pickup", "departure", "depart", "dep", "arrival"),
    *("request", "booking", "timestamp", "datetime", "date", "hour", "day", "midnight"),
}
_FEWEST_KW = 50  # No air taxi's charger is weaker, and no vertiport has as many.
_WHOLE = re.compile(r"\d{1,9}(\.0)?")
_LABEL = re.compile(r"(?!unlimited|inf|none)[^\W\d]|\d+[a-z]+\d", re.IGNORECASE)
_NO_COUNT = re.compile(r"\D+|[01]([.,]0+)?|.*:.*")
_DEGREES = re.compile(r"[-+]?[1-3]?\d?\d[.,]\d+")


def name_places(column: Column) -> bool | None:
    if not column.table.places.isdisjoint(column.cells):
        return True
    return False if column.has_times else None


def name_vertiports(column: Column) -> bool | None:
    """As `name_places`, but unknown numbers are ruled out too: "Departure" may head 0830."""
    return name_places(column) or (False if are_amounts(column) or column.has_times else None)


def name_ends_of_trips(column: Column) -> bool | None:
    """As `name_places`, but coordinates win where the names are unknown or `within` is given."""
    table, verdict = column.table, name_places(column)
    is_located = table.has("from_lat", "from_lon", "to_lat", "to_lon")
    return False if is_located and (table.options.within or not verdict) else verdict


def are_degrees(column: Column) -> bool | None:
    are_alike = column.sample and all(c == "0" or _DEGREES.fullmatch(c) for c in column.sample)
    return True if are_alike and not column.table.has("x", "y") else None


def are_times(column: Column) -> bool | None:
    """Whether a column holds times of day, and not bare dates or durations.

    Under "trip time", 0:25 is taken for a duration, and 8:25 for a time of day.
    """
    said = set(words(column.header))
    if "date" in said and are_no_times(column) is not False:
        return False
    if said & _LENGTH_WORDS and not said & _MOMENT_WORDS and not column.table.options.unit:
        if column.has_times:
            return any(each.date or each.minute > 180 for each in map(spell, column.sample))
        longest = 20_000 if said & MINUTES_PER.keys() else 600  # More is a clock's or a calendar's.
        numbers = filter(None, (re.match(r"\d{1,15}", cell) for cell in column.sample))
        return None if any(int(number[0]) >= longest for number in numbers) else False
    return column.has_times or None


def are_no_times(column: Column) -> bool | None:
    """Rules out a column that is empty or has times of day. The 00:00 after a date is none."""
    if column.has_times and any(spell(cell).minute for cell in column.sample):
        return False
    return None if column.sample else False


def are_weekdays(column: Column) -> bool | None:
    labels = set(column.sample)
    return 2 * sum(bool(weekdays_in(label)) for label in labels) > len(labels) or None


def are_stages(column: Column) -> bool | None:
    """Whether a column called "status" or the like holds stages, and not codes such as AOG."""
    if "stage" in words(column.header):
        return None
    words_fit = any(stage_named(cell) is not None and not cell.isdigit() for cell in column.sample)
    return words_fit and in_a_live_state(column) is None


def in_a_live_state(column: Column) -> bool | None:
    """Rules out a column such as "ETA" unless the table also has another field of a live state.

    In a plain list of vehicles, that column need not be about minute 0.
    """
    return None if any(map(column.table.has, ("passengers", "remaining", "stage"))) else False


def are_halves_of_the_day(column: Column) -> bool:
    return bool(column.sample) and all(cell.lower() in ("am", "pm") for cell in column.sample)


def follow_hours(column: Column) -> bool:
    return squeezed(column.header) == "minute" and "hour" in map(squeezed, column.table.header)


def are_no_counts(column: Column) -> bool | None:
    """Rules out counts as a flag: under "cancelled", a 1 marks the row, but a 3 counts flights."""
    return None if all(map(_NO_COUNT.fullmatch, column.sample)) else False


def are_no_charger_counts(column: Column) -> bool | None:
    """Rules out counts as a power: under "chargers" alone, 250 is kW, but 4 is how many."""
    if "chargers" not in words(column.header) or not KW_PER.keys().isdisjoint(words(column.header)):
        return None
    numbers = [float(cell) for cell in column.cells if _WHOLE.fullmatch(cell)]
    are_counts = any(numbers) and min(filter(None, numbers)) < _FEWEST_KW
    return False if are_counts or "unlimited" in column.cells else None


def are_on_duty(column: Column) -> bool | None:
    """Rules out a column "vehicles" as a shift if its rows are about an order, a site or a link."""
    if squeezed(column.header) != "vehicles":
        return None
    table, others = column.table, ("send", "vertiport", "link")
    for index, header in enumerate(table.header):
        is_other = any(table.headings[field].rank(header) for field in others)
        if is_other and any(map(all, zip(column.cells, table.column_at(index).cells))):
            return False
    return None if are_amounts(column) or column.numbers_the_rows else False


def are_of_a_wind(column: Column) -> bool | None:
    """Rules out a wind's speed in a table without its direction, and the other way round."""
    table = column.table
    other = "wind_speed" if column.field == "wind_from" else "wind_from"
    has_header = any(table.headings[other].rank(header) for header in table.header)
    return None if has_header or table.has(other) else False


def are_no_labels(column: Column) -> bool | None:
    """Rules out a column "grid" as a power if it holds squares of a map, such as B4."""
    are_labels = all(_LABEL.match(cell) for cell in column.sample)
    return False if are_labels and squeezed(column.header) == "grid" else None


def are_amounts(column: Column) -> bool:
    """Whether its cells are numbers, and neither dates, times nor the numbers of the rows."""
    are_numbers = all(is_numeral(cell) and cell.count("-") < 2 for cell in column.sample)
    return bool(column.sample) and are_numbers and not (column.has_times or column.numbers_the_rows)


def are_weights(column: Column) -> bool | None:
    return all(is_numeral(cell.rstrip(" %")) for cell in column.sample) or None


def are_prices(column: Column) -> bool | None:
    return all(is_numeral(without_currency(cell)) for cell in column.sample) or None


def looks_timed(column: Column) -> bool:
    """Whether an unread column seems to hold times of day or dates."""
    said = set(words(column.header))
    if said & _LENGTH_WORDS:
        return bool(said & _MOMENT_WORDS) and column.has_times
    return bool(said & _TIME_WORDS) or squeezed(column.header) in _TIME_HEADERS or column.has_times


def looks_dated(column: Column) -> bool:
    first = column.cells[0]
    is_date = 8 <= len(first) < 40 and (read_day(first, "dmy") or read_day(first, "mdy"))
    return bool(is_date or _DAY_WORDS.intersection(words(column.header)))
