"""Reads manifest.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

MAX_PIECE_BYTES = 1_500_000


@dataclass(frozen=True)
class Package:
    """A pinned Debian package. The hash is that of the .deb file."""

    name: str
    version: str
    sha256: str
    licence: str


@dataclass(frozen=True)
class Piece:
    """How to make one output file. README.md describes the fields."""

    kind: str
    name: str
    package: str = ""
    files: Sequence[str] = ()
    generator: str = ""
    every: int = 1
    steps: Sequence[str] = ()
    skip: int = 0
    size: int = 1_000_000
    generic: bool = False


@dataclass(frozen=True)
class Manifest:
    packages: dict[str, Package]
    pieces: list[Piece]


def load(path: Path) -> Manifest:
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    packages = {
        name: Package(name, **fields) for name, fields in document["packages"].items()
    }
    pieces = [
        Piece(kind, name, **fields)
        for kind, entries in document["kinds"].items()
        for name, fields in entries.items()
    ]
    for piece in pieces:
        where = f"{piece.kind}/{piece.name}"
        if not piece.generator and piece.package not in packages:
            raise ValueError(f"{where}: package '{piece.package}' is not pinned")
        if not 0 < piece.size <= MAX_PIECE_BYTES:
            raise ValueError(f"{where}: size must be 1 to {MAX_PIECE_BYTES}")
    return Manifest(packages, pieces)
