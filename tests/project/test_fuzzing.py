"""The targets of `make fuzz` still run, on its seeds and on those cut short."""

import pytest
from fuzzing import TARGETS, attempt, seeds_of


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.slow
def test_a_seed_gives_a_result_or_a_refusal(name):
    seeds = seeds_of(name)
    assert len(seeds) >= 3
    for seed in seeds:
        attempt(name, seed)
        attempt(name, seed[: len(seed) * 2 // 3])


def test_any_other_error_is_a_fault(monkeypatch):
    monkeypatch.setitem(TARGETS, "files", lambda data: data[9])
    with pytest.raises(IndexError):
        attempt("files", b"")
