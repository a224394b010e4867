"""One object of a built-in controller gives what a new one would, however often it is used."""

import pytest
from twin.controllers import Greedy, MeanField, MeanFieldFeedback, ShortestPath

import twin

SHORT = {"run.duration": 90, "run.warmup": 0, "events": []}


@pytest.mark.parametrize("name", ["bay-area", "bay-area-day"])
@pytest.mark.parametrize("kind", [Greedy, ShortestPath, MeanField, MeanFieldFeedback])
def test_a_second_run_is_like_the_first(kind, name):
    scenario, controller = twin.load(name, SHORT), kind()
    first, second = (twin.run(scenario, controller, engine="simpy") for _ in range(2))
    assert dict(second.metrics) == pytest.approx(dict(first.metrics), nan_ok=True)


@pytest.mark.parametrize("kind", [ShortestPath, MeanField])
def test_a_prediction_is_the_same_for_an_object_as_for_its_class(kind):
    scenario = twin.load("bay-area", SHORT)
    assert twin.predict(scenario, kind()).steady == twin.predict(scenario, kind).steady
