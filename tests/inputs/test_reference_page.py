import re
import runpy
from pathlib import Path

import pytest
from inputs.samples import write

from twin import limits
from twin.inputs import load, parse_value, schema
from twin.inputs.fields import Section

PAGE = (Path(__file__).parents[2] / "docs/reference/scenarios.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def _examples(_scratch_folder):
    for name, text in re.findall(r"`(\S+)`:\n\n```toml\n(.*?)```", PAGE, re.DOTALL):
        write(name, text)


def test_the_examples_load():
    assert load("bay.toml").forecast([0, 1440]).sum() == pytest.approx(390)
    repairs = load("repairs.toml")
    assert [repairs.network_at(t).pads.tolist() for t in (0, 400)] == [[1, 5], [6, 5]]
    assert repairs.warnings == ()


def test_each_override_changes_the_scenario():
    base = load("repairs.toml")
    examples = re.findall(r"^\| `([\w.*-]+)=(\S+)` \|", PAGE, re.MULTILINE)
    assert examples
    for key, value in examples:
        assert load(base, {key: parse_value(value)}).resolved != base.resolved


def test_the_tables_of_keys_are_those_that_make_docs_writes():
    generate = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "generate.py"))
    assert generate["up_to_date"](PAGE) == PAGE
    assert generate["up_to_date"](PAGE.replace("| 1440 |", "| 144 |")) == PAGE
    assert all(about.meaning for about in schema.KEYS.values())


def test_every_key_and_limit_is_on_the_page():
    code = " ".join(re.findall(r"`([^`\n]+)`", PAGE))
    models = [m for m in vars(schema).values() if isinstance(m, type) and issubclass(m, Section)]
    for model in models:
        for name, field in model.model_fields.items():
            assert re.search(rf"\b{field.alias or name}\b", code), name
    for name, value in vars(limits).items():
        assert not name.isupper() or f"| {value:,} |" in PAGE, name
