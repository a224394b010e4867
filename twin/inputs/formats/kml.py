"""The placemarks of a KML file: their names and data, then a point's `lon` and `lat`."""

from typing import Any

from defusedxml import ElementTree

from ..tables.grid import Grid, enforce_size, failing_as
from ..tables.headings import Vocabulary
from .features import Record, features_grid


def read_kml(text: str, label: str, vocabulary: Vocabulary, most: int) -> Grid:
    enforce_size(label, text.count("Placemark>") // 2, text.count("<"))
    with failing_as(label, "KML"):
        placemarks = ElementTree.fromstring(text).iterfind(".//{*}Placemark")
        records = list(map(_record, placemarks))
    return features_grid(records, label, vocabulary, most)


def _record(placemark: Any) -> Record:
    record = {key: placemark.findtext(f"{{*}}{key}") for key in ("name", "description")}
    for data in (*placemark.iterfind(".//{*}Data"), *placemark.iterfind(".//{*}SimpleData")):
        record[data.get("name", "")] = data.findtext("{*}value", data.text)
    if point := placemark.findtext(".//{*}Point/{*}coordinates"):
        record["lon"], record["lat"], *_ = point.split(",")
    return {key: value for key, value in record.items() if value is not None}
