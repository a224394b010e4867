"""One HTML file with everything inside it. Its templates, styles and scripts stand here."""

import base64
import functools
import hashlib
from importlib import resources

import jinja2
from markupsafe import Markup

from ...version import VERSION
from ..content import Content
from ..theme import FONT, PALETTE
from .plain_words import terms_in, with_code

_SCRIPTS = "labels", "charts", "tables", "player", "fitting"


def render(content: Content) -> str:
    """Fill a template. Whatever it is given is escaped; only this package's own files are not."""
    specs = {key: chart.spec for key, chart in content.charts.items()}
    template = _templates().get_template(content.template)
    return template.render(vars(content.description) | vars(content) | content.details, specs=specs)


@functools.cache
def _templates() -> jinja2.Environment:
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_own_file),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["with_code"] = with_code
    scripts = [get_plotlyjs(), *(_own_file(f"{name}.js") for name in _SCRIPTS)]
    environment.globals.update(
        scripts=[Markup(script) for script in scripts],
        script_hashes=" ".join(map(_hash, scripts)),
        style=Markup(_own_file("report.css")),
        palette=PALETTE,
        font=Markup(FONT),
        version=VERSION,
        terms_in=terms_in,
    )
    return environment


def _own_file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    """How the content security policy names a script that may run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
