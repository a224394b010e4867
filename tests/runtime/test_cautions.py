"""A warning is data, and reads the same wherever it is shown."""

import html
import pickle
import re
from pathlib import Path

from commands import twin_cli
from reporting.examples import readable

import twin
from twin.model.cautions import WORDS
from twin.reporting.cautions import in_plain_words

# With no margin and no reserve, any flight that is longer than usual drains the battery.
DRAINED = """
network = { vertiports = ["A", "B"], pads = 4, service_time = 1, flight_time = 10, charger = 600 }
fleet = { size = 4 }
battery = { capacity = 11, flight_power = 60, reserve = 0, margin = 0 }
control = { controller = "uniform" }
run = { duration = 200 }
"""


def flat(warnings):
    return [warning for warning in warnings if warning.kind == "flat_batteries"]


def test_the_terminal_the_page_and_the_log_have_the_same_words_and_figure():
    Path("drained.toml").write_text(DRAINED)
    result = twin.run("drained.toml")
    (warning,) = flat(pickle.loads(pickle.dumps(result.warnings)))
    assert warning.figures == {"count": result.depletions}
    assert f"on {result.depletions} of the legs" in warning

    printed = twin_cli("run", "drained.toml", "--report")
    assert warning in printed.err
    assert f"a battery ran flat {result.depletions} times" in " ".join(printed.out.split())
    on_the_page = html.unescape(readable(Path("drained.html")))
    assert in_plain_words(warning, result.run.scenario) in on_the_page


def test_a_study_says_it_once_and_names_its_points():
    Path("drained.toml").write_text(DRAINED)
    options = {"runs": 4, "jobs": 1, "out": "sweep.h5"}
    first, resumed = (twin.sweep("drained.toml", {"fleet.size": [3, 4]}, **options) for _ in "12")
    (warning,) = flat(first.warnings)
    assert (warning.subject, warning.figures) == (
        "at fleet.size=3, fleet.size=4",
        {"points": [0, 1]},
    )
    assert warning.startswith(f"{warning.subject}: batteries ran flat in the air on some of")
    assert resumed.reused == 8 and resumed.warnings == first.warnings


def test_a_scenarios_warning_has_its_key_as_its_subject():
    (warning,) = twin.load("symmetric", {"fleet.seats": 4}).warnings
    assert (warning.kind, warning.subject) == ("unused_key", "symmetric: fleet.seats")


def test_every_kind_that_is_worded_is_given_and_the_other_way_round():
    source = "".join(path.read_text("utf-8") for path in Path(twin.__file__).parent.rglob("*.py"))
    assert set(re.findall(r'\bcaution\(\s*"(\w+)"', source)) == set(WORDS)
