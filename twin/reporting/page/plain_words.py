"""What a page's reader needs who has never seen a scenario file: its terms and keys, explained."""

import re

from markupsafe import Markup

from ..cautions import SECTIONS

# By a pattern that finds the term on a page.
_TERMS = {
    r"vertiport": ("Vertiport", "A site where vehicles land, with one or more pads."),
    r"FATO": (
        "FATO",
        "Final approach and take-off area: the spot beside the pads where vehicles touch down and "
        "lift off, one at a time.",
    ),
    r"legs?\b": ("Leg", "One flight, from a take-off to the next landing."),
    r"passengers (served|carried)": (
        "Served, or carried",
        "Flown to the destination. Whoever gives up waiting, or whose trip is cancelled, is lost.",
    ),
    r"slots?\b|ground delay": (
        "Slot",
        "A booked time to land. A vehicle is held on the ground for it, so that it need not wait "
        "in the air, and its passengers sit through that aboard. Some controllers book slots "
        "unless they are told not to.",
    ),
    r"what binds": ("What binds", "What stood in the way most often: where to look first."),
    r"same random numbers": (
        "Paired, on the same random numbers",
        "Every case meets the same passengers and the same luck, so luck cancels out.",
    ),
    r"(un)?clear\b": (
        "Clear, unclear",
        "A difference is clear if it is too large to be chance, even among so many comparisons. "
        "Unclear means that these runs cannot tell.",
    ),
    r"pushed off": ("Pushed off", "Sent away empty, because another vehicle needed its pad."),
    r"diversion": ("Diversion", "A flight that found its vertiport closed, and flew on."),
    r"controller": ("Controller", "The program that chooses the routes, and sends empty vehicles."),
    r"objective": ("Objective", "The one score by which controllers are judged. Lower is better."),
    r"seeds?\b": ("Run, seed", "A run is simulated with chance, and its seed picks its luck."),
    r"warm-up": ("Warm-up", "The first part of a run, which the figures leave out."),
    r"\d ± \d": (
        "±",
        "The margin of a mean, at 95% confidence. More runs make it smaller. Single runs differ "
        "by more.",
    ),
}
_KEY_WITH_VALUE = rf'\b(?:{SECTIONS})(?:\.[\w*]+)+(?: = (?:"\w+"|[\d.]*\d))?'
_CODE = re.compile(rf"(`(?:twin )?\w+`|{_KEY_WITH_VALUE}|\[\w+\]|\btwin_\w+|(?<!\S)--[\w-]+)")


def terms_in(text: str) -> list[tuple[str, str]]:
    """The terms that a page's text uses, each with its meaning."""
    return [term for pattern, term in _TERMS.items() if re.search(rf"\b{pattern}", text, re.I)]


def with_code(text: str) -> Markup:
    """The text as HTML, with keys, commands, flags and hooks set as code."""
    parts = _CODE.split(text)
    return Markup().join(
        Markup("<code>{}</code>").format(part.strip("`")) if number % 2 else part
        for number, part in enumerate(parts)
    )
