"""The `twin` command. Each subcommand is a thin layer over the function of the same name."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from ..errors import InputError, TwinError, warnings_to
from ..version import VERSION
from . import output
from .streams import plain_streams

_COMMANDS = {
    "Simulate": ("run", "compare", "sweep", "forecast"),
    "Calculate": ("solve", "predict", "size"),
    "Look at results": ("report", "export"),
    "Make your own": ("new", "inspect", "check", "calibrate", "list"),
}
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Our matrices are small: further BLAS threads only slow the start and compete with workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that logs are closed.
    try:
        with plain_streams(), warnings_to(output.warning):
            application()(args=arguments, prog_name="twin")
    except TwinError as error:
        output.error(error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except output.Interrupted as stop:
        output.error(stop)
        sys.exit(_INTERRUPTED)
    finally:
        signal.signal(signal.SIGTERM, usual)
    sys.exit(0)


def application() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_twin)
    for panel, names in _COMMANDS.items():
        for name in names:
            command = import_module(f"{__name__}.{name}").command
            app.command(name, rich_help_panel=panel)(output.framed(command))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"uam-twin {VERSION}")
        raise typer.Exit


def _twin(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A digital twin of an urban air mobility network. Try: twin run bay-area-day --report"""
