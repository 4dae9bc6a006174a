"""Finds what the releases in tests/released recorded."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "released"


def recorded(file, part=None):
    """Runs a test on each (folder, name, value) of a file, in every release that has one."""
    cases = []
    for path in sorted(FOLDER.glob(f"*/{file}")):
        entries = json.loads(path.read_text("utf-8"))
        for name, value in (entries[part] if part else entries).items():
            cases.append(pytest.param(path.parent, name, value, id=f"{path.parent.name} {name}"))
    assert cases, f"No release has {file}."
    return pytest.mark.parametrize(("folder", "name", "value"), cases)
