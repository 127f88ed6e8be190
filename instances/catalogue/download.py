"""Finding the file of a catalogue instance: in $SHOPPROOF_DATA, in the cache, or upstream."""

import hashlib
import os
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from shopproof.core import InputError
from shopproof.core.cache import cache_folder
from shopproof.instances.catalogue import Entry

UPSTREAM = (
    "https://raw.githubusercontent.com/ScheduleOpt/benchmarks/"
    "79f0edc1a2e95ed0e3cc105e79a6d03910a6d091"
)
_TIMEOUT_SECONDS = 20


def local_file(entry: Entry) -> Path | None:
    """The entry's file if it is on this computer. A damaged copy in the cache does not count."""
    if folder := os.environ.get("SHOPPROOF_DATA"):
        path = Path(folder).expanduser() / _file_name(entry)
        if path.is_file():
            if not _is_intact(entry, path):
                cause = f"this is not the published {entry.name}: its SHA-256 differs. "
                raise InputError(cause + "Remove it, or give its path to use it as is", str(path))
            return path
    path = _cached(entry)
    return path if path.is_file() and _is_intact(entry, path) else None


def fetch(entry: Entry) -> Path:
    """The entry's file, downloaded once if need be."""
    return local_file(entry) or _download(entry)


def _download(entry: Entry) -> Path:
    import pooch

    base = os.environ.get("SHOPPROOF_MIRROR") or UPSTREAM
    url, path = f"{base.rstrip('/')}/{quote(entry.upstream_path)}", _cached(entry)
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    try:
        pooch.retrieve(url, f"sha256:{entry.sha256}", path.name, path.parent, None, downloader)
    except (OSError, ValueError) as error:
        why = type(error).__name__ if isinstance(error, OSError) else "its SHA-256 differs"
        raise InputError(
            f"could not download {entry.name} ({why}). Get {url} and save it as {path}, "
            f"or as {path.name} in the folder that SHOPPROOF_DATA names"
        ) from None
    return path


def _file_name(entry: Entry) -> str:
    return entry.name + PurePosixPath(entry.upstream_path).suffix


def _cached(entry: Entry) -> Path:
    return cache_folder() / "instances" / _file_name(entry)


def _is_intact(entry: Entry, path: Path) -> bool:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    # Git on Windows changes line endings on checkout.
    copies = (data, data.replace(b"\r\n", b"\n"))
    return any(hashlib.sha256(copy).hexdigest() == entry.sha256 for copy in copies)
