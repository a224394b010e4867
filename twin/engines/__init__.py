"""The movement of vehicles. Two engines give the same events for one seed."""

from ..errors import InputError, missing_extra, suggest
from .interface import Engine

ENGINES = ("simpy", "compiled")


def engine_class(name: str) -> type[Engine]:
    if name == "simpy":
        from .reference import SimpyEngine

        return SimpyEngine
    if name != "compiled":
        raise InputError(f"there is no engine {name!r}. {suggest(name, ENGINES)}")
    try:
        from .compiled import CompiledEngine
    except ImportError as error:
        raise missing_extra("the compiled engine", "Numba", "fast") from error
    return CompiledEngine
