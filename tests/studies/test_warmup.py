import pytest
from studies.samples import THREE, heard_during

import twin

pytestmark = pytest.mark.usefixtures("compiled_studies")

OUTAGE = [{"at": 400, "until": 500, "vertiport": "A", "pads": 1}]
CROWDED_START = {"fleet.start": {"A": 30}}


def alarms(overrides, seed=0):
    overrides = {"run.duration": 600, "control.period": 600} | overrides
    _, heard = heard_during(
        lambda: twin.compare(THREE, ["uniform"], runs=6, overrides=overrides, seed=seed, jobs=1)
    )
    return [message for message in heard if "warm-up" in message]


@pytest.mark.parametrize("events", [[], OUTAGE])
def test_a_start_that_spills_into_the_measures_is_pointed_out(events):
    [message] = alarms(CROWDED_START | {"run.warmup": 0, "events": events})
    assert "run.warmup" in message and "uniform" in message


@pytest.mark.parametrize(
    "overrides",
    [CROWDED_START, {"events": OUTAGE}, {"fleet.size": 12}, {"run.sample_every": 200}],
    ids=["long enough", "an outage", "rare queues", "few samples"],
)
def test_a_settled_queue_raises_no_alarm(overrides):
    assert not [message for seed in (0, 6, 12) for message in alarms(overrides, seed)]


def test_the_warning_reaches_the_page_and_the_export():
    overrides = CROWDED_START | {"run.warmup": 0, "run.duration": 600}
    twin.compare(THREE, ["uniform"], runs=6, overrides=overrides, jobs=1, out="cold.h5")
    for file in (twin.report("cold.h5"), twin.export("cold.h5").folder / "about.csv"):
        assert "looks too short" in file.read_text(encoding="utf-8")
