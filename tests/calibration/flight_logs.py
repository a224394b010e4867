"""Made-up flight logs whose true figures are known."""

from datetime import datetime, timedelta
from pathlib import Path

HEADER = "vehicle,from,to,departure,arrival"
FIRST_DAY = datetime(2030, 5, 12)


def shuttle(opens=20 * 60, days=3):
    """Two vehicles, 5 min apart, that fly A → B in 20 min and back in 30, four times a night.

    They stand 10 min at B and 15 at A. As it is set, a leg of each is in the air at midnight.
    """
    legs = []
    for day in range(days):
        for vehicle, delay in (("007", 0), ("NA", 5)):
            for turn in range(4):
                start = FIRST_DAY + timedelta(days=day, minutes=opens + delay + 75 * turn)
                out, landed, back, home = (start + timedelta(minutes=m) for m in (0, 20, 30, 60))
                legs += [(vehicle, "A", "B", out, landed), (vehicle, "B", "A", back, home)]
    return legs


def write(legs, header=HEADER, times=lambda out, landed: (out, landed), extra=()):
    rows = [",".join(map(str, (*leg[:3], *times(*leg[3:])))) for leg in reversed(legs)]
    path = Path("flights.csv")
    path.write_text("\n".join([header, *rows, *extra]) + "\n", encoding="utf-8")
    return path


def figures(calibration):
    network = calibration.scenario.network
    return {
        "flight": network.flight_time.tolist(),
        "ground": network.service_time.tolist(),
        "pads": calibration.pads,
        "fleet": calibration.fleet_size,
        "demand": network.demand.tolist(),
    }


SHUTTLE = {
    "flight": [20, 30],
    "ground": [15, 10],
    "pads": {"A": 2, "B": 2},
    "fleet": 2,
    "demand": [[0, 24], [24, 0]],
}
