"""The short form of `make soak`."""

from soaking import is_level, soak


def test_a_class_that_misbehaves_harms_nobody_else(browser):
    figures, faults = soak(browser, 7, 12)
    assert faults == []
    assert len(figures["visits"]) >= 6, figures
    assert is_level(figures), [figures[name] for name in ("noticed", "memory", "stored")]
