"""A warning as a page gives it: each key of the scenario that it names is said in words too."""

import re
from collections.abc import Iterable

from ..inputs.schema import KEYS
from ..model.scenario import Scenario
from ..model.table_record import SEE_INSPECT
from .study.settings import KeyWords

SECTIONS = "|".join({key.partition(".")[0] for key in KEYS if "." in key})
"""A pattern for the first part of any key."""
# As in "city.toml: events.Storm.at: ", or with a link's ends in brackets before the last colon.
_SUBJECT = re.compile(rf"(?:^|(?<=: ))[^:]+: ((?:{SECTIONS})\.[^:()]*?)( \([^:]*\))?: ")
# Not where it is in brackets after its explanation already, or is given a value.
_KEY = re.compile(rf"(?<![\w.(`])(?:{SECTIONS})\.\w+\b(?!\.\w| ?=)")


def for_a_page(warnings: Iterable[str], scenario: Scenario) -> list[str]:
    """The warnings in plain words. Those on how a file was read come last: few show at first."""
    in_order = sorted(warnings, key=lambda warning: warning.endswith(SEE_INSPECT))
    return [in_plain_words(warning, scenario) for warning in in_order]


def in_plain_words(warning: str, scenario: Scenario) -> str:
    """The warning with its keys in words: "run.warmup" becomes "the warm-up (run.warmup)"."""

    def subject(found: re.Match[str]) -> str:
        if f"{found[1].partition('.')[0]}.{found[1].rpartition('.')[2]}" not in KEYS:
            return found[0]
        return f"about {KeyWords.of(found[1], scenario).phrase}{found[2] or ''}: "

    def key(found: re.Match[str]) -> str:
        if found[0] not in KEYS:
            return found[0]
        return f"{KeyWords.of(found[0], scenario).phrase} ({found[0]})"

    return _KEY.sub(key, _SUBJECT.sub(subject, warning, count=1))
