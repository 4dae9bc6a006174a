"""Figures for slides: from `save_steps`, from a result, and from the app."""

import re
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect
from shapes import TRACKS, timed
from stepping import Stepper

import trajviz
from trajviz.api.trace import recording_of
from trajviz.explain.frames import steppable, story_of

NAME = r"$\frac{1$ <b>_x"


def texts_of(path):
    found = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(" ".join("".join(text.itertext()) for text in found).split())


@pytest.mark.parametrize(("seed", "algorithm"), list(enumerate(steppable())))
def test_any_step_has_its_words_as_text_whatever_the_users_style(tmp_path, seed, algorithm):
    track, rng = timed(TRACKS[seed]), np.random.default_rng(seed)
    track.name = NAME
    trace = trajviz.trace(track, 10, algorithm=algorithm, distance="segment")
    for step in (0, int(rng.integers(1, len(trace) - 1)), len(trace) - 1):
        with mpl.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
            trajviz.save_steps(track, tmp_path / "a.SVG", algorithm=algorithm, step=step)
        (frame,), words = (
            story_of(recording_of(trace)).frames(step, step + 1),
            texts_of(tmp_path / "a.SVG"),
        )
        assert all(part in words for part in (frame.title, frame.sentence, NAME, "output"))
        assert frame.labels[0].text in words.replace(frame.sentence, "")


def test_the_ending_picks_the_format(tmp_path):
    (track,) = trajviz.load_sample("crossroads")
    for name, start in (("a.pdf", b"%PDF"), ("a.png", b"\x89PNG"), ("a.txt", b"<!doctype")):
        trajviz.save_steps(track, tmp_path / name, 20, step=3)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()
    trajviz.save_steps(track, tmp_path / "a.gif", 20, step=range(2, 6))
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 4
    with pytest.raises(trajviz.InputError, match="step must be"):
        trajviz.save_steps(track, tmp_path / "b.gif", 20, step=range(99))
    with pytest.raises(trajviz.InputError, match="save_steps"):
        trajviz.show_steps(track, 20).save(tmp_path / "view.html")


def test_the_scale_bar_is_true_on_the_ground(tmp_path):
    north = trajviz.Track([20, 20, 20], [70, 70.001, 70.002])  # 223 m, where Mercator is 2.9 times.
    trajviz.save_steps(north, tmp_path / "a.svg", 20, algorithm="dp", step=1)
    text = (tmp_path / "a.svg").read_text()
    paths = [
        np.array(re.findall(r"[\d.]+", d), float).reshape(-1, 2)
        for d in re.findall(r'd="([ML\d\s.]+)"', text)
    ]
    track = next(path for path in paths if len(path) == 3 and np.ptp(path[:, 1]) > 100)
    bar = next(path for path in paths if len(path) == 4 and np.ptp(path[:, 1]) == pytest.approx(6))
    metres = float(re.search(r">(\d+) m<", text)[1])
    assert np.ptp(track[:, 1]) / np.ptp(bar[:, 0]) * metres == pytest.approx(223.1, rel=0.01)


def test_a_result_draws_before_and_after_at_equal_aspect():
    across = trajviz.Track([179.9, -179.9, -179.7, -179.7], [60, 60, 60, 60.2])
    result, ax = trajviz.simplify(across, 500, algorithm="dp"), Figure().add_subplot()
    assert result.plot(ax) is ax
    assert [line.get_xdata().round(1).tolist() for line in ax.lines] == [
        [179.9, 180.1, 180.3, 180.3],
        [179.9, 180.3, 180.3],
    ]
    assert ax.get_aspect() == pytest.approx(2, rel=0.01)
    ax = trajviz.simplify(TRACKS[:2], 10).plot(Figure().add_subplot())
    assert (ax.get_aspect(), np.isnan(ax.lines[0].get_xdata()).sum()) == (1, 1)


def test_share_saves_the_picture_on_show_and_each_chart_has_its_own(visit):
    def saved(menu, name):
        page.get_by_role("button", name=menu, exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("button", name=name, exact=True).click()
        return texts_of(download.value.path())

    view = Stepper(visit(sample="crossroads", step=3))
    page = view.page
    view.press("Next")
    view.expect(step=4)
    assert " ".join(view.narration.inner_text().split()) in saved(
        "Share", "Save the picture as SVG"
    )
    for tab, ready, words in (
        ("Learn", "figcaption", "Why drop points?"),
        ("Compare", ".tv-compare tbody tr", "FBQS, ζ = 20"),
        ("Export", ".changes li", "Input: 11 points"),
    ):
        page.get_by_role("tab", name=tab).click()
        expect(page.locator(ready).first).to_be_visible()
        assert words in saved("Share", "Save the picture as SVG")
    page.get_by_role("tab", name="Experiments").click()
    title = "Compression against ζ"
    assert "Segments for each point" in saved(f"Picture of {title}", f"{title} as SVG")


def test_letters_that_the_font_lacks_are_named(tmp_path, recwarn):
    track = trajviz.Track.planar([0, 500, 900], [0, 300, 0], name="Obiszów 日本")
    trajviz.save_steps(track, tmp_path / "step.svg")
    assert not recwarn
    with pytest.warns(UserWarning, match="lacks '日本' of"):
        trajviz.save_steps(track, tmp_path / "step.png")
