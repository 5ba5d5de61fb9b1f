"""The one way in for every file, and the one way out."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import os
import re
import stat
import sys
import zlib
from importlib import import_module
from pathlib import Path
from typing import IO

from .errors import FileError, InputError, LimitError, ParseError
from .limits import MAX_FILE_BYTES
from .rationals import brief

PathLike = str | os.PathLike[str]

_CHUNK = 2**20
# Each suffix's module, loaded on need since Python can be built without it, and its first bytes.
_COMPRESSIONS = {
    ".gz": ("gzip", re.compile(b"\x1f\x8b")),
    ".bz2": ("bz2", re.compile(b"BZh[1-9](1AY&SY|\x17rE8P\x90)")),
    ".xz": ("lzma", re.compile(b"\xfd7zXZ\0")),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_SPACE = re.compile("[\x0b\x0c\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060-\u2062\ufeff]")


class _StandardInput(os.PathLike[str]):
    def __fspath__(self) -> str:
        return "standard input"

    __str__ = __fspath__


STANDARD_INPUT: PathLike = _StandardInput()


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    return Path(path)


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is compressed; refused as soon as it passes the limit."""
    try:
        if path is STANDARD_INPUT:
            data = _read_within(sys.stdin.buffer if sys.stdin else io.BytesIO(), path, limit)
        else:
            with as_path(path).open("rb") as file:
                if os.fstat(file.fileno()).st_size > limit:
                    raise _too_large(path, limit)
                data = _read_within(file, path, limit)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None
    for module, mark in _COMPRESSIONS.values():
        if mark.match(data):
            return _unpacked(data, module, path, min(limit, MAX_FILE_BYTES))
    return data


def _unpacked(data: bytes, module: str, path: PathLike, limit: int) -> bytes:
    codec = import_module(module)
    try:
        with codec.open(io.BytesIO(data)) as unpacked:
            return _read_within(unpacked, path, limit)
    except (OSError, EOFError, zlib.error, getattr(codec, "LZMAError", OSError)) as error:
        raise ParseError(f"the {module} data is damaged ({error})", source=str(path)) from None


def _read_within(file: IO[bytes], path: PathLike, limit: int) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        if size > limit:
            raise _too_large(path, limit)
        chunks.append(chunk)
    return b"".join(chunks)


def _too_large(path: PathLike, limit: int) -> LimitError:
    reason = f"the content is larger than the limit of {limit // 2**20:,} MiB"
    return LimitError(reason, source=str(path))


def decode(data: bytes, source: str | None = None) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, made `plain`."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    head = data[:400]
    if not marked and 4 * head.count(0) > len(head):
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            if "\0" in text:
                line = text.count("\n", 0, text.index("\0")) + 1
                raise ParseError("this is not text: it holds a NUL byte", line, source=source)
            return plain(text)
    raise ParseError("this is not text in UTF-8, UTF-16 or Windows-1252", source=source)


def plain(text: str) -> str:
    """The text with one kind of line end and of space, and no invisible marks."""
    if not text.isascii() or "\x0c" in text:
        text = _INVISIBLE.sub("", _SPACE.sub(" ", text))
    if "\r\r" not in text:
        text = text.replace("\r\n", "\n")  # far quicker than the pattern
    if not text.isascii() or "\r" in text:
        text = _LINE_END.sub("\n", text)
    return text.removesuffix("\x1a")


def read_text(path: PathLike, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit), str(path))


def suffix_of(path: PathLike) -> str:
    """The lower-case extension, looking past that of a compression."""
    name = Path(as_path(path).name.lower())
    return Path(name.stem).suffix if name.suffix in _COMPRESSIONS else name.suffix


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves what was there. Compress by suffix."""
    data = content.encode() if isinstance(content, str) else content
    target = as_path(path)
    if (suffix := target.suffix.lower()) == ".gz":
        data = gzip.compress(data, compresslevel=6, mtime=0)
    elif suffix in _COMPRESSIONS:
        data = import_module(_COMPRESSIONS[suffix][0]).compress(data)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(target)), data)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    temporary = target.with_name(f".{target.name[:100]}.{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
