"""`control.believes`: the scenario as the controller is shown it."""

import json
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...errors import warnings_to
from ...model.scenario import Scenario
from ..building.scenario import build
from ..document import Document, Key
from ..inlining.inline import table_keys
from .effects import warn_if_without_effect
from .overrides import Editor, dotted

BELIEVES: Key = ("control", "believes")
_SHARED: dict[str, Callable[[Scenario], object]] = {
    "the vertiports": lambda scenario: scenario.network.names,
    "which links there are": lambda s: np.r_[s.network.source, s.network.target].tolist(),
    "the kind of demand": lambda scenario: scenario.mode,
}


def structure_changed(one: Scenario, other: Scenario) -> list[str]:
    """The parts that differ between two scenarios, of those that shape policies and states."""
    return [what for what, part in _SHARED.items() if part(one) != part(other)]


def with_beliefs(document: Document, truth: Scenario) -> Scenario:
    if not (beliefs := dotted(document.get(*BELIEVES) or {})):
        return truth
    for name in beliefs:
        if name.startswith(("controllers", "control.believes")):
            raise document.error(BELIEVES, f"{name} is not a fact of the world. Set it directly.")
    content = json.loads(truth.resolved)
    del content["control"]["believes"]
    editor = Editor(Document(content, document.where(BELIEVES), document.folder))
    editor.change(beliefs)
    shown = editor.finish()
    document.tables.extend(replace(r, key=f"control.believes.{r.key}") for r in shown.tables)
    with warnings_to(lambda _: None):  # They would repeat those of the truth.
        believed = build(shown)
    for what in structure_changed(truth, believed):
        raise document.error(
            BELIEVES,
            f"these beliefs change {what}, so the controller's answers would not fit the "
            "real network. Believe other times, sizes or amounts only.",
        )
    warn_if_without_effect(shown, editor.settings, believed)

    # A log reads no files, so a table that is believed is stored by its rows.
    inline = replace(shown, content=json.loads(believed.resolved))
    for key in table_keys(shown):
        name = ".".join(map(str, key))
        if beliefs.get(name) is not None or f"{name}.file" in beliefs:
            beliefs = {k: value for k, value in beliefs.items() if not k.startswith(f"{name}.")}
            beliefs[name] = inline.get(*key)
    stored = json.loads(truth.resolved)
    stored["control"]["believes"] = beliefs
    return replace(truth, believed=believed, resolved=json.dumps(stored))
