"""Export with no click gives the file that the command gives with no flags."""

import shlex
import shutil

import pandas as pd
import pytest
from exporting import Exporter
from playwright.sync_api import expect
from uploading import download

from trajviz.cli import main
from trajviz.io.files import read_files
from trajviz.ui.dataset import Dataset
from trajviz.ui.export.view import ExportView


def test_for_every_real_track(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ExportView, "_weigh", lambda *_: None)  # The other formats' sizes are slow.
    expected = pd.read_csv(shared / "formats/EXPECTED.tsv", sep="\t")
    names = expected.file[expected.fixes > 0].tolist()
    assert len(names) > 25
    for name in names:
        path = shutil.copy(shared / "formats" / name, tmp_path)
        tracks = read_files([(name, (tmp_path / name).read_bytes())], each={})
        given = Exporter(Dataset.from_tracks(name, tracks)).download()
        assert shlex.split(given["command"]) == ["trajviz", "simplify", name, "-o", given["file"]]
        read = f"trajviz.read({name!r})"
        assert given["python"] == f"trajviz.write(trajviz.simplify({read}, 10), {given['file']!r})"
        assert main(["simplify", path, "-o", given["file"]]) == 0
        assert (tmp_path / given["file"]).read_bytes() == given["content"], name


@pytest.mark.parametrize("name", ["garmin-edge-500-activity.fit", "movebank_leroy.csv"])
def test_in_the_browser(visit, shared, tmp_path, name):
    page = visit(tab="export").page
    page.locator("input[type=file]").set_input_files(shared / "formats" / name)
    expect(page.get_by_label("Times: where")).to_be_checked()
    expect(page.locator(".outcome")).to_contain_text("by Beam")
    file = download(page)
    small = tmp_path / file.suggested_filename
    assert main(["simplify", str(shared / "formats" / name), "-o", str(small)]) == 0
    assert file.path().read_bytes() == small.read_bytes()
