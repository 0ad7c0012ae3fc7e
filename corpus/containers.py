"""Takes the payload out of compressed files and container formats."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from fnmatch import fnmatchcase

# No piece reaches further into a file, and some logs unpack to ten times this.
UNPACK_LIMIT = 32 << 20


def decompress(data: bytes) -> bytes:
    """Undoes gzip, bzip2 or xz, and leaves anything else alone."""
    stream = io.BytesIO(data)
    if data.startswith(b"\x1f\x8b\x08"):
        return gzip.GzipFile(fileobj=stream).read(UNPACK_LIMIT)
    if data.startswith(b"BZh"):
        return bz2.BZ2File(stream).read(UNPACK_LIMIT)
    if data.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream).read(UNPACK_LIMIT)
    return data


def unzip(data: bytes) -> bytes:
    """Joins the members of a zip file, such as the arrays of an .npz."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(archive.read(name) for name in archive.namelist())


def untar(data: bytes, pattern: str) -> bytes:
    """Joins the members of a tar file whose names match."""
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        members = (member for member in archive if fnmatchcase(member.name, pattern))
        files = filter(None, map(archive.extractfile, members))
        return b"".join(file.read() for file in files)


def sword_text(data: bytes) -> bytes:
    """Joins the blocks of a SWORD module."""
    return b"\n".join(_zlib_streams(data))


def r_strings(data: bytes, index: str) -> bytes:
    """Writes one character vector of an R data file, a string to a line."""
    entry = list(_zlib_streams(data))[int(index)]
    (version,) = struct.unpack_from(">I", entry, 2)
    at = 14
    if version >= 3:  # The name of an encoding follows the header.
        at += 4 + int.from_bytes(entry[at : at + 4])
    (count,) = struct.unpack_from(">I", entry, at + 4)
    at += 8
    lines = []
    for _ in range(count):
        length = max(0, struct.unpack_from(">i", entry, at + 4)[0])  # NA is -1.
        lines.append(entry[at + 8 : at + 8 + length] + b"\n")
        at += 8 + length
    return b"".join(lines)


def elf_tables(data: bytes) -> bytes:
    """Joins the symbol and relocation tables of a little-endian ELF64 file."""
    symtab, rela, dynsym = 2, 4, 11
    (first,) = struct.unpack_from("<Q", data, 0x28)
    stride, count = struct.unpack_from("<HH", data, 0x3A)
    tables = []
    for at in range(first, first + stride * count, stride):
        kind, offset, size = struct.unpack_from("<4xI16xQQ", data, at)
        if kind in (symtab, rela, dynsym):
            tables.append(data[offset : offset + size])
    return b"".join(tables)


def _zlib_streams(data: bytes) -> Iterator[bytes]:
    """Yields each zlib stream, passing over the lengths or padding between them."""
    while (start := data.find(b"\x78\x9c")) >= 0:
        stream = zlib.decompressobj()
        yield stream.decompress(data[start:])
        data = stream.unused_data
