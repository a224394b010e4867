"""GeoJSON points as a table: their properties, then `lon` and `lat`."""

import json
from typing import Any

from ...errors import InputError, listing, warn
from .grid import Grid, StoredNumber, enforce_size, filled_rows, tidy

_DEGREES = ("CRS84", "4326", "4269", "4258")


def read_points(text: str, label: str) -> Grid:
    try:
        content = json.loads(text, parse_int=StoredNumber, parse_float=StoredNumber)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON: {error}.") from None
    features = content.get("features") if isinstance(content, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{label} is not GeoJSON. Give a FeatureCollection of points.")
    if content.get("crs") and not any(name in str(content["crs"]) for name in _DEGREES):
        raise InputError(
            f"{label}: its coordinates are not degrees (crs {content['crs']}). Export it as WGS 84."
        )
    records = [_record(feature, f"{label}, feature {n}") for n, feature in enumerate(features, 1)]
    if others := [number for number, record in enumerate(records, 1) if not record]:
        warn(f"{label}: left out the features that are not points: {listing(others)}.")
    header = list(dict.fromkeys(key for record in records for key in record))
    enforce_size(label, len(records), len(records) * len(header))
    cells = [[_text(record.get(key)) for key in header] for record in records]
    rows, numbers = filled_rows(label, [list(map(tidy, header)), *cells])
    return Grid(label, rows, [number - 1 for number in numbers], row_word="feature")


def _record(feature: Any, where: str) -> dict[str, Any]:
    """Empty for a line or an area."""
    try:
        properties = dict(feature.get("properties") or {})
        geometry = feature.get("geometry") or {"type": "Point", "coordinates": [None, None]}
        position: Any = geometry.get("coordinates")
        if geometry["type"] == "MultiPoint" and len(position) == 1:
            position = position[0]
        elif geometry["type"] != "Point":
            return {}
        lon, lat, *_ = position
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{where} is malformed. A point needs properties, and coordinates [lon, lat]."
        ) from None
    # The geometry outranks properties that repeat it.
    record = {key: value for key, value in properties.items() if key.lower() not in ("lon", "lat")}
    if "id" in feature:
        record.setdefault("id", feature["id"])
    return record | {"lon": lon, "lat": lat}


def _text(value: Any) -> str:
    if isinstance(value, StoredNumber):
        return value
    return "" if value is None else tidy(str(value))
