"""A key by vertiport takes a line in two files, as docs/contributing.md says."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from inputs.samples import write

import twin

ADDITIONS = {
    "model/network.py": (
        "    curfew: bool",
        '    taxi_time: Floats = _optional(1.5, layer="fatos")\n',
    ),
    "inputs/schema.py": (
        "    landing_time:",
        '    taxi_time: Minutes | None = facility("To the FATO", noun="time to taxi", '
        'headers="taxi, taxiing", in_event="taxiing takes {:g} min")\n',
    ),
}
SCENARIO = """
network = { vertiports = "sites.csv", pads = 2, service_time = 3, flight_time = 9, parking = 1 }
fleet = { size = 4 }
events = [{ at = 10, until = 20, vertiport = "B", taxi_time = "90 s" }, { at = 30, taxi_time = 4 }]
"""
PROGRAM = """
import json, twin
from twin.reporting.study.what_differs import what_differs
city = twin.load("city.toml")
other = twin.load("city.toml", {"network.taxi_time": 2.5})
try:
    twin.load("city.toml", {"network.vertiports.A.taxi_time": -1})
except twin.InputError as error:
    refusal = str(error)
values = [city.network_at(minute).taxi_time.tolist() for minute in (0, 15, 35)]
labels = [event.label for event in city.events]
print(json.dumps([values, labels, sorted(city.layers), what_differs(city, other), refusal]))
"""


def test_it_is_then_checked_read_from_files_set_by_events_and_reported():
    shutil.copytree(Path(twin.__file__).parent, "twin", ignore=shutil.ignore_patterns("*.nb?"))
    for name, (before, line) in ADDITIONS.items():
        path = Path("twin", name)
        path.write_text(path.read_text("utf-8").replace(before, line + before, 1), "utf-8")
    write("sites.csv", "Name,Mean taxiing time (s)\nA,120\nB,30\nC,\n")
    write("city.toml", SCENARIO)
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    values, labels, layers, differences, refusal = json.loads(done.stdout)
    assert values == [[2, 0.5, 1.5], [2, 1.5, 1.5], [4, 4, 4]]
    assert labels == ["B taxiing takes 1.5 min", "taxiing takes 4 min"]
    assert layers == ["fatos", "parking"]
    assert differences == ["The time to taxi at C is 2.5 min, not 1.5 min."]
    assert "network.vertiports.A.taxi_time: -1.0 is not allowed" in refusal
