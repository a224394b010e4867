"""A `Scenario` that `dataclasses.replace` has changed, so that its `resolved` is out of date.

A plain setting is written back. Any other part cannot be, so `resolved` gets a digest of it under
the key `replaced`: no study takes it for the original, and no log claims to repeat it.
"""

import hashlib
import json
import pickle
from dataclasses import fields, replace
from typing import Any

from ...model.scenario import Scenario
from ..schema import ControlSection, RunSection, SafetySection
from .effects import BOOKKEEPING, same

MARK = "replaced"
_KEYS = {
    **{key: ("control", key) for key in ControlSection.model_fields},
    **{key: ("safety", key) for key in SafetySection.model_fields},
    **{key: ("run", key) for key in RunSection.model_fields if key != "start"},
    "name": ("name",),
    "controller_options": ("controllers",),
}
_BOOKKEEPING = {*BOOKKEEPING, "overridden"}


def differences(scenario: Scenario, original: Scenario) -> list[str]:
    names = (field.name for field in fields(scenario) if field.name not in _BOOKKEEPING)
    return [name for name in names if not same(getattr(scenario, name), getattr(original, name))]


def parts_replaced(scenario: Scenario, original: Scenario) -> dict[str, Any]:
    """The fields that differ, and that no key could express."""
    names = differences(scenario, original)
    return {name: getattr(scenario, name) for name in names if name not in _KEYS}


def brought_up_to_date(scenario: Scenario, original: Scenario) -> Scenario:
    """The scenario with a `resolved` that matches it. `original` is what the old one builds."""
    stored = json.loads(original.resolved)
    for name in _KEYS.keys() & differences(scenario, original):
        *section, key = _KEYS[name]
        (stored[section[0]] if section else stored)[key] = getattr(scenario, name)
    if parts := parts_replaced(scenario, original):
        stored[MARK] = {n: hashlib.sha256(pickle.dumps(v)).hexdigest() for n, v in parts.items()}
    return as_loaded(replace(scenario, resolved=json.dumps(stored, default=_number)))


def as_loaded(scenario: Scenario) -> Scenario:
    vars(scenario)["loaded"] = True
    return scenario


def _number(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
