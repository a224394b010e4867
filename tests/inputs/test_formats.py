"""One table in every format gives one scenario, and a damaged or outsized file a message."""

import gzip
import json
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from inputs.samples import changed, flight_times, notices, refusal, stored, write
from inputs.table_files import ANY_SITES, book

from twin import limits

SITES = [
    {"name": "São Paulo", "pads": 4, "lat": 50.1, "lon": 8.6},
    {"name": "007", "pads": 2, "lat": 50.125, "lon": -8.8},
]
FRAME = pd.DataFrame(SITES)
CSV = FRAME.to_csv(index=False)


def saved(name, data):
    Path(name).write_bytes(data)
    return name


def zipped(files, name="t.zip", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return name


def parquet(frame, **options):
    frame.to_parquet("t.parquet", **options)
    return "t.parquet"


def as_json(content):
    return write("t.json", json.dumps(content))


def gbfs(name=str):
    stations = [
        {"station_id": str(n), "name": name(site["name"]), "capacity": site["pads"]}
        | {"lat": site["lat"], "lon": site["lon"], "rental_methods": ["KEY"]}
        for n, site in enumerate(SITES)
    ]
    return as_json({"last_updated": 1, "ttl": 60, "data": {"stations": stations}})


def kml(data='<Data name="pads"><value>{}</value></Data>', before="", more=""):
    marks = "".join(
        f"<Placemark><name>{site['name']}</name><ExtendedData>{data.format(site['pads'])}"
        f"</ExtendedData><Point><coordinates>\n {site['lon']},{site['lat']},0 </coordinates>"
        "</Point></Placemark>"
        for site in SITES
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>{before}<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>Map</name><Folder>{marks}{more}</Folder></Document></kml>"
    )


def workbook():
    return Path(book([list(SITES[0]), *(list(site.values()) for site in SITES)])).read_bytes()


SIMPLE = '<SchemaData><SimpleData name="pads">{}</SimpleData></SchemaData>'
ROUTE = "<Placemark><name>Route</name><LineString/></Placemark>"
FORMS = {
    "gzip": lambda: saved("t.csv.gz", gzip.compress(CSV.encode())),
    "gzip of UTF-16": lambda: saved("t.gz", gzip.compress(CSV.encode("utf-16"))),
    "gzip of JSON": lambda: saved("t.json.gz", gzip.compress(json.dumps(SITES).encode())),
    "zip": lambda: zipped({"any.csv": CSV}),
    "zip from a Mac": lambda: zipped({"a/x.csv": CSV, "__MACOSX/a/._x.csv": "", "README.txt": ""}),
    "zip of a feed": lambda: zipped({"agency.txt": "a", "stops.txt": CSV, "trips.txt": "b"}),
    "zip, with the file named": lambda: {"file": zipped({"a.csv": "", "b.csv": CSV}), "sheet": "b"},
    "zip of a workbook": lambda: zipped({"t.xlsx": workbook()}, method=zipfile.ZIP_STORED),
    "workbook under another name": lambda: saved("t.dat", workbook()),
    "Parquet": lambda: parquet(FRAME),
    "Parquet with an index": lambda: parquet(FRAME.set_index("name"), row_group_size=1),
    "Parquet of other types": lambda: parquet(
        FRAME.astype({"name": "category", "pads": float, "lat": "float32"}).assign(
            tags=[[1], []], nothing=None
        )
    ),
    "JSON": lambda: as_json(SITES),
    "JSON below a key": lambda: as_json({"count": 2, "results": SITES}),
    "JSON, nested": lambda: as_json(
        [
            {"name": s["name"], "pads": s["pads"], "location": {"lat": s["lat"], "lon": s["lon"]}}
            for s in SITES
        ]
    ),
    "GBFS 2": gbfs,
    "GBFS 3": lambda: gbfs(lambda name: [{"text": name, "language": "pt"}]),
    "KML": lambda: write("t.kml", kml(more=ROUTE)),
    "KML from a GIS": lambda: write("t.kml", kml(SIMPLE), "utf-8-sig"),
    "KMZ": lambda: zipped({"doc.kml": kml(), "files/icon.png": ""}, "t.kmz"),
}


@pytest.mark.parametrize("form", FORMS)
def test_vertiports_read_alike(form):
    scenario = changed(ANY_SITES | {"network.vertiports": FORMS[form]()})
    assert stored(scenario, "network.vertiports") == SITES


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_times_in_parquet_keep_their_clock(zone):
    times = pd.to_datetime(["2030-05-06 08:11:30", "2030-05-07 00:10:00"]).tz_localize(zone)
    frame = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "time": times.as_unit("ns")})
    assert changed({"passengers.requests": parquet(frame)}).passengers.requests.at.tolist() == [
        491.5,
        1450,
    ]


MATRIX = np.array([[0, 5.1, 0], [7, 0, 2], [1, 3, 0]], "float32")


def omx(matrices, **lookups):
    with h5py.File("t.omx", "w") as file:
        file.attrs["OMX_VERSION"] = b"0.2"
        for name, values in matrices.items():
            file.create_dataset(f"data/{name}", data=values, compression="gzip")
        for name, values in lookups.items():
            file[f"lookup/{name}"] = values
    return "t.omx"


