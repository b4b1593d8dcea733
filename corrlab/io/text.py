"""The one place where files are opened, unpacked and decoded, and where text becomes a number."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import tempfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
LONGEST_LINE = 1_000_000

_PACKERS = {b"\x1f\x8b": gzip.open, b"BZh[1-9]": bz2.open, b"\xfd7zXZ\0": lzma.open}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORTRAN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))[dDqQ]([+-]?\d+)|([+-]?\d*\.\d+)([+-]\d{3})")
# Typographic spaces become plain ones. Byte-order marks, DOS's end mark and NUL padding go.
_PLAIN = str.maketrans("\u00a0\u202f\u2009", "   ", "\ufeff\u200b\x1a\0")
_SIGNS = str.maketrans("−–－＋．", "---+.")  # from a word processor or a full-width keyboard


class CutShort(Exception):
    """The file ends in the middle of a frame."""


def existing_file(path: Any) -> Path:
    """The path of a file that is there and holds something."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"Expected the path of a file, not {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # unlike Path's own, it lets a name such as ~run.xyz pass
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Give the path of a file in it.")
    if not file.exists():
        where = "" if file.is_absolute() else f" in {Path.cwd()}"
        raise FileNotFoundError(f"There is no file {file}{where}. Check the name and the folder.")
    if not file.is_file():
        raise ValueError(f"{file} is a pipe or a device. Save its content to a file first.")
    if file.stat().st_size == 0:
        raise ValueError(f"{file.name} is empty. Check that it was written or copied in full.")
    return file


@contextmanager
def as_file(source: Any) -> Iterator[Path]:
    """An `existing_file`, or a temporary one that holds these bytes, as an upload widget gives them."""
    if not isinstance(source, bytes | bytearray | memoryview):
        yield existing_file(source)
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "the file"
        file.write_bytes(source)
        yield existing_file(file)


def suffix(path: Path) -> str:
    """The extension in lower case, looking past that of a compressor."""
    last = path.suffix.lower()
    return Path(path.stem).suffix.lower() if last in PACKED_SUFFIXES else last


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """The file's bytes, decompressed if its first bytes say gzip, bzip2 or xz."""
    opener = _opener(path)
    try:
        with opener(path, "rb") as stream:
            yield stream
    except EOFError:
        raise CutShort from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        if opener is open or getattr(error, "errno", None):  # the system's error, not the decompressor's
            raise
        raise ValueError(f"The compressed data are damaged ({error}). Copy the file again.") from None


def is_packed(path: Path) -> bool:
    return _opener(path) is not open


def first_bytes(path: Path) -> bytes:
    """The start of the decompressed file."""
    with unpacked(path) as stream:
        return stream.read(128)


def lines(path: Path) -> Generator[str, None, None]:
    """The lines of a text file in any common encoding. Each ends in \\n, except perhaps the last."""
    encoding = _encoding(first_bytes(path))
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with unpacked(path) as stream, io.TextIOWrapper(stream, encoding, errors) as text:
        while line := text.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise ValueError("It has a line of a million characters or more. Is it the right file?")
            if not line.isascii() or "\x1a" in line or "\0" in line:
                line = _plain(line)
            if line:
                yield line


def number(field: str) -> float:
    """A number as Python or Fortran writes it, such as 1.5e-3, 1.5D-03 or 0.15-102."""
    if "_" in field:
        raise ValueError(field)
    try:
        return float(field)
    except ValueError:
        if (typed := field.translate(_SIGNS)) != field:
            return number(typed)
        match = _FORTRAN.fullmatch(field.strip())
        if match is None:
            raise
        return float("e".join(filter(None, match.groups())))


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _opener(path: Path) -> Any:
    with path.open("rb") as file:
        magic = file.read(6)
    return next((opener for mark, opener in _PACKERS.items() if re.match(mark, magic)), open)


def is_text(start: bytes) -> bool:
    """Whether `lines` can read a file that has these `first_bytes`."""
    try:
        return bool(_encoding(start))
    except ValueError:
        return False


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("It is a spreadsheet or a zip archive. Save the sheet as CSV, or unpack it.")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if min(even, odd) <= 1 and max(even, odd) > len(start) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if not re.search(rb"\0.*[\x01-\x08]|[\x01-\x08].*\0", start, re.DOTALL):
        return "utf-8"
    raise ValueError("It is not a text file, nor in a binary format that is known here.")


def _plain(line: str) -> str:
    """Bytes that are not UTF-8 are taken as Windows-1252. Numbers are the same in every code page."""
    try:
        line.encode()
    except UnicodeEncodeError:
        line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
    return line.translate(_PLAIN)
