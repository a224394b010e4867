"""`twin_party_sizes` and `Simulation.set_party_sizes`, in timetables worked out by hand."""

import numpy as np
import pytest
from engines.test_layer_timetables import SHUTTLE, TRIANGLE, day, journeys
from engines.watching import watch

import twin

ASKED = [("AB", 1, 1), ("AB", 2, 1), ("AB", 3, 1)]
ENGINES = pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])


def sizes(answer):
    """A controller that gives that answer, or what that function of the time does."""

    @twin.hookimpl
    def twin_party_sizes(time):
        return answer(time) if callable(answer) else answer

    return twin_party_sizes


def shuttle(asked=ASKED, vehicles=3, **changes):
    return day(SHUTTLE | {"pads": {"A": 3, "B": 3}}, {"A": vehicles}, 40, asked, 4, **changes)


def boarded(run):
    return [times[1] for times in journeys(run)]


@ENGINES
@pytest.mark.parametrize(
    ("size", "expected"), [(1, [1, 2, 3]), (2, [2, 2, 15]), (3, [3, 3, 3]), (4, [13, 13, 13])]
)
def test_a_line_leaves_at_its_size_or_when_its_first_has_waited(engine, size, expected):
    assert boarded(watch(shuttle(pooling=12), sizes(size), engine=engine)) == expected


@ENGINES
def test_each_line_has_its_own_size(engine):
    asked = [("AB", 1, 1), ("AC", 1, 1), ("BA", 1, 1)]
    scenario = day(TRIANGLE, {"A": 2, "B": 1}, 30, asked, seats=2, pooling=6)
    run = watch(scenario, sizes([[0, 1, 2], [2, 0, 2], [2, 2, 0]]), engine=engine)
    rows = run.passengers[["origin", "destination", "boarded"]].tolist()
    assert sorted(rows) == [(0, 1, 1), (0, 2, 7), (1, 0, 7)]


@ENGINES
def test_a_smaller_size_sends_those_who_wait_at_once_and_none_keeps_it(engine):
    asked = [*ASKED, ("AB", 17, 1)]
    run = watch(shuttle(asked, pooling=20), sizes({10: 1}.get), engine=engine)
    assert boarded(run) == [10, 10, 10, 17]  # A vehicle boards as many as it can.
    assert len(run.legs) == 2


def test_those_in_line_at_the_end_are_followed_under_the_last_sizes():
    scenario = shuttle([("AB", 0, 1), ("AB", 39, 1), ("AB", 41, 1)], pooling=20)
    assert boarded(watch(scenario, sizes(2))) == [20, 41]


def test_they_come_late_with_a_delay():
    scenario = shuttle(pooling=20, control={"delay": 3})
    assert boarded(watch(scenario, sizes({5: 1}.get))) == [8, 8, 8]


def test_a_wrapper_gets_the_seats_or_the_controllers_sizes():
    class Halving:
        @twin.hookimpl(wrapper=True)
        def twin_party_sizes(self):
            return (yield) // 2

    scenario = shuttle(pooling=12)
    assert boarded(watch(scenario, "shortest-path", [Halving])) == [2, 2, 15]
    assert boarded(watch(scenario, sizes(2), [Halving])) == [1, 2, 3]


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_simulation_sets_them_and_hands_them_back(engine):
    asked = [("AB", 1, 1), ("AB", 8, 1), ("AB", 12, 1)]
    simulation = twin.Simulation(shuttle(asked, pooling=20), "shortest-path", engine=engine)
    assert simulation.advance(3).lines.sum() == 1
    simulation.set_party_sizes(1)
    assert simulation.advance(6).lines.sum() == 0
    simulation.set_party_sizes(None)
    assert simulation.finish().mean_passenger_wait == pytest.approx((2 + 0 + 20) / 3)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (0, "from 'A' to 'B' has the size 0. Give whole numbers from 1 to the seats, which are 4"),
        (5, "has the size 5"),
        (1.5, "has the size 1.5"),
        (np.nan, "has the size nan"),
        ([1, 1], r"their shape is \(2,\)"),
        ("full", "it is a str"),
    ],
)
def test_a_wrong_size_is_refused_with_the_line_and_the_fix(answer, words):
    with pytest.raises(twin.PolicyError, match=f"invalid party sizes at minute 0: .*{words}"):
        twin.run(shuttle(pooling=5), sizes(answer))


def test_sizes_that_can_change_nothing_are_pointed_out():
    assert "passengers.pooling above 0" in twin.run(shuttle(), sizes(4)).warnings[0]
    assert not twin.run(shuttle(control={}), "mean-field-feedback").warnings
    simulation = twin.Simulation("symmetric", overrides={"run.duration": 5, "run.warmup": 0})
    simulation.set_party_sizes(1)
    assert "party sizes change nothing" in " ".join(simulation.finish().warnings)
