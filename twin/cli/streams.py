"""Standard output and error as they may really be: full, closed, or limited to ASCII."""

import codecs
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from ..errors import RunError

_SIGNS = str.maketrans(
    {"±": "+-", "−": "-", "–": "-", "×": "x", "µ": "u", "≤": "<=", "≥": ">="}
    | {"→": "->", "↔": "<->", "▲": "^", "▼": "v", "÷": "/"}
)


@contextmanager
def plain_streams() -> Iterator[None]:
    """Spell what the locale lacks in ASCII, and turn a failure to print into a `RunError`."""
    codecs.register_error("twin.ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="twin.ascii")
    with redirect_stdout(_CheckedOutput(sys.stdout)):
        yield


def _in_ascii(error: Any) -> tuple[str, int]:
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_SIGNS))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.encode("ascii", "replace").decode(), error.end


class _CheckedOutput:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is None:
            raise RunError("cannot print the result: standard output is closed.")
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())  # Python flushes again at exit.
            if isinstance(error, BrokenPipeError):  # As after `| head`, which needs no words.
                raise SystemExit(1) from None
            raise RunError(f"cannot print the result: {error.strerror or error}.") from None
        return len(text)

    def flush(self) -> None:
        """Each write has flushed."""
