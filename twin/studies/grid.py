"""The points of a sweep, and the size of a study, which is checked before they are listed."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sized
from numbers import Integral
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from .study import as_text


def combinations(
    vary: Mapping[str, Iterable[Any]], controllers: int, runs: int
) -> list[dict[str, Any]]:
    """Each point's values, the last key changing fastest."""
    vary = {key: _sized(key, values) for key, values in vary.items()}
    limit_runs(math.prod(map(_length, vary.values())) * controllers, runs)
    lists = [_values(key, values) for key, values in vary.items()]
    return [dict(zip(vary, values)) for values in itertools.product(*lists)]


def limit_runs(cells: int, runs: int) -> None:
    count = min(cells * require_count("runs", runs), 10**300)
    limits.enforce("the study", count, "runs", limits.STUDY_RUNS, "Split it into several.")


def require_seeds(first: int, runs: int) -> None:
    if first + runs > 2**63:
        raise InputError(f"the seed {first} leaves no room for {runs} runs. Lower it.")


def require_count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} is {value!r}. Give a whole number, 1 or more.")
    return int(value)


def _sized(key: str, values: Iterable[Any]) -> Any:
    """Values that can be counted before they are listed, even if they never end."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key} is to be varied over {values!r}. Give a list of values.")
    if isinstance(values, Sized):
        return values
    return list(itertools.islice(values, limits.STUDY_RUNS + 1))


def _length(values: Any) -> int:
    """The number of values, but at least 1, so that an empty key does not hide the others' size."""
    return max(len(values[: 2**62] if isinstance(values, range) else values), 1)


def _values(key: str, values: Iterable[Any]) -> list[Any]:
    """A key's values as they will stand in the file, whether given as a list, range or array."""
    listed = json.loads(json.dumps(list(values), default=_built_in))
    if not listed:
        raise InputError(f"{key} is to be varied, but has no values. Give at least one.")
    texts = [as_text(value) for value in listed]
    if len(set(texts)) < len(texts):
        twice = next(text for text in texts if texts.count(text) > 1)
        raise InputError(f"{key} has the value {twice} twice. Give each value once.")
    return listed


def _built_in(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
