"""Puts a file in place whole, or leaves what was there."""

import errno
import os
import re
import secrets
import shutil
from pathlib import Path

from trajviz.errors import InputError


def replace_file(path: Path, data: bytes) -> None:
    """Write beside `path`, then rename. A link is followed, and permissions are kept."""
    try:
        if (descriptor := descriptor_of(path)) is not None:  # As the shell opened it, with >> or >.
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif path.exists() and not path.is_file():  # A pipe or a device must not be renamed over.
            path.write_bytes(data)
        else:
            _write_and_rename(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"Cannot write {str(path)!r}: {cause}.") from None


def descriptor_of(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for."""
    for _ in range(40):  # Links may go round in a ring.
        place = os.path.join(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(
            rf"/(?:dev|proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", place
        ):
            return int(found[1])
        if not os.path.islink(path):
            break
        path = path.parent / os.readlink(path)
    return None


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
