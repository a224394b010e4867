"""Shifts: timetables worked out by hand."""

import pytest
from engines.watching import timetable, watch

import twin
from twin import Stage

BATTERY = {"capacity": 100, "flight_power": 60}


@pytest.fixture(params=["simpy", "compiled", "forks"])
def engine(request):
    return request.param


def town(start, events, requests=(), duration=60, pads=4, **sections):
    """Each flight takes 10 minutes, and each service 2."""
    asked = [{"from": a, "to": b, "at": at} for (a, b), at in requests]
    scenario = timetable(
        dict.fromkeys("ABC", pads), {"AB": 10, "BC": 10, "AC": 10}, {}, duration, events, **sections
    )
    scenario["fleet"] = {"start": start}
    return scenario | {"passengers": {"bookings": asked or [{"from": "A", "to": "B", "at": 999}]}}


def standing(**charges):
    return [{"place": place, "charge": c} for place, own in charges.items() for c in own]


def off_duty_at(scenario, engine, *minutes):
    simulation, found = twin.Simulation(scenario, "shortest-path", engine="simpy"), []
    if engine == "compiled":
        simulation = simulation.fork(engine=engine)
    for minute in minutes:
        state = simulation.advance(minute - simulation.time)
        found.append(state.vehicles["off_duty"].nonzero()[0].tolist())
        if engine == "forks":
            simulation = simulation.fork(engine=("compiled", "simpy")[len(found) % 2])
    return found


def test_the_emptiest_where_most_are_idle_goes_first_and_the_fullest_returns_first(engine):
    start = standing(A=[0.9, 0.7, 0.8], B=[0.5, 0.6], C=[0.4])
    steps = [{"at": 5 * n, "until": 5 * n + 5, "vehicles": n} for n in range(1, 6)]
    down = [step | {"vehicles": 6 - step["vehicles"]} for step in steps]
    assert off_duty_at(town(start, down, battery=BATTERY), engine, 6, 11, 16, 21, 26, 31) == [
        [1],
        [1, 3],  # A and B have two each, and B has the emptier.
        [1, 2, 3],
        [1, 2, 3, 5],
        [1, 2, 3, 4, 5],
        [],
    ]
    up = [{"at": 0, "until": 5, "vehicles": 0}, *steps]
    assert off_duty_at(town(start, up, battery=BATTERY), engine, 1, 6, 11, 26) == [
        [0, 1, 2, 3, 4, 5],
        [1, 2, 3, 4, 5],
        [1, 3, 4, 5],
        [5],
    ]


def test_equals_return_where_fewest_are_idle(engine):
    events = [{"at": 0, "until": 5, "vehicles": 0}, {"at": 5, "vehicles": 2}]
    assert off_duty_at(town({"A": 3, "B": 2}, events), engine, 6) == [[1, 2, 4]]


def test_a_busy_vehicle_finishes_its_trip_and_then_takes_nobody(engine):
    # It is serviced at B by 12, and back on duty at 30.
    shift = {"at": 5, "until": 30, "vehicles": 0}
    run = watch(town({"A": 1}, [shift], [("AB", 0), ("BC", 8)]), "shortest-path", engine=engine)
    assert run.passengers["boarded"].tolist() == [0, 30]
    assert run.result.duty_hours == pytest.approx((60 - 18) / 60)
    assert run.samples.activity[:, -1].nonzero()[0].tolist() == list(range(13, 30))


def test_those_off_duty_take_no_orders_and_are_not_idle(engine):
    send = {"at": 2, "send": {"from": "A", "to": "B", "vehicles": 3}}
    scenario = town({"A": 3}, [{"at": 1, "until": 20, "vehicles": 1}, send])
    assert watch(scenario, "shortest-path", engine=engine).legs["departed"].tolist() == [2, 20, 20]
    state = twin.Simulation(scenario).advance(1)
    assert (state.idle.tolist(), state.off_duty.tolist()) == ([1, 0, 0], [2, 0, 0])


def test_a_vehicle_charges_off_duty(engine):
    scenario = town(standing(A=[0.5]), [{"at": 0, "vehicles": 0}], duration=10, battery=BATTERY)
    scenario["network"]["charger"] = 60
    result = watch(scenario, engine=engine).result
    assert (result.duty_hours, result.vertiports["A"]["energy_charged"]) == pytest.approx((0, 10))


def pushed_off():
    """The vehicle at B has the only pad, and at 10 must leave it for A, where somebody waits."""
    start = [{"place": "B"}, {"from": "A", "to": "B", "remaining": 10}]
    scenario = town(start, [{"at": 0, "vehicles": 1}], [("AC", 11)], pads=1)
    scenario["network"]["parking"] = 0
    return scenario


def test_one_that_is_pushed_off_stays_off_duty_and_is_not_counted_on(engine):
    run = watch(pushed_off(), "shortest-path", engine=engine)
    # The other is ready at 12, and is sent at 15, although the first is on its way to A.
    assert run.legs[["vehicle", "departed"]].tolist()[1:3] == [(0, 10), (1, 15)]
    assert run.passengers["vehicle"].tolist() == [1]
    assert run.result.duty_hours == pytest.approx(1)


def test_a_run_from_a_state_keeps_who_is_off_duty():
    state = twin.Simulation(pushed_off(), "shortest-path").advance(15)
    assert state.vehicles[["stage", "off_duty"]][0].tolist() == (Stage.IN_FLIGHT, True)
    assert (state.off_duty.tolist(), state.inbound.tolist()) == ([1, 0, 0], [0, 0, 0])
    later = twin.Simulation(pushed_off(), "shortest-path", start=state)
    assert later.advance(8).vehicles["stage"][0] == Stage.OFF_DUTY
    assert later.finish().duty_hours == pytest.approx(45 / 60)


def test_a_fork_can_begin_and_end_a_shift(engine):
    now = twin.Simulation(town({"A": 3}, []), engine=engine.replace("forks", "simpy"))
    now.advance(10)
    fewer = now.fork(overrides={"events": [{"at": 0, "vehicles": 1}]})
    assert fewer.advance(20).off_duty.sum() == 2
    assert fewer.fork(overrides={"events": []}).advance(1).idle.sum() == 3
    assert fewer.finish().duty_hours == pytest.approx((3 * 10 + 50) / 60)