@pytest.mark.parametrize(
    "file",
    [
        lambda: omx({"am": MATRIX}),
        lambda: omx({"am": MATRIX[::-1, ::-1]}, zone=[b"C", b"B", b"A"]),
        lambda: omx(
            {"am": MATRIX}, area=[b"N", b"N", b"S"], number=[7, 8, 9], zone=[b"A", b"B", b"C"]
        ),
        lambda: omx({"distance": MATRIX * 2, "trips": MATRIX}),
        lambda: {"file": omx({"am": MATRIX * 2, "pm": MATRIX}), "sheet": "pm"},
        lambda: parquet(pd.DataFrame(MATRIX, list("ABC"), list("ABC"))),
    ],
)
def test_matrices_read_alike(file):
    assert changed({"fleet.demand": file()}).network.demand.tolist() == [
        [0, 5.1, 0],
        [7, 0, 2],
        [1, 3, 0],
    ]


def test_an_omx_matrix_of_links_has_numbered_zones_and_a_mark_for_none():
    with h5py.File(omx({"time": np.where(MATRIX, MATRIX, -1)}, taz=[12, 7, 30]), "a") as file:
        file["data/time"].attrs["NA"] = -1
    times = flight_times(changed({"network": {"links": "t.omx", "pads": 1, "service_time": 1}}))
    assert (times["12", "7"], ("12", "30") in times) == (5.1, False)


def test_an_omx_file_cannot_point_into_other_files():
    Path(omx({"am": MATRIX})).rename("other.omx")
    Path("raw").write_bytes(MATRIX.tobytes())
    with h5py.File("t.omx", "w") as file:
        file["data/linked"] = h5py.ExternalLink("other.omx", "data/am")
        file.create_dataset("data/outside", (3, 3), "float32", external=[("raw", 0, 36)])
    assert "without OMX's matrices" in refusal({"fleet.demand": "t.omx"})


@pytest.mark.parametrize("code", ["EPSG::4283", "EPSG::6668", "EPSG::4979", "OGC:1.3:CRS83"])
def test_geojson_in_degrees_of_any_datum(code):
    def points(scale):
        features = [
            {"properties": site, "geometry": {"type": "Point", "coordinates": position}}
            for site in SITES
            for position in [[site["lon"] * scale, site["lat"] * scale]]
        ]
        crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{code}"}}
        return ANY_SITES | {"network.vertiports": as_json({"crs": crs, "features": features})}

    assert stored(changed(points(1)), "network.vertiports") == SITES
    assert "not degrees" in refusal(points(1000))


ENTITIES = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


def workbook_with_entities():
    with zipfile.ZipFile(saved("t.xlsx", workbook())) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = ENTITIES.encode() + parts[sheet]
    return zipped(parts, "t.xlsx")


@pytest.mark.parametrize(
    ("file", "phrase"),
    [
        (lambda: saved("t.gz", gzip.compress(CSV.encode())[:-12]), "cannot be read as an archive"),
        (lambda: saved("t.gz", gzip.compress(gzip.compress(b"name"))), "within an archive"),
        (lambda: zipped({"a.csv": CSV, "b.csv": CSV}), 'as in sheet = "a.csv"'),
        (lambda: {"file": zipped({"sites.csv": CSV}), "sheet": "site"}, "mean 'sites.csv'?"),
        (lambda: zipped({"a.csv": CSV}, method=zipfile.ZIP_BZIP2), "plain zip"),
        (lambda: saved("t.pq", Path(parquet(FRAME)).read_bytes()[:-20]), "be read as Parquet"),
        (lambda: saved("t.omx", Path(omx({"a": MATRIX})).read_bytes()[:900]), "be read as OMX"),
        (lambda: as_json({"old": SITES, "new": SITES}), "several lists of records: old, new"),
        (lambda: write("t.kml", kml()[:-9]), "cannot be read as KML"),
        (lambda: write("t.kml", kml("&b;", before=ENTITIES)), "EntitiesForbidden"),
        (workbook_with_entities, "cannot be read as an XLSX workbook"),
    ],
)
def test_what_cannot_be_read_gets_a_message(file, phrase):
    message = refusal({"network.vertiports": file()})
    assert message.startswith("t.")
    assert phrase in message


LONG = "name\n" + "".join(f"Vertiport {number}\n" for number in range(900)) * 90


@pytest.mark.parametrize(
    "file",
    [
        lambda: saved("t.gz", gzip.compress(LONG.encode())),
        lambda: zipped({"t.csv": LONG}),
        lambda: parquet(pd.DataFrame({"name": ["A" * 600_000, "B"]}), compression="gzip"),
        lambda: omx({"am": np.zeros((300, 300))}),
    ],
)
def test_the_limit_on_size_holds_for_what_is_unpacked(monkeypatch, file):
    monkeypatch.setattr(limits, "FILE_BYTES", 500_000)
    name = file()
    assert Path(name).stat().st_size < limits.FILE_BYTES
    assert "past the limit of 500,000" in refusal({"fleet.demand": name})


def test_parquet_names_its_extra(monkeypatch):
    monkeypatch.setattr("twin.inputs.formats.parquet.installed", lambda _: False)
    assert "uam-twin[parquet]" in refusal({"network.vertiports": parquet(FRAME)})


def test_a_line_among_placemarks_is_mentioned():
    assert "not points" in notices(ANY_SITES | {"network.vertiports": FORMS["KML"]()})
