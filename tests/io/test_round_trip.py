"""Reading what was written, and writing what was read."""

import io

import pytest
from documents import to_bytes

import trajviz
from trajviz import InputError, Track

CSV = "lon,lat\n5,50\n5.1,50\n5.2,50\n"


@pytest.mark.parametrize("text", ["=1+1", "@x", "-3.5", "+x", "-", "'=1+1", "''@x", "'-3.5", "'x"])
def test_text_like_a_formula_survives_csv_as_a_name_a_header_and_a_cell(text):
    track = Track([-1, -2], [-3, -4], name=text, columns={text: [text, "word"], "n": [-3.5, 1]})
    (back,) = trajviz.read(io.BytesIO(to_bytes(track, "csv")))
    assert (back.name, back.lon.tolist()) == (text, [-1, -2])
    assert back.columns.to_dict("list") == {text: [text, "word"], "n": [-3.5, 1]}


@pytest.mark.parametrize("given", ["path", "folder", "open file"])
def test_tracks_and_their_results_are_never_written_over_their_file(given, tmp_path):
    (path := tmp_path / "a.csv").write_text(CSV)
    with path.open("rb") as file:
        tracks = trajviz.read({"path": path, "folder": tmp_path, "open file": file}[given])
    (link := tmp_path / "link.csv").symlink_to(path)
    for made in (tracks, trajviz.simplify(tracks, 10), trajviz.simplify(tracks[0], 10)):
        for target in (path, link):
            with pytest.raises(InputError, match="overwrite the input"):
                trajviz.write(made, target)
        trajviz.write(made, tmp_path / "b.csv")  # An earlier output may be replaced.
    assert path.read_text() == CSV


def test_a_tilde_is_the_home_folder_in_writing_as_in_reading(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    trajviz.write(Track([1], [2]), "~/a.csv")
    assert trajviz.read(tmp_path / "a.csv")[0].lon.tolist() == [1]
