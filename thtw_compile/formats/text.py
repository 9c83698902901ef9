"""The one way in and out of a file: compression, character encodings, line ends, and writing all or nothing."""

from __future__ import annotations

import codecs
import io
import logging
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache
from importlib import import_module
from typing import Any, BinaryIO

from ..model.errors import InputError, Position

log = logging.getLogger(__name__)

Path = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20  # after unpacking

_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".lzma": "lzma"}
_PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<lzma>\xfd7zXZ\0|\]\0\0)")
_FOREIGN = {b"PK\x03\x04": "a zip archive or a spreadsheet", b"%PDF-": "a PDF", b"\x28\xb5\x2f\xfd": "packed with zstd"}
_MARKS = {  # UTF-32's marks come first, because one begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x06\x0e-\x19\x1c-\x1f]")
_XML_ENCODING = re.compile(rb"""\s*+<\?xml[^>]{1,60}encoding=["']([\w-]{1,30})""")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")  # in Windows-1252 it would be two signs that never meet
_SAMPLE = 4096
_DESCRIPTORS = ("/dev/fd/", "/proc/self/fd/", "/dev/stdin")


def file_name(path: Path) -> str:
    """The file as a message names it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def extension(path: Path) -> str:
    """In lower case, with its dot, and without that of a compression: `.gr` for `A.GR.gz`."""
    stem, last = os.path.splitext(os.fspath(path).lower())
    return os.path.splitext(stem)[1] if last in _PACKERS else last


def printable(text: str) -> str:
    """Spell out what cannot be seen: it could steer a terminal, break a line, or make XML invalid."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def read_text(path: Path) -> str:
    """The file's text, unpacked and decoded, with `\\n` for every line end. `-` is standard input."""
    if os.fspath(path) == "-":
        return _read_standard_input(sys.stdin)
    name = os.fspath(path)
    if "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    try:
        if name.startswith(_DESCRIPTORS) and stat.S_ISFIFO((status := os.stat(name)).st_mode):
            return _read_pipe(name, status.st_ino)
        return _read_file(name)
    except FileNotFoundError:
        raise InputError("no such file", Position(name)) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", Position(name)) from None
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Position(name)) from None


def _read_file(name: str) -> str:
    with open(name, "rb") as file:
        return _text_of(file, name)


@lru_cache(maxsize=1)
def _read_pipe(name: str, inode: int) -> str:
    """Such as the shell's `<(...)`. Like standard input, it gives its text only once."""
    return _read_file(name)


@lru_cache(maxsize=1)  # one reader may look at it to tell the format, and another parse it
def _read_standard_input(stream: Any) -> str:
    if stream is None:
        raise InputError("standard input is closed")
    return _text_of(stream.buffer if hasattr(stream, "buffer") else io.BytesIO(stream.read().encode()), "<stdin>")


def _text_of(file: BinaryIO, name: str) -> str:
    text = _decode(_unpack(_read_bytes(file, name), name), name).lstrip("\ufeff")
    if "\0" in text or _CONTROL.search(text, 0, _SAMPLE):
        raise InputError("this is binary data, not text", Position(name))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.removesuffix("\x1a")  # DOS ends a file with it


def _read_bytes(file: BinaryIO, name: str) -> bytearray:
    data = bytearray()
    while chunk := file.read(2**20):
        data += chunk
        if len(data) > MAX_BYTES:
            raise InputError(f"larger than the limit of {MAX_BYTES // 2**20} MB, unpacked", Position(name))
    return data


def _unpack(data: bytearray, name: str) -> bytearray:
    """Goes by the content, since browsers unpack files and keep their names."""
    packed = _PACKED.match(data)
    if not packed:
        return data
    import lzma
    import zlib

    try:
        with import_module(str(packed.lastgroup)).open(io.BytesIO(data)) as file:
            return _read_bytes(file, name)
    except EOFError:
        raise InputError("the compressed file is cut short", Position(name)) from None
    except (OSError, MemoryError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"cannot unpack this file: {str(error) or 'out of memory'}", Position(name)) from None


def _decode(data: bytearray, name: str) -> str:
    for magic, what in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"this file is {what}, not text", Position(name))
    evident = _evident_encoding(data)
    try:
        return data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start]
    position = Position(name, before.count(b"\n") + 1)
    if b"\0" in data and not evident:
        raise InputError("this is binary data, not text", Position(name))
    if declared := not evident and _XML_ENCODING.match(data):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    if evident or not before.isascii() or _UTF8_LETTER.search(data):
        raise InputError(f"the text stops being {(evident or 'utf-8').upper()} here: cut short, or mixed?", position)
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError("this is neither UTF-8 nor Windows-1252 text; save it as UTF-8", position) from None
    log.warning("%s: not UTF-8, so read as Windows-1252", position)
    return text


def _evident_encoding(data: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, digits, blanks and line ends have a zero byte, always on the same side.
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > 8 * min(even, odd) + min(len(data), _SAMPLE) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def check_writable(path: Path) -> None:
    """Refuse at once what `write_atomically` would refuse after the work is done."""
    name = os.fspath(path)
    if _is_stream(name):
        return
    target = os.path.realpath(name)
    folder = os.path.dirname(target)
    if os.path.isdir(target) or name.endswith(os.sep):
        raise InputError("this is a folder, not a file", Position(name))
    if not os.path.isdir(folder):
        raise InputError(f"cannot write: there is no folder {folder}", Position(name))
    if not os.access(folder, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise InputError("cannot write: permission denied", Position(name))


@contextmanager
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole. `.gz`, `.bz2` and `.xz` names are compressed."""
    name = os.fspath(path)
    check_writable(name)
    try:
        with _open_stream(name) if _is_stream(name) else _replacing(name) as file, _packing(file, name) as packed:
            yield packed
    except OSError as error:
        if error.errno and error.filename is None:  # a full disk names no file
            error.filename = name
        raise


def _is_stream(name: str) -> bool:
    """A device, a pipe or an open descriptor: others hold it, so it must not be replaced."""
    if name in ("-", "/dev/stdout", "/dev/stderr") or name.startswith(_DESCRIPTORS):
        return True
    return os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name))


def _open_stream(name: str) -> BinaryIO:
    sys.stdout.flush()
    descriptor = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}.get(name)
    return open(name, "ab") if descriptor is None else open(descriptor, "wb", closefd=False)


@contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".thtw-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there may be no earlier file, or no modes on this file system
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.filename == draft:
            error.filename = name
        raise


def _packing(file: BinaryIO, name: str) -> AbstractContextManager[Any]:
    packer = _PACKERS.get(os.path.splitext(name)[1].lower())
    if packer == "gzip":
        import gzip

        return gzip.GzipFile("", "wb", 6, file, mtime=0)  # without a name and a time, equal text gives equal bytes
    if name.lower().endswith(".lzma"):
        import lzma

        return lzma.open(file, "wb", format=lzma.FORMAT_ALONE)
    return import_module(packer).open(file, "wb") if packer else nullcontext(file)
