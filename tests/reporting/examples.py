"""Small made-up scenarios for the reports' tests."""

import html
import json
import re

MARKUP = '<img src=x onerror="window.ran=1"></script><b>%{x}$y$&amp;'
TAGGED = "<i>C</i>"


def triangle(names=("A", "B", "C"), events=(), pads=(2, 6, 6), **run):
    """Twelve vehicles with trips among three vertiports, of which the first is short of pads."""
    pairs = [{"from": a, "to": b} for a in names for b in names if a != b]
    return {
        "name": "triangle",
        "network": {
            "vertiports": [{"name": name, "pads": count} for name, count in zip(names, pads)],
            "links": [pair | {"flight_time": 10} for pair in pairs],
            "service_time": 5,
        },
        "fleet": {"size": 12, "demand": [pair | {"trips": 1} for pair in pairs]},
        "control": {"controller": "shortest-path"},
        "run": {"duration": 150, "warmup": 30, "sample_every": 5} | run,
        "events": list(events),
    }


def closure(name="B", at=60, until=90):
    return {"at": at, "until": until, "vertiport": name, "closed": True}


def frame(figure, name):
    """The traces that one frame of the map changes, by their names."""
    (found,) = (each for each in figure.frames if each.name == name)
    return {figure.data[index].name: data for index, data in zip(found.traces, found.data)}


def markup(page):
    """A report up to its own scripts, which are megabytes long."""
    return page.read_bytes().partition(b"<script>")[0].decode()


def readable(page):
    """A report's text, without its data, styles and tags."""
    body = re.sub(r"<(script|style).*?</\1>", "", markup(page), flags=re.S)
    return " ".join(re.sub(r"<[^>]*>", " ", re.sub("<wbr>|</?code>", "", body)).split())


def embedded(page, name):
    return json.loads(re.search(f'id="{name}">(.*?)</script>', markup(page), flags=re.S)[1])


def commute(events=(), size=6, **more):
    """From 6:00 to 12:00. Sixty passengers leave A between 7:00 and 8:00; a few fly all day."""
    rush = {"from": "A", "to": "B", "trips": 60, "at": "7:00", "until": "8:00"}
    others = [{"from": "B", "to": "C", "trips": 40}, {"from": "C", "to": "A", "trips": 40}]
    scenario = triangle(events=events, pads=(4, 4, 4), start="6:00", duration=360, warmup=0)
    scenario["run"]["sample_every"] = 10
    scenario["network"] |= {"flight_distribution": "fixed", "service_distribution": "fixed"}
    passengers = {"demand": [rush, *others], "patience": 10}
    return scenario | {"name": "commute", "fleet": {"size": size}, "passengers": passengers} | more


def headline(page):
    return html.unescape(re.search("<h1>(.*?)</h1>", markup(page))[1])


def table(page, name):
    """A table's rows by their first cell, each with its cells by heading."""
    text = re.search(f'<table id="{name}"[^>]*>(.*?)</table>', markup(page), flags=re.S)[1]
    header, *rows = (
        [
            html.unescape(re.sub("<[^>]*>", "", cell)).strip()
            for cell in re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t[hd]>", row, flags=re.S)
        ]
        for row in text.split("<tr>")[1:]
    )
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}
