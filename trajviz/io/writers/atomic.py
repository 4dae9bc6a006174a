"""Puts a file in place whole, or leaves what was there."""

import errno
import os
import secrets
import shutil
from pathlib import Path

from trajviz.errors import InputError


def replace_file(path: Path, data: bytes) -> None:
    """Write beside `path`, then rename. A link is followed, and permissions are kept."""
    try:
        if path.exists() and not path.is_file():  # A pipe or a device must not be renamed over.
            path.write_bytes(data)
        else:
            _write_and_rename(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"Cannot write {str(path)!r}: {cause}.") from None


def _write_and_rename(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".trajviz-{secrets.token_hex(8)}.tmp")
    try:
        # Not `tempfile`, whose files ignore the umask and are private to their owner.
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
