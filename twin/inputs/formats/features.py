"""JSON as a table: a list of records, or GeoJSON features with a point's `lon` and `lat`."""

import json
import re
from dataclasses import replace
from itertools import chain
from typing import Any

from ...errors import InputError, listing
from ...model.table_record import Omission
from ..tables.grid import FORMATS, Grid, StoredNumber, enforce_size, make_grid, tidy
from ..tables.headings import Vocabulary

Record = dict[str, Any]

# The ranges of EPSG's and Esri's codes that are projections, in metres or feet.
_PROJECTED = re.compile(r"\b([23]\d{3,4}|10\d{4}|900913)\b")


def read_json(text: str, label: str, vocabulary: Vocabulary, most: int) -> Grid:
    enforce_size(label, text.count('"geometry"'), text.count(":") + text.count("{"))
    try:
        content = json.loads(text, parse_int=StoredNumber, parse_float=StoredNumber)
    except (ValueError, RecursionError) as error:
        several = str(error).startswith("Extra data") or "\x1e" in text
        problem = "JSON lines, a document on each line" if several else f"not valid JSON: {error}"
        raise InputError(f"{label} is {problem}. {FORMATS}") from None
    features = content.get("features") if isinstance(content, dict) else None
    if not isinstance(features, list):
        return _grid(list(map(_flat, _records(content, label))), label, "record", most)
    every = [_feature(each, f"{label}, feature {n}") for n, each in enumerate(features, 1)]
    if crs := content.get("crs"):
        axes = (record.get(axis) for record in every for axis in ("lon", "lat"))
        is_far = any(isinstance(value, StoredNumber) and abs(float(value)) > 360 for value in axes)
        if is_far or _PROJECTED.search(str(crs)):
            raise InputError(
                f"{label}: its coordinates are not degrees (crs {crs}). Export it as WGS 84."
            )
    return features_grid(every, label, vocabulary, most)


def features_grid(every: list[Record], label: str, vocabulary: Vocabulary, most: int) -> Grid:
    """The points, or for a table of pairs the lines whose properties name their ends."""
    lines = [record for record in every if "lon" not in record]
    links = "to" in vocabulary.headings and any(vocabulary.count(list(r)) > 1 for r in lines[:50])
    if lines and len(lines) == len(every) and not links:
        raise InputError(
            f"{label} has only lines or areas. {FORMATS} Lines are read as links if their "
            "properties include `from` and `to`."
        )
    records = [record if ("lon" not in record) == links else {} for record in every]
    others = [f"feature {number}" for number, record in enumerate(records, 1) if not record]
    omission = Omission(f"not {'lines' if links else 'points'}", len(others), listing(others, 3))
    return replace(_grid(records, label, "feature", most), left_out=(omission,) if others else ())


def _grid(records: list[Record], label: str, row_word: str, most: int) -> Grid:
    header = list(dict.fromkeys(key for record in records for key in record))
    enforce_size(label, len(records), len(records) * len(header))
    cells = ([_text(record.get(key)) for key in header] for record in records)
    grid = make_grid(label, chain([list(map(tidy, header))], cells), most, row_word=row_word)
    return replace(grid, numbers=[number - 1 for number in grid.numbers])


def _records(content: Any, label: str) -> list[Record]:
    """The file's one list of records, which may stand below keys: GBFS has `data.stations`."""
    found = _flat(content) if isinstance(content, dict) else {"": content}
    lists = {
        key: value
        for key, value in found.items()
        if isinstance(value, list) and value and all(isinstance(row, dict) for row in value)
    }
    if len(lists) != 1:
        problem = f"several lists of records: {listing(lists)}" if lists else "no list of records"
        raise InputError(f'{label} has {problem}. Give one, such as [{{"name": "A"}}]. {FORMATS}')
    return lists.popitem()[1]


def _flat(record: Record) -> Record:
    """{"position": {"lat": 1}} as {"position.lat": 1}."""
    flat: Record = {}
    for key, value in record.items():
        inner = value.items() if isinstance(value, dict) else ()
        flat |= {f"{key}.{name}": item for name, item in inner} or {key: value}
    return flat


def _feature(feature: Any, where: str) -> Record:
    """A GeoJSON feature's properties, with `lon` and `lat` added if it is a point."""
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
    match value:
        case StoredNumber():
            return value
        case [{"text": str(text), "language": _}, *_]:  # GBFS 3 has a name for each language.
            return tidy(text)
    return "" if value is None else tidy(str(value))
