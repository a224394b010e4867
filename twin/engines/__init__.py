"""The movement of vehicles and passengers. Two engines give the same events for one seed."""

from ..errors import InputError, installed, missing_extra, suggest
from .base import Engine

ENGINES = ("simpy", "compiled")


def engine_class(name: str) -> type[Engine]:
    if name == "simpy":
        from .reference import SimpyEngine

        return SimpyEngine
    if name != "compiled":
        raise InputError(f"there is no engine {name!r}. {suggest(name, ENGINES)}")
    if not installed("numba"):
        raise missing_extra("the compiled engine", "Numba", "fast")
    try:
        import numba
    except Exception as error:  # As when NumPy is too new for it, or LLVM cannot be loaded.
        raise InputError(
            f"the compiled engine needs Numba, which cannot be imported: {error}. "
            "Install the extra uam-twin[fast] again, or use --engine simpy."
        ) from error
    if numba.config.DISABLE_JIT:
        raise InputError(
            "the compiled engine needs Numba's JIT: unset NUMBA_DISABLE_JIT, or use --engine simpy."
        )
    from .compiled import CompiledEngine

    return CompiledEngine
