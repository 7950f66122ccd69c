"""The files in a zip or a gzip, within the limit on unpacked size."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath

from app.datasets.cells.grid import Allowance
from app.datasets.feedback import TooLarge, quoted
from app.language import say
from app.schemas.errors import SpecError

MOST_FILES = 5000
_DEEPEST = 3
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PART = re.compile(r"\[Content_Types\]\.xml|mimetype|xl/.*\.(?:xml|bin)")
_CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)")
_NAME_IS_UTF8 = 0x800
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def is_archive(content: bytes) -> bool:
    """An xlsx is a zip too, but has a workbook's parts."""
    if content.startswith(_ZIP):
        with suppress(*_DAMAGE), zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not any(map(_WORKBOOK_PART.fullmatch, archive.namelist()))
    return content.startswith(_GZIP)


def unpacked(content: bytes, name: str, allowance: Allowance) -> list[tuple[str, bytes]]:
    """Each file's path and content, in the order of their paths. Archives within are unpacked too."""
    files = []
    try:
        for file in _files(content, name, allowance, _DEEPEST):
            files.append(file)
            _require_few(len(files))
    except _DAMAGE as error:
        raise SpecError(
            "",
            say(
                "the archive cannot be unpacked: it is damaged or has a password ({cause})",
                cause=quoted(str(error)),
            ),
        ) from None
    return files


def _files(content: bytes, name: str, allowance: Allowance, depth: int) -> Iterator[tuple[str, bytes]]:
    if not depth:
        raise SpecError("", say("the archive holds archives within archives: unpack them first"))
    members = _in_gzip(content, name, allowance) if content.startswith(_GZIP) else _in_zip(content, allowance)
    for path, inner in members:
        if is_archive(inner):
            for within, file in _files(inner, PurePosixPath(path).name, allowance, depth - 1):
                yield f"{path}/{within}", file
        else:
            yield path, inner


def _in_gzip(content: bytes, name: str, allowance: Allowance) -> Iterator[tuple[str, bytes]]:
    pieces = []
    with gzip.open(io.BytesIO(content)) as stream:
        while piece := stream.read(2**20):
            allowance.take_bytes(len(piece))
            pieces.append(piece)
    yield name.removesuffix(".gz") or "data", b"".join(pieces)


def _in_zip(content: bytes, allowance: Allowance) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [(_path(member), member) for member in archive.infolist() if not member.is_dir()]
        members = [(path, member) for path, member in members if not _CLUTTER.search(path)]
        _require_few(len(members))
        allowance.take_bytes(sum(member.file_size for _, member in members))
        for path, member in sorted(members, key=lambda pair: _naturally(pair[0])):
            # Only for these does Python unpack no more at a time than is asked for.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise SpecError(
                    "", say("the archive is compressed in an unusual way: pack it as a plain zip")
                )
            with archive.open(member) as stream:
                yield path, stream.read(member.file_size + 1)


def _require_few(files: int) -> None:
    if files > MOST_FILES:
        raise TooLarge(say("the archive has more than the limit of {limit:,} files", limit=MOST_FILES))


def _naturally(path: str) -> str:
    """A key by which day 2 comes before day 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path)


def _path(member: zipfile.ZipInfo) -> str:
    """Windows writes names in the local code page, and does not say which."""
    path = member.filename
    for encoding in () if member.flag_bits & _NAME_IS_UTF8 else ("utf-8", "gb18030", "cp932"):
        with suppress(UnicodeError):
            path = member.filename.encode("cp437").decode(encoding)
            break
    return path.replace("\\", "/")[-500:]
