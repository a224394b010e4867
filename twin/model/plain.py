"""Results as strict JSON, or as a table."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError


def plain(value: Any) -> Any:
    """Built-in types only, with None for whatever is undefined or infinite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def data_frame(rows: Any, **options: Any) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise InputError("to_frame() needs pandas. Install it: pip install pandas") from None
    return pd.DataFrame(rows, **options)
