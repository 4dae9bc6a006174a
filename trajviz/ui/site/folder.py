"""Puts a site's files in a folder, whole or not at all, and never over another's file."""

import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from trajviz.errors import InputError
from trajviz.io.disk.manifest import Manifest, digest_of

_LIST = ".trajviz-site.json"  # The manifest of the last build.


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
    listing = json.dumps({name: digest_of(content) for name, content in files.items()}, indent=0)
    files = {**files, _LIST: listing.encode()}
    own = {_LIST, *Manifest(folder / _LIST).own_names()}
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
