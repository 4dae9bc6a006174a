"""Damage to the compiled code on disk, or no room for it, costs only the time to compile."""

import resource
import runpy

import pytest

MODULE = """
from trajviz.algorithms.compiler import kernel

@kernel
def double(value):
    return 2 * value
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and says whether it came from the disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "own.py").write_text(MODULE)

    def start():
        double = runpy.run_path(str(path), run_name=__name__)["double"]
        assert double(21) == 42
        return bool(double.stats.cache_hits)

    return start


DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "emptied": lambda data: b"",
    "zeroed inside": lambda data: data[:-600] + bytes(100) + data[-500:],
}


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_it_is_compiled_again_and_the_cache_is_mended(damage, ending, start, tmp_path):
    assert (start(), start()) == (False, True)
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (start(), start()) == (False, True)


def test_with_a_full_disk_it_does_without(start, tmp_path):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, before[1]))
    try:
        found = start(), start()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (found, list(tmp_path.rglob("*.nbc*"))) == ((False, False), [])
