"""A run that starts in the middle of an operation: from tables, or from a `State`."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from engines.random_operations import controllers, loaded, operations
from engines.watching import Watcher, assert_same_run, timetable, watch
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.samples import refusal, write
from twin.controllers import MeanField

import twin
from twin import Outcome, Stage

ENGINES = pytest.mark.parametrize("engine", ["simpy", "compiled", "forks"])
FIXED_TIMES = {
    **{f"network.{time}_distribution": "fixed" for time in ("flight", "service")},
    **{f"network.{time}_cv": None for time in ("flight", "service")},
}


def shuttle(*vehicles, duration=60, events=(), network=None, **passengers):
    """A – B – C in a line, ten minutes apart, and two minutes on a pad."""
    scenario = timetable(
        {"A": 2, "B": 1, "C": 2},
        {("A", "B"): 10, ("B", "C"): 10},
        {},
        duration,
        events,
        passengers=passengers or {"bookings": [{"from": "C", "to": "A", "at": 59}]},
    )
    scenario["network"] |= network or {}
    return scenario | {"fleet": {"start": list(vehicles), "seats": 4}}


def flying(source, target, **more):
    return {"from": source, "to": target} | more


@ENGINES
def test_those_aboard_fill_seats_and_are_in_no_other_figure(engine):
    scenario = shuttle(
        flying("A", "B", destination="C", passengers=3, remaining=4),
        duration=30,
        bookings=[{"from": "C", "to": "B", "at": 20}],
    )
    run = watch(scenario, "shortest-path", engine=engine)
    # It lands at 4, flies on at 6 and is at C at 16. The one passenger flies from 20 to 30.
    assert run.legs[["landed", "passengers"]].tolist() == [(4, 3), (16, 3)]
    assert run.passengers[["requested", "ended"]].tolist() == [(20, 30)]
    assert (run.result.passengers, run.result.objective, run.result.empty_share) == (1, 10, 0)
    assert run.result.load_factor == pytest.approx((3 * 14 + 10) / (4 * 24))


@ENGINES
def test_those_aboard_are_not_lost_when_their_trip_is_cancelled(engine):
    closure = {"at": 2, "vertiport": "C", "closed": True}
    scenario = shuttle(
        flying("A", "B", destination="C", passengers=3),
        events=[closure],
        bookings=[{"from": "B", "to": "A", "at": 30}],
    )
    run = watch(scenario, "shortest-path", engine=engine)
    assert (run.result.cancelled_trips, run.result.lost_passengers) == (1, 0)
    assert run.samples.lost_passengers.max() == run.samples.served_passengers.min() == 0


@ENGINES
def test_the_wait_so_far_counts_and_uses_up_patience(engine):
    waiting = [
        {"from": "A", "to": "B", "count": 2, "waited": 6},
        {"from": "C", "to": "B", "at": "15:52"},
        {"from": "C", "to": "A", "waited": 25},
    ]
    scenario = shuttle({"place": "A", "remaining": 3}, waiting=waiting, patience=10)
    with pytest.warns(twin.TwinWarning, match="1 of those in line have waited longer"):
        run = watch(scenario, "shortest-path", engine=engine, overrides={"run.start": "16:00"})
    assert run.passengers[["requested", "ended", "outcome"]].tolist() == [
        (-25, 0, Outcome.GAVE_UP),
        (-8, 2, Outcome.GAVE_UP),
        *[(-6, 13, Outcome.DELIVERED)] * 2,
    ]
    assert (run.result.passengers, run.result.mean_passenger_wait) == (4, 9)
    assert run.samples.requests[0].tolist() == [2, 0, 2]


@ENGINES
def test_each_stage_goes_on_from_where_it_is(engine):
    fatos = {"fatos": 1, "landing_time": 1, "take_off_time": 1}
    scenario = shuttle(
        flying("A", "B", stage="taking_off", elapsed=0.25),
        {"place": "A", "stage": "awaiting_fato", "destination": "B", "elapsed": 1},
        {"place": "A", "stage": "Await a FATO", "destination": "B", "elapsed": 2},
        {"place": "B", "stage": "landing", "destination": "C", "elapsed": 0.5},
        {"place": "B", "stage": "queued", "destination": "A", "elapsed": 1},
        {"place": "B", "stage": "queued", "destination": "C", "elapsed": 3},
        network=fatos,
    )
    run = watch(scenario, "shortest-path", engine=engine, overrides={"safety.max_wait": 2})
    first_legs = run.legs[np.unique(run.legs["vehicle"], return_index=True)[1]]
    # At B each takes a minute to land, two on the pad and one to take off, on the one FATO.
    assert first_legs["departed"].tolist() == [0.75, 2.75, 1.75, 3.5, 11.5, 7.5]
    assert run.samples.violations[[0, 2], 1].tolist() == [0, 1]  # The longer wait was one already.


def test_a_known_end_is_not_drawn_and_any_other_is():
    rows = flying("A", "B", remaining=7), flying("C", "B", elapsed=3)
    scenario = shuttle(*rows, network={"flight_distribution": "lognormal"})
    landed = []
    for seed in range(4):
        now = twin.Simulation(scenario, "shortest-path", plugins=[seen := Watcher()], seed=seed)
        now.advance(1)
        now.fork(seed=seed).finish()
        legs = np.concatenate(seen.legs)
        landed.append([legs["landed"][legs["vehicle"] == number][0] for number in (0, 1)])
    known, drawn = zip(*landed)
    assert (set(known), len(set(drawn))) == ({7}, 4)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("V2,,A,B,B,5,", "column 6 ('passengers'): 5 are aboard, but fleet.seats is 4"),
        ("V2,,A,B,,2,", "2 are aboard, but the row has no `destination`"),
        ("V2,A,,,,,in flight", "in_flight is on a link"),
        ("V2,,A,B,,,idle", "idle is at a vertiport"),
        ("V2,A,,,B,1,idle", "idle has nobody aboard"),
        ("V2,A,,,,,held", "needs a `destination`"),
        ("V2,A,,,,,taxiing", "'taxiing' is not a stage. Choose from: taking_off, in_flight"),
        ("V2,B,,,,,landing", "2 vehicles need the pads of 'B', which has room for 1"),
    ],
)
def test_a_state_that_cannot_be_is_refused_with_its_row(row, complaint):
    header = "vehicle,place,from,to,destination,passengers,stage\nV1,B,,,,,in service\n"
    message = refusal({"fleet.start": write("fleet.csv", f"{header}{row}\n")}, shuttle())
    assert "fleet.csv, row 3" in message
    assert complaint in message


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("A,B,16:20,", "16:20 is after run.start, 16:00"),
        ("A,B,15:50,3", "they have waited 3 min, but 15:50 is 10 min before"),
        ("A,A,15:50,", "they wait at 'A' to fly there"),
        ("A,D,15:50,", "there is no vertiport 'D'"),
    ],
)
def test_a_line_that_cannot_be_is_refused_with_its_row(row, complaint):
    lines = write("lines.csv", f"from,to,at,waited\nB,C,15:59,\n{row}\n")
    message = refusal({"passengers.waiting": lines, "run.start": "16:00"}, shuttle({"place": "A"}))
    assert "lines.csv, row 3" in message
    assert complaint in message


def test_an_operators_sheets_are_understood():
    fleet = "Tail,Status,From,To,Destination,Pax on board,ETA\nN1,En route,A,B,C,2,0:12\n"
    lines = "Origin,Destination,Pax,Waiting since\nA,C,3,2030-05-06 23:55\n"
    overrides = {
        "fleet.start": write("fleet.csv", fleet),
        "passengers.waiting": write("lines.csv", lines),
        "passengers.bookings": write("booked.csv", "from,to,at,count\n"),
        "run.start": "0:05",
    }
    scenario = twin.load(shuttle(), overrides)
    state = twin.Simulation(scenario, "shortest-path").state
    assert (state.lines[0, 2], state.waited[0, 2], scenario.passengers.bookings) == (3, 10, None)
    assert state.vehicles[["stage", "passengers", "elapsed"]].tolist() == [(Stage.IN_FLIGHT, 2, 3)]
    assert scenario.start.remaining.tolist() == [7]


def test_a_plain_list_of_vehicles_is_read_as_it_always_was():
    header = "vehicle,place,status,ETA,parked"
    fleet = write("fleet.csv", f"{header}\nN1,A,available,9:00,2\nN2,A,AOG,,\n")
    with pytest.warns(twin.TwinWarning, match="not read: 'status'.*Every vehicle listed will fly"):
        assert twin.load(shuttle(), {"fleet.start": fleet}).start.stage is None


@pytest.mark.parametrize(("eta", "left"), [("1604", 4), ("16:04", 4), ("15:58", 0), ("17:04", 64)])
def test_a_direct_flight_needs_only_its_origin_and_destination(eta, left):
    fleet = write("fleet.csv", f"Tail,Status,Origin,Destination,POB,ETA\nN1,Airborne,A,B,3,{eta}\n")
    scenario = twin.load(
        shuttle(waiting=[], demand=[{"from": "A", "to": "B", "at": 960, "until": 970}]),
        {"fleet.start": fleet, "run.start": "16:00"},
    )
    assert (scenario.start.link.tolist(), scenario.start.remaining.tolist()) == ([0], [left])
    assert ["Check the time" in text for text in scenario.warnings] == [True] * (left > 60)


@pytest.mark.parametrize(
    ("times", "if_live"),
    [
        ({"at": "15:30", "until": "17:00"}, 0),
        ({"at": "15:30"}, 0),
        ({"at": "15:00", "until": "15:30"}, 2),
        ({"at": "7:00"}, 2),
    ],
)
def test_an_event_that_began_before_a_live_state_is_in_force(times, if_live):
    closure = [times | {"vertiport": "C", "closed": True}]
    pads = [
        twin.load(shuttle(row, events=closure), {"run.start": "16:01"}).network_at(0).pads[2]
        for row in ({"place": "A", "stage": "idle"}, {"place": "A"})
    ]
    assert pads == [if_live, 2]


def test_bookings_go_on_past_midnight_and_the_cancelled_do_not_wait():
    overrides = {
        "passengers.bookings": write("booked.csv", "from,to,at\nA,B,23:58\nA,B,0:20\n"),
        "passengers.waiting": write("lines.csv", "from,to,status\nA,B,here\nA,B,Cancelled\n"),
        "run.start": "23:50",
    }
    run = watch(twin.load(shuttle({"place": "A"}), overrides), "shortest-path")
    assert sorted(run.passengers["requested"]) == [0, 8, 30]
    dated = write("dated.csv", "from,to,at\nA,B,2030-05-06 23:58\nA,B,2030-05-07 23:55\n")
    with pytest.warns(twin.TwinWarning, match="taken to start on 2030-05-06"):
        twin.load(shuttle({"place": "A"}), overrides | {"passengers.bookings": dated})


@ENGINES
def test_bookings_come_on_top_and_nothing_multiplies_them(engine):
    booked = [{"from": "A", "to": "B", "at": 30, "count": 2}, {"from": "B", "to": "C", "at": 12.5}]
    demand = [{"from": "C", "to": "A", "trips": 240}]
    surge = [{"at": 0, "demand_factor": 2}]
    plain = shuttle({"place": "A", "count": 3}, events=surge, demand=demand, scale=1.5)
    with pytest.warns(twin.TwinWarning, match="outside the run"):
        scenario = twin.load(plain, {"passengers.bookings": booked})
    ours, theirs = (watch(each, "shortest-path", engine=engine) for each in (scenario, plain))
    assert sorted(ours.passengers["requested"]) == sorted(
        [*theirs.passengers["requested"], 12.5, 30, 30]
    )
    expected = scenario.forecast([0, 30, 60])
    assert (expected[:, 0, 1].tolist(), expected[:, 1, 2].tolist()) == ([0, 2], [1, 0])
    assert expected[:, 2, 0] == pytest.approx([15, 15])


def export(simulation, waiting):
    """The tables of a live state, as a user would write them from `state`."""
    state, network = simulation.state, simulation.network
    with Path("fleet.csv").open("w", newline="") as file:
        fields = [
            "stage",
            "place",
            "from",
            "to",
            "destination",
            "passengers",
            "elapsed",
            "charge",
            "parked",
        ]
        table = csv.DictWriter(file, fields)
        table.writeheader()
        for vehicle in state.vehicles:
            stage, there = Stage(vehicle["stage"]), network.names[vehicle["vertiport"]]
            row = {name: vehicle[name] for name in ("passengers", "elapsed", "charge", "parked")}
            row |= {"stage": stage.name, "destination": network.names[vehicle["destination"]]}
            if stage.on_link:
                row |= {"from": network.names[network.source[vehicle["place"]]], "to": there}
            table.writerow(row if stage.on_link else row | {"place": there})
    lines = (
        f"{network.names[one['origin']]},{network.names[one['destination']]},"
        f"{state.time - one['requested']}\n"
        for one in waiting
    )
    write("lines.csv", "from,to,waited\n" + "".join(lines))
    return {"fleet.start": "fleet.csv", "passengers.waiting": "lines.csv"}


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(("time", "charger"), [(45, 250), (120, 250), (700, 250), (760, 140)])
def test_a_state_exported_by_hand_goes_on_as_the_run_did(time, charger, engine):
    day = twin.load("bay-area-day", FIXED_TIMES | {"network.charger": charger})
    whole = watch(day, "shortest-path", engine="compiled", window=(time, day.duration))
    people = whole.passengers
    waiting = people[
        (people["requested"] < time) & (np.fmin(people["boarded"], people["ended"]) >= time)
    ]
    (now := twin.Simulation(day, "shortest-path", engine="compiled")).advance(time)
    clock = {"run.start": day.clock + time, "run.duration": day.duration - time}
    rest = watch(twin.load(day, export(now, waiting) | clock), "shortest-path", engine=engine)

    legs = np.sort(whole.legs[whole.legs["landed"] >= time], order=["vehicle", "landed"])
    again = np.sort(rest.legs, order=["vehicle", "landed"])
    assert (
        legs[["vehicle", "link", "passengers"]].tolist()
        == again[["vehicle", "link", "passengers"]].tolist()
    )
    np.testing.assert_allclose(legs["landed"], again["landed"] + time, atol=1e-6)
    for name in (
        "legs",
        "violations",
        "mean_queue",
        "wait_probability",
        "energy_used",
        "load_factor",
    ):
        assert rest.result.metrics[name] == pytest.approx(whole.result.metrics[name], abs=1e-6)
    assert rest.result.passengers == whole.result.passengers + len(waiting) > len(waiting) > 0


@settings(max_examples=60)
@given(operations(), controllers, st.one_of(st.integers(0, 50), st.floats(0, 50)))
def test_a_run_from_a_state_begins_with_it_on_both_engines(description, controller, time):
    scenario = loaded(description)
    state = twin.Simulation(scenario, controller, engine="compiled").advance(time)
    begun = twin.Simulation(scenario, controller, start=state).state
    planned_anew = {"label", "link", "booked", "ready_in"}
    for name in set(state.vehicles.dtype.names) - planned_anew:
        np.testing.assert_allclose(begun.vehicles[name], state.vehicles[name], atol=1e-9)
    np.testing.assert_allclose([begun.lines, begun.waited], [state.lines, state.waited], atol=1e-9)

    one, other = (watch(scenario, controller, engine=e, start=state) for e in ("simpy", "compiled"))
    assert_same_run(one, other)
    samples, metrics = one.samples, one.result.metrics
    parked = 0 if samples.parked is None else samples.parked.sum(axis=1)
    on_ground = samples.queue_length.sum(axis=1) + samples.in_service.sum(axis=1) + parked
    assert (on_ground + samples.in_flight.sum(axis=1) == scenario.fleet_size).all()
    assert samples.time[0] >= state.time
    assert metrics["violations"] >= samples.violations[-1].sum() >= samples.violations.min() == 0
    if scenario.passengers:
        assert metrics["passengers"] == len(one.passengers) >= state.lines.sum()


def test_a_line_is_spread_evenly_up_to_now():
    scenario = twin.load(shuttle({"place": "A"}))
    state = twin.State.build(scenario.network, 20, idle={"A": 1}, lines={("A", "B"): 4}, waited=12)
    run = watch(scenario, "shortest-path", start=state, window=(20, 40))
    assert run.passengers["requested"][:4].tolist() == [8, 11, 14, 17]
    assert (run.result.passengers, run.result.mean_passenger_wait) == (4, 7.5)


def test_whoever_asks_at_the_moment_of_a_state_comes_once():
    scenario = shuttle({"place": "A"}, bookings=[{"from": "A", "to": "B", "at": 10}])
    state = twin.Simulation(scenario, "shortest-path").advance(10)
    begun = twin.Simulation(scenario, "shortest-path", start=state)
    assert begun.fork(seed=1).finish().passengers == begun.finish().passengers == 1


class Imagining:
    """At minute 20, runs the scenario that it is shown from the state that it is shown."""

    def __init__(self, **options):
        self.options = options

    @twin.hookimpl
    def twin_routing_policy(self, scenario, network, state):
        if state.time == 20:
            self.run = watch(scenario, "shortest-path", start=state, **self.options)
        return network.normalize(1)


@pytest.mark.parametrize("mode", ["trips", "passengers"])
@pytest.mark.parametrize("options", [{}, {"overrides": {"run.duration": 55}}, {"window": (20, 90)}])
def test_in_imagination_an_event_stays_in_force_and_no_other_comes(mode, options):
    events = [
        {"at": 10, "until": 30, "vertiport": "A", "pads": 1},
        {"at": 40, "vertiport": "C", "pads": 1},
    ]
    scenario = shuttle({"place": "A"}, events=events)
    if mode == "trips":
        scenario = twin.load(scenario, {"passengers": None, "fleet.seats": None})
    twin.run(scenario, controller := Imagining(**options))
    assert np.unique(controller.run.samples.pads, axis=0).tolist() == [[1, 1, 2]]


@pytest.mark.parametrize("replayed", [False, True])
@pytest.mark.parametrize("options", [{}, {"seed": 0}, {"overrides": {"passengers.scale": 1}}])
def test_what_a_controller_imagines_is_not_the_real_requests(replayed, options):
    rows = [{"from": "A", "to": "B", "at": at} for at in np.linspace(0.5, 59.5, 120).tolist()]
    demand = [{"from": "A", "to": "B", "trips": 120, "at": 0, "until": 60}]
    table = {"requests": rows} if replayed else {"demand": demand}
    scenario = shuttle({"place": "A"}, patience=1, **table)
    real = watch(scenario, controller := Imagining(**options)).passengers["requested"]
    imagined = controller.run.passengers["requested"]
    imagined = imagined[imagined > 20]
    assert abs(len(imagined) - 80) < 4 * math.sqrt(80)
    assert not np.isin(imagined, real).any()


def test_overrides_keep_what_a_controller_replaced_in_its_scenario_or_refuse():
    shown, network = twin.Simulation(shuttle({"place": "A"}), "shortest-path").shown
    slow = replace(shown, period=7, network=replace(network, service_time=np.full(3, 9.0)))
    longer = twin.load(slow, {"run.duration": 500})
    assert (longer.period, longer.duration, longer.network.service_time[0]) == (7, 500, 9)
    with pytest.raises(twin.InputError, match="its network was changed with dataclasses"):
        twin.load(slow, {"network.vertiports.A.pads": 5})


def test_mean_field_plans_for_the_hour_of_its_start():
    day = twin.load("bay-area-day")
    state = twin.Simulation(day, "shortest-path", engine="compiled").advance(660)
    twin.Simulation(day, controller := MeanField(), start=state).advance(5)
    hourly = twin.optimize(day, replace(day.network, demand=day.forecast([660, 720])[0] * 24))
    np.testing.assert_allclose(controller.plan.empty, hourly.empty, atol=1e-6)


def test_a_state_that_does_not_fit_is_refused():
    scenario = twin.load(shuttle({"place": "A"}))
    network = scenario.network
    for options, complaint in (
        ({"start": "fleet.csv"}, "Give a twin.State"),
        ({"start": twin.Simulation("symmetric").state}, "other vertiports or links"),
        ({"start": twin.State.build(network, idle={"A": 2})}, "it has 2 vehicles"),
        ({"start": twin.State.build(network, 60, idle={"A": 1})}, "run.duration is 60"),
        ({"start": (one := twin.State.build(network, 9, idle={"A": 1})), "out": "a.h5"}, "no log"),
        ({"start": one, "window": (5, 20)}, "begins in the past"),
    ):
        with pytest.raises(twin.InputError, match=complaint):
            twin.Simulation(scenario, "shortest-path", **options)
