from pages import follow, read

import twin
from twin.inputs.table_options import TableOptions


def test_the_example_gives_what_its_files_say():
    follow("docs/tables.md")
    network = twin.load("city.toml").network
    assert (network.pads.tolist(), network.parking.tolist()) == ([6, 4], [10, 8])
    assert network.demand.tolist() == [[0, 3 * 30], [2.5 * 40, 0]]
    morning = twin.load("city.toml", {"events": "morning.csv"})
    assert [(event.at, event.until) for event in morning.events] == [(420, 540), (480, 510)]


def test_every_option_is_on_the_page():
    for option in TableOptions.model_fields:
        assert f"| `{option}` |" in read("docs/tables.md")
