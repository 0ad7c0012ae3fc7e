"""Downloads Debian packages and reads files out of them."""

import hashlib
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from manifest import Package


def fetch(package: Package, cache: Path) -> Path:
    """Returns the pinned .deb, or the current one if Debian has retired it."""
    cache.mkdir(parents=True, exist_ok=True)
    pinned = _cached(package.name, package.version, cache)
    if pinned.exists() or _offered(f"{package.name}={package.version}"):
        return _obtain(package.name, package.version, package.sha256, cache)

    current = _offered(package.name)
    if not current:
        raise ValueError(f"apt does not offer {package.name}; run 'apt-get update'")
    print(
        f"{package.name}: {package.version} is gone; taking {current['Version']}"
        f" (sha256 {current['SHA256']})",
        file=sys.stderr,
    )
    return _obtain(package.name, current["Version"], current["SHA256"], cache)


def read_files(deb: Path, patterns: Sequence[str]) -> dict[str, bytes]:
    """Returns the regular files in a package that match any of the patterns."""
    files = {}
    command = ["dpkg-deb", "--fsys-tarfile", str(deb)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as unpacker:
        with tarfile.open(fileobj=unpacker.stdout, mode="r|") as archive:
            for member in archive:
                path = member.name.removeprefix("./")
                wanted = member.isfile() and matches(path, patterns)
                if wanted and (content := archive.extractfile(member)):
                    files[path] = content.read()
        # Drain the archive's padding, or dpkg-deb fails on a closed pipe.
        unpacker.communicate()
    if unpacker.returncode:
        raise subprocess.CalledProcessError(unpacker.returncode, command)
    return files


def matches(path: str, patterns: Sequence[str]) -> bool:
    """Patterns match the end of a path, so versioned folders need not be named."""
    return any(fnmatchcase(f"/{path}", f"*/{pattern}") for pattern in patterns)


def _cached(name: str, version: str, cache: Path) -> Path:
    return cache / f"{name}_{version}.deb"


def _offered(request: str) -> dict[str, str]:
    """Returns apt's record of a package, or nothing if it can't be downloaded."""
    command = ["apt-cache", "show", "--no-all-versions", request]
    shown = subprocess.run(command, capture_output=True, text=True, check=False)
    pairs = (line.partition(": ") for line in shown.stdout.splitlines())
    record = {key: value for key, _, value in pairs}
    # A version that is installed but retired still has a record, without a hash.
    return record if "SHA256" in record else {}


def _obtain(name: str, version: str, sha256: str, cache: Path) -> Path:
    deb = _cached(name, version, cache)
    if not deb.exists():
        # A download that is cut short must not land in the cache.
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            command = ["apt-get", "download", "-qq", f"{name}={version}"]
            subprocess.run(command, cwd=scratch, check=True)
            next(Path(scratch).glob("*.deb")).rename(deb)
    with deb.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if found != sha256:
        raise ValueError(f"{deb}: sha256 is {found}, not {sha256}")
    return deb
