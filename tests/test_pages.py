"""The check of the manual's printed output can fail."""

import pytest
from pages import same_line

SHOWN = "Mean queue    -6.83 ± 0.80    75% better   -1,013 ± 41   48% better"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("    ", " ", True),
        ("-6.83 ± 0.80    75%", "-6.41 ± 0.91    71%", True),
        ("75% better", "5% worse", False),
        ("75% better", "75% worse", False),
        ("75% better", "5% better", False),
        ("48% better", "unclear", False),
        ("± 0.80", "± 8.0", False),
        ("± 41", "± 4", False),
        ("-6.83", "+6.83", False),
        ("-1,013", "-2,013", False),
        ("Mean queue", "Mean wait", False),
    ],
)
def test_verdicts_and_margins_are_compared(old, new, same):
    assert same_line(SHOWN, SHOWN.replace(old, new)) == same
