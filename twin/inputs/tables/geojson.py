"""GeoJSON features as a table: their properties, then a point's `lon` and `lat`."""

import json
from dataclasses import replace
from itertools import chain
from typing import Any

from ...errors import InputError, listing, warn
from .grid import FORMATS, Grid, StoredNumber, enforce_size, make_grid, tidy
from .headings import Vocabulary

_DEGREES = ("CRS84", "4326", "4269", "4258")


def read_features(text: str, label: str, vocabulary: Vocabulary, most: int) -> Grid:
    """The points, or for a table of pairs the lines whose properties name their ends."""
    enforce_size(label, text.count('"geometry"'), 0)
    try:
        content = json.loads(text, parse_int=StoredNumber, parse_float=StoredNumber)
    except (ValueError, RecursionError) as error:
        several = str(error).startswith("Extra data") or "\x1e" in text
        problem = "JSON lines, a document on each line" if several else f"not valid JSON: {error}"
        raise InputError(f"{label} is {problem}. {FORMATS}") from None
    features = content.get("features") if isinstance(content, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{label} is not GeoJSON with a list of features. {FORMATS}")
    if content.get("crs") and not any(name in str(content["crs"]) for name in _DEGREES):
        raise InputError(
            f"{label}: its coordinates are not degrees (crs {content['crs']}). Export it as WGS 84."
        )
    every = [_record(feature, f"{label}, feature {n}") for n, feature in enumerate(features, 1)]
    lines = [record for record in every if "lon" not in record]
    links = "to" in vocabulary.headings and any(vocabulary.count(list(r)) > 1 for r in lines[:50])
    if lines and len(lines) == len(every) and not links:
        raise InputError(
            f"{label} has only lines or areas. {FORMATS} Lines are read as links if their "
            "properties include `from` and `to`."
        )
    records = [record if ("lon" not in record) == links else {} for record in every]
    if others := [number for number, record in enumerate(records, 1) if not record]:
        kind = "lines" if links else "points"
        warn(f"{label}: left out the features that are not {kind}: {listing(others)}.")
    header = list(dict.fromkeys(key for record in records for key in record))
    enforce_size(label, len(records), len(records) * len(header))
    cells = ([_text(record.get(key)) for key in header] for record in records)
    grid = make_grid(label, chain([list(map(tidy, header))], cells), most, row_word="feature")
    return replace(grid, numbers=[number - 1 for number in grid.numbers])


def _record(feature: Any, where: str) -> dict[str, Any]:
    """Without `lon` and `lat` for a line or an area."""
    try:
        # The geometry outranks properties that repeat it.
        properties = dict(feature.get("properties") or {}).items()
        record = {key: value for key, value in properties if key.lower() not in ("lon", "lat")}
        geometry = feature.get("geometry") or {"type": "Point", "coordinates": [None, None]}
        position: Any = geometry.get("coordinates")
        if geometry["type"] == "MultiPoint" and len(position) == 1:
            position = position[0]
        elif geometry["type"] != "Point":
            return record
        lon, lat, *_ = position
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{where} is malformed. A point needs properties, and coordinates [lon, lat]."
        ) from None
    if "id" in feature:
        record.setdefault("id", feature["id"])
    return record | {"lon": lon, "lat": lat}


def _text(value: Any) -> str:
    if isinstance(value, StoredNumber):
        return value
    return "" if value is None else tidy(str(value))
