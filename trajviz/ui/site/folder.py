"""Puts a site's files in a folder, whole or not at all, and never over another's file."""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from trajviz.errors import InputError

_LIST = ".trajviz-site.json"  # Each file of the last build, with a hash of what it held.


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _own_files(folder: Path) -> set[str]:
    """Those of the last build that nobody has changed since."""
    try:
        listed = json.loads((folder / _LIST).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return set()
    inside = (
        (name, hash)
        for name, hash in listed
        if (folder / name).resolve().is_relative_to(folder.resolve())
    )
    return {
        _LIST,
        *(
            name
            for name, hash in inside
            if (folder / name).is_file() and _hash((folder / name).read_bytes()) == hash
        ),
    }


def check_folder(folder: Path) -> None:
    """Refuse what could never be written, before any work is done."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"Cannot build the site in {str(folder)!r}: it is a file.")
    if not folder.absolute().parent.is_dir():
        raise InputError(
            f"Cannot build the site in {str(folder)!r}: the folder above it does not exist."
        )


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    """Other files in the folder stay, but for those of an earlier build."""
    listing = json.dumps({name: _hash(content) for name, content in files.items()}, indent=0)
    files, own = {**files, _LIST: listing.encode()}, _own_files(folder)
    for name, content in files.items():
        path = folder / name
        is_free = (
            name in own
            or not os.path.lexists(path)
            or (path.is_file() and path.read_bytes() == content)
        )
        if not is_free or (os.path.lexists(path.parent) and not path.parent.is_dir()):
            raise InputError(
                f"The site would overwrite {str(path)!r}, which is not its own, or has been "
                "edited. Move that away, or choose another folder."
            )
    with tempfile.TemporaryDirectory(
        prefix=".trajviz-", dir=folder if folder.is_dir() else folder.absolute().parent
    ) as spare:
        for name, content in files.items():
            (path := Path(spare, "site", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        if not folder.is_dir():
            Path(spare, "site").rename(folder)
            return
        for name in sorted(files, key=lambda name: name == "index.html"):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            Path(spare, "site", name).replace(folder / name)
    for name in own - {*files}:
        (folder / name).unlink()
        with suppress(OSError):
            (folder / name).parent.rmdir()
