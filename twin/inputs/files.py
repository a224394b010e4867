"""Files as bytes and as text, whatever saved them."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .. import limits
from ..errors import Caution, InputError, listing, suggest, warn

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A whole word outside ASCII is another script, and a UTF-8 letter means mixed encodings.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|\xc3[\x80-\xbf]|\xe2\x80[\x90-\xbf]")
# Two kana or common kanji in a row. In Windows-1252 their first bytes are rare signs.
_JAPANESE = re.compile(rb"(?:[\x82\x83\x88-\x9f][\x40-\xfc]){2}")
_CODE_PAGES = "cp1251", "cp932", "gbk", "cp949", "cp950", "mac-roman"


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        size = path.stat().st_size
        if size <= limits.FILE_BYTES:
            with path.open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)  # A pipe does not know its size.
            size = len(data)
    except FileNotFoundError:
        alike = [other.name for other in path.parent.glob("*") if other.suffix == path.suffix]
        fix = suggest(path.name, sorted(alike)) if alike else "Check its name and folder."
        raise InputError(f"{path}: there is no such file. {fix}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    limits.enforce(str(path), size, "bytes", limits.FILE_BYTES, "Keep only what you need in it.")
    return data


def decode(
    data: bytes, label: str, encoding: str | None = None, if_binary: str = "Save it as UTF-8 text."
) -> str:
    """Text with plain line ends. A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding) if encoding else _utf8_or_windows(data, label)
    except LookupError:
        raise InputError(
            f"{label}: there is no encoding {encoding!r}. Try one such as 'utf-8' or 'cp1250'."
        ) from None
    except UnicodeDecodeError as error:
        if encoding is None and b"\0" in data:
            raise InputError(f"{label} is not a text file. {if_binary}") from None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{label}, line {line}: the text is not {encoding or 'UTF-8 or Windows-1252'}. Save it "
            f"as UTF-8, or give a table's `encoding`: {listing(_readings(data, error.start))}."
        ) from None
    if "\0" in text:
        raise InputError(f"{label} is not a text file. {if_binary}")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _utf8_or_windows(data: bytes, label: str) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        is_japanese = _is_japanese(data)
        if _NOT_WESTERN.search(data) and not is_japanese:
            raise
        code_page, first = "cp932" if is_japanese else "Windows-1252", error.start
    text = data.decode(code_page)
    if "\0" not in text:
        line = data.count(b"\n", 0, first) + 1
        doubt = (
            f"it is not UTF-8, so it was read as {code_page}: line {line} has "
            f"{_excerpt(data, first, code_page)!r}. "
            "If that looks wrong, save it as UTF-8 or give a table's `encoding`."
        )
        warn(Caution(doubt, "assumption", label))
    return text


def _is_japanese(data: bytes) -> bool:
    """Whether the bytes are Japanese text in code page 932.

    A file that is valid UTF-8 up to its first Japanese-looking bytes is taken for damaged UTF-8.
    """
    with suppress(UnicodeDecodeError):
        if found := _JAPANESE.search(data):
            data.decode("cp932")
            return "\ufffd" in data[: found.start() + 1].decode("utf-8", "replace")
    return False


def _readings(data: bytes, position: int) -> Iterator[str]:
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            yield f'"{code_page}" gives {_excerpt(data, position, code_page)!r}'


def _excerpt(data: bytes, position: int, code_page: str) -> str:
    """The first words outside ASCII on the line that holds a position."""
    begin = data.rfind(b"\n", 0, position) + 1
    line = data[begin:].split(b"\n", 1)[0].decode(code_page)
    first = next((n for n, letter in enumerate(line) if not letter.isascii()), 0)
    return line[max(first - 12, 0) : first + 12].strip()
