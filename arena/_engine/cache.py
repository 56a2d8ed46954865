"""The folder of compiled code. Whatever goes wrong here is a miss, and never an error.

An entry is one file, named by its key: a checksum of the key and the content, then the content.
It is renamed into place, so processes need no lock.
"""

import hashlib
import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

MOST_BYTES = 256 * 2**20
_SUFFIX = ".arena-code"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    chosen = os.environ.get("ARENA_CACHE_DIR")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("arena")


def read(key: str) -> bytes | None:
    """The content that was written under this key, if it is there and whole."""
    with suppress(OSError, RuntimeError):  # the second: a user without a home
        path = folder() / f"{key}{_SUFFIX}"
        if not _is_own_file(path.stat()):
            return None
        data = path.read_bytes()
        checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum == _checksum(key, content):
            with suppress(OSError):
                os.utime(path)  # the entries used longest ago go first
            return content
    return None


def write(key: str, content: bytes) -> None:
    with suppress(OSError, RuntimeError):
        (place := folder()).mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(_SUFFIX, "draft-", place)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_checksum(key, content) + content)
            Path(draft).replace(place / f"{key}{_SUFFIX}")
        finally:
            Path(draft).unlink(missing_ok=True)
        _trim(place)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _is_own_file(status: os.stat_result) -> bool:
    """An entry is code that will run, so another user's is not taken."""
    is_own = not hasattr(os, "geteuid") or status.st_uid == os.geteuid()
    return is_own and stat.S_ISREG(status.st_mode)


def _trim(place: Path) -> None:
    entries = []
    for path in place.glob(f"*{_SUFFIX}"):
        with suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                path.unlink()
