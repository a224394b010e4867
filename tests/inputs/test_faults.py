"""Small made-up files, each of which is easily read wrongly without a word. See `faults/`."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from commands import twin_cli
from inputs.samples import refusal, write

import twin
from twin.model.clock import DAY

FAULTS = Path(__file__).parent / "faults"


def load(case, file="city.toml", **overrides):
    return twin.load(FAULTS / case / file, overrides)


def refused(case, file="city.toml"):
    return refusal({}, FAULTS / case / file)


def said(scenario):
    return "\n".join(scenario.warnings)


def clock(minutes):
    return f"{int(minutes) // 60}:{int(minutes) % 60:02}"


def requests(scenario):
    names, log = scenario.network.names, scenario.passengers.requests
    rows = zip(log.origin, log.destination, log.at, log.count)
    return [(names[i], names[j], clock(at), count) for i, j, at, count in rows]


def demand(scenario):
    names, rates = scenario.network.names, scenario.passengers.demand
    rows = zip(rates.origin, rates.destination, rates.at, rates.until, rates.trips)
    return sorted((names[i], names[j], at / 60, until / 60, n) for i, j, at, until, n in rows)


def per_day(scenario):
    return pytest.approx(scenario.passengers.demand.trips.sum())


THERE_AND_BACK = [("Mill", "Quay", "8:11", 1), ("Quay", "Mill", "17:23", 1)]


def test_cancelled_requests_are_not_replayed():
    scenario = load("cancelled-requests-are-replayed")
    assert requests(scenario) == [("B", "C", "8:02", 1)]
    assert "left out 2 of 3 rows (cancelled): row 2, row 4" in said(scenario)


def test_a_day_can_be_picked():
    case = "cannot-pick-a-day"
    for file in ("date.toml", "weekdays.toml", "start.toml"):
        assert 'days = "2030-05-06"' in refused(case, file)
    monday = {"passengers.requests": {"file": "month.csv", "days": "2030-05-06"}}
    assert [at for _, _, at, _ in requests(load(case, "date.toml", **monday))] == ["8:17", "17:47"]
    weekdays = {"passengers.demand": {"file": "month.csv", "days": "weekdays"}}
    assert per_day(load(case, "weekdays.toml", **weekdays)) == 1.5


@pytest.mark.parametrize(
    ("case", "file", "unread"),
    [
        ("pickup-time-ignored", "bookings.toml", "'pickup_time'"),
        ("survey-weight-ignored", "weights.toml", "'weight'. To multiply each row by a weight"),
    ],
)
def test_a_column_that_is_not_read_is_named(case, file, unread):
    assert f"not read: {unread}" in said(load(case, file))


def test_the_number_of_chargers_and_the_power_of_a_site_are_read():
    network = load("charger-count-ignored", "city.toml").network
    assert (network.chargers.tolist(), network.grid.tolist()) == ([1, 1], [300, 300])


def test_those_aboard_at_the_start_are_read():
    scenario = load("passengers-aboard-at-start", "city.toml")
    simulation = twin.Simulation(scenario, "shortest-path")
    assert (simulation.state.vehicles["passengers"].tolist(), said(scenario)) == ([3], "")
    assert simulation.finish().empty_share == 0


@pytest.mark.parametrize("file", ["city.toml", "local.toml"])
def test_daylight_saving_shifts_no_hours(file):
    assert demand(load("daylight-saving-shifts-hours", file)) == [("Mill", "Quay", 8, 9, 1)]


def test_a_duration_is_not_taken_as_the_time_of_a_request():
    assert requests(load("duration-taken-as-request-time")) == THERE_AND_BACK


@pytest.mark.parametrize("file", ["requests.toml", "demand.toml"])
def test_rows_with_an_empty_end_are_left_out(file):
    scenario = load("empty-cells-refused", file)
    assert per_day(scenario) == 3
    assert "(no origin or destination): row 3, row 5" in said(scenario)


@pytest.mark.parametrize("file", ["riders.toml", "corner.toml", "control.toml"])
def test_riders_enter_at_the_column_and_leave_at_the_row(file):
    scenario = load("entry-exit-matrix-transposed", file)
    assert demand(scenario) == [("Mill", "Quay", 0, 24, 90), ("Quay", "Mill", 0, 24, 10)]


def test_events_come_from_a_table():
    closures = load("events-from-a-table", "closures.toml").events
    assert [(event.label, event.at, event.until) for event in closures] == [
        ("Mill closed", 540, 630),
        ("Quay closed", 840, 885),
    ]
    weather = load("events-from-a-table", "weather.toml")
    times = [weather.network_at(minute).flight_time[0] for minute in (359, 360, 420, 480)]
    assert times == pytest.approx([10, 11, 14, 10])


@pytest.mark.parametrize("file", ["sites.csv", "station_information.json", "sites.kml"])
def test_formats_are_read(file):
    """test_formats.py has those that are no text."""
    assert load("formats-not-read", **{"network.vertiports": file}).network.names == (
        "Mill",
        "Quay",
    )


@pytest.mark.parametrize("crs", ["EPSG::4326", "EPSG::4283", "EPSG::6668", "OGC:1.3:CRS83"])
def test_geojson_in_degrees_is_read(crs):
    text = (FAULTS / "geojson-degrees-refused" / "sites.geojson").read_text()
    file = write("copy.geojson", text.replace("EPSG::4283", crs))
    network = load("geojson-degrees-refused", **{"network.vertiports": file}).network
    assert network.flight_time[0] == pytest.approx(6.2, abs=0.05)


def test_totals_are_known_by_their_sums():
    scenario = load("matrix-totals-named-exits")
    assert demand(scenario) == demand(load("matrix-totals-named-exits", "control.toml"))
    assert per_day(scenario) == 100
    assert "although it says 'Exits'" in said(scenario)


def test_a_night_log_without_dates_goes_on_past_midnight():
    scenario = load("night-log-without-dates", "wraps.toml")
    assert [at for _, _, at, _ in requests(scenario)] == ["23:30", "23:50", "24:10", "25:10"]
    assert "not replayed" not in said(scenario)
    assert per_day(load("night-log-without-dates", "past24.toml")) == 3


def test_a_pickup_time_among_other_words_times_the_demand():
    scenario = load("pickup-time-ignored", "demand.toml")
    assert demand(scenario) == [("Mill", "Quay", 8, 9, 10), ("Quay", "Mill", 17, 18, 10)]


def test_a_bad_name_is_blamed_on_its_own_column():
    outcome = twin_cli("run", FAULTS / "requests-bad-name-wrong-column" / "city.toml")
    assert outcome.status == 2
    assert "requests.csv, row 4, column 2 ('to')" in outcome.err


def test_requests_by_coordinates_go_to_the_nearest_vertiports():
    assert requests(load("requests-by-coordinates")) == THERE_AND_BACK


def test_a_sites_power_is_not_read_as_each_vehicles_in_silence():
    scenario = load("site-power-read-as-each-vehicles-charger")
    assert "('Power (kW)'): read as charger: the power of each charger" in said(scenario)


def test_standard_headers_load_as_they_are():
    case = "standard-headers-unknown"
    assert load(case, "gtfs.toml").network.flight_time[0] == pytest.approx(6.6, abs=0.05)
    for file in ("taxi.toml", "taxi-times.toml"):
        assert requests(load(case, file)) == [("1", "2", "8:11", 1), ("2", "1", "17:23", 2)]
    assert requests(load(case, "bikes.toml")) == THERE_AND_BACK


@pytest.mark.parametrize(("file", "total"), [("day.toml", 5), ("stray.toml", 6)])
def test_a_stray_row_adds_no_day(file, total):
    scenario = load("stray-row-adds-a-day", file)
    assert per_day(scenario) == total
    assert ("Mill", "Quay", 8, 9, 3) in demand(scenario)


def test_a_surveys_weights_count_and_its_tours_do_not():
    case = "survey-weight-ignored"
    assert per_day(load(case, "factors.toml")) == 200
    assert per_day(load(case, "weights.toml", **{"passengers.demand.columns.weight": 5})) == 200
    assert per_day(load(case, "tours.toml")) == 2


def test_an_unknown_unit_in_a_column_of_units_is_refused():
    message = refused("unknown-unit-in-unit-column-read-as-minutes")
    assert "row 3, column 4 ('unit'): there is no unit 'Std'" in message


def test_no_other_setting_switches_a_column_on():
    path = FAULTS / "unrelated-setting-switches-on-a-column" / "city.toml"
    for overrides in ({}, {"network.landing_time": 0}):
        assert twin.load(path, overrides).network.parking.tolist() == [9, 9, 9]
    queues = {
        twin.run(s, overrides={"control.slots": 0.9}).mean_queue for s in (path, twin.load(path))
    }
    assert len(queues) == 1
    # Nothing holds a vehicle here, so the run is the one that it would be without the column.
    unread = twin.run(path, overrides={"network.vertiports.ignore": "Docks"})
    assert twin.run(path).mean_queue == unread.mean_queue > 0


@pytest.mark.parametrize("file", ["mean.toml", "sum.toml"])
def test_weekdays_and_weekends_are_not_mixed(file):
    assert 'days = "weekdays"' in refused("weekday-weekend-mean", file)
    for days, total in (("weekdays", 700), ("weekends", 140)):
        assert (
            per_day(load("weekday-weekend-mean", file, **{"passengers.demand.days": days})) == total
        )


@pytest.mark.parametrize(("name", "midnight"), [("end24", 1), ("end0", 0)])
def test_a_period_in_a_workbook_may_end_at_midnight(name, midnight):
    book = openpyxl.Workbook()
    book.active.append(["origin", "destination", "start", "end", "passengers"])
    book.active.append(["Mill", "Quay", 360 / DAY, 1080 / DAY, 120])
    book.active.append(["Mill", "Quay", 1080 / DAY, midnight, 30])
    for cell in ("C2", "D2", "C3", "D3"):
        book.active[cell].number_format = "h:mm"
    book.save(f"{name}.xlsx")
    scenario = twin.load(shutil.copy(FAULTS / "xlsx-midnight-end-refused" / f"{name}.toml", "."))
    assert demand(scenario) == [("Mill", "Quay", 6, 18, 120), ("Mill", "Quay", 18, 24, 30)]
