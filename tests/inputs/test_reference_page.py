import re
from pathlib import Path

import pytest
from inputs.samples import write

from twin import limits
from twin.inputs import load, parse_value, schema
from twin.inputs.fields import Section
from twin.inputs.tables import TableOptions

PAGE = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")
FIRST, PICKED, LIVE, EVENTS = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(autouse=True)
def _tables(_scratch_folder):
    for name, text in re.findall(r"`(\S+)`:\n\n```csv\n(.*?)```", PAGE, re.DOTALL):
        write(name, text)


def test_the_examples_load():
    picked = load(write("picked.toml", PICKED)).network
    assert (picked.pads.tolist(), picked.flight_time.tolist()) == ([6, 4], [6, 6])
    assert load(write("live.toml", LIVE)).start.elapsed.tolist() == [2, 4.5, 0]
    assert load(write("events.toml", FIRST + EVENTS)).network_at(150).pads.tolist() == [1, 4, 4]


def test_each_override_changes_the_scenario():
    base = load(write("s.toml", FIRST + EVENTS), {"network.links": "distances.csv"})
    examples = re.findall(r"^\| `([\w.*-]+)=(\S+)` \|", PAGE, re.MULTILINE)
    assert examples
    for key, value in examples:
        assert load(base, {key: parse_value(value)}).resolved != base.resolved


def test_every_key_and_limit_is_on_the_page():
    code = " ".join(re.findall(r"`([^`\n]+)`", PAGE))
    models = [m for m in vars(schema).values() if isinstance(m, type) and issubclass(m, Section)]
    for model in [*models, TableOptions]:
        for name, field in model.model_fields.items():
            assert re.search(rf"\b{field.alias or name}\b", code), name
    for name, value in vars(limits).items():
        assert not name.isupper() or f"| {value:,} |" in PAGE, name
