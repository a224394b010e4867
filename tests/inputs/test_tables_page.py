import re
from pathlib import Path

import pytest
from pages import follow, read

import twin
from twin.inputs.table_options import TableOptions


def test_the_example_gives_what_its_files_say():
    follow("docs/reference/tables.md")
    network = twin.load("commute.toml").network
    assert (network.pads.tolist(), network.parking.tolist()) == ([6, 4], [10, 8])
    assert network.demand.tolist() == [[0, 3 * 30], [2.5 * 40, 0]]
    morning = twin.load("commute.toml", {"events": "morning.csv"})
    assert [(event.at, event.until) for event in morning.events] == [(420, 540), (480, 510)]


def test_every_option_is_on_the_page():
    for option in TableOptions.model_fields:
        assert f"| `{option}` |" in read("docs/reference/tables.md")


def rows_on_times():
    text = (
        read("docs/reference/tables.md").partition("### Times in requests")[2].partition("###")[0]
    )
    return re.findall(r"^\| ([^|]+) \| (`.+`) \| ([^|]+) \|", text, re.M)


@pytest.mark.parametrize("header, cells, expected", rows_on_times())
def test_requests_come_when_the_page_says(header, cells, expected):
    rows = [f"A,B,{cell}" for cell in re.findall("`(.*?)`", cells)]
    Path("asked.csv").write_text("\n".join([f"from,to,{header}", *rows]))
    changes = {"passengers.requests": "asked.csv", "run.duration": "2 days"}
    if expected == "Refused":
        with pytest.raises(twin.InputError, match="unit"):
            twin.load("symmetric", changes)
        return
    by_minute = twin.load("symmetric", changes).passengers.requests.at
    assert [f"{at // 60:.0f}:{at % 60:02.0f}" for at in by_minute] == expected.split(", ")
