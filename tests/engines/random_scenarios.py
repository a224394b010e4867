"""Small random scenarios. Whole minutes and fixed times make many moves fall together."""

from functools import cache

from hypothesis import strategies as st

DURATION = 60
minutes = st.one_of(st.integers(1, 4), st.floats(0.3, 5))
moments = st.one_of(st.integers(0, DURATION - 1), st.floats(0, DURATION - 1))


@st.composite
def demands(draw, names):
    pairs = {*zip(names, names[1:] + names[:1]), *draw(_pairs(tuple(names), 4))}
    return [{"from": a, "to": b, "trips": draw(st.integers(1, 9))} for a, b in sorted(pairs)]


@cache  # Hypothesis takes longer to check a new strategy than to draw from it.
def _changes(names, links, trips):
    vertiport, link = st.sampled_from(names), st.sampled_from(links).map(list)
    kinds = [
        {"vertiport": vertiport, "pads": st.just(0)},
        {"vertiport": vertiport, "pads": st.integers(0, 5)},
        {"vertiport": vertiport, "service_time": minutes},
        {"link": link, "closed": st.just(True)},
        {"link": link, "flight_time": minutes},
        {"flight_time_factor": st.sampled_from([0.5, 1.3, 2])},
        *([{"demand": demands(names)}] if trips else []),
    ]
    return st.one_of(*map(st.fixed_dictionaries, kinds))


@st.composite
def events(draw, names, links, trips):
    event = draw(_changes(tuple(names), tuple(links), trips)) | {"at": draw(moments)}
    if draw(st.integers(0, 3)):
        event["until"] = event["at"] + draw(st.integers(1, 25))
    return event


@st.composite
def scenarios(draw, most_events=6):
    names = list("ABCDE"[: draw(st.integers(2, 5))])
    links = sorted({*zip(names, names[1:] + names[:1]), *draw(_pairs(tuple(names), 9))})
    network = {
        "vertiports": [
            {"name": name, "pads": draw(st.integers(1, 3)), "service_time": draw(minutes)}
            for name in names
        ],
        "links": [{"from": a, "to": b, "flight_time": draw(minutes)} for a, b in links],
    }
    for part in ("flight", "service"):
        kind = draw(st.sampled_from(["fixed", "exponential", "lognormal"]))
        network[f"{part}_distribution"] = kind
        if kind == "lognormal":
            network[f"{part}_cv"] = 0.4
    fleet = {"size": draw(st.integers(1, 25))}
    if trips := draw(st.booleans()):
        fleet["demand"] = draw(demands(names))
    if draw(st.booleans()):
        fleet["start"] = {names[0]: fleet["size"]}
    return {
        "network": network,
        "fleet": fleet,
        "control": {"period": draw(st.sampled_from([0.7, 1, 5]))},
        "safety": {"max_wait": draw(st.sampled_from([0, 1, 2.5]))},
        "run": {
            "duration": DURATION,
            "warmup": draw(st.sampled_from([0, 10, 7.3])),
            "sample_every": draw(st.sampled_from([0.1, 1, 7])),
            "seed": draw(st.integers(0, 2**32)),
        },
        "events": draw(st.lists(events(names, links, trips), max_size=most_events)),
    }


@cache
def _pairs(names, most):
    return st.lists(st.permutations(names).map(lambda order: (order[0], order[1])), max_size=most)
