"""`trajviz notebooks`."""

import re
import subprocess
import sys
from urllib.parse import parse_qsl

import nbformat

from trajviz.cli import main
from trajviz.cli.notebooks import COURSE
from trajviz.ui.shell.address import apply_query
from trajviz.ui.state import State


def test_the_course_is_copied_whole_and_never_over_a_students_work(tmp_path, capsys):
    folder = tmp_path / "new" / "course"
    assert main(["notebooks", str(folder)]) == 0
    assert len(list(folder.glob("*.ipynb"))) == 8
    assert len(list(folder.glob("pictures/*"))) == len(list(COURSE.glob("pictures/*")))
    texts = [path.read_text("utf-8") for path in (*folder.glob("*.ipynb"), folder / "README.md")]
    assert (sum(text.count("<summary>Solution") for text in texts), "](../" in "".join(texts)) == (
        24,
        False,
    )
    (folder / "3_operb.ipynb").write_text("my work")
    (folder / "course.py").unlink()
    capsys.readouterr()
    assert main(["notebooks", str(folder)]) == 0
    assert (folder / "3_operb.ipynb").read_text() == "my work"
    said = capsys.readouterr().err
    assert "Copied 1 file " in said
    assert said.endswith("course's: 3_operb.ipynb.\n")


def test_without_solutions_no_file_has_an_answer_and_the_checks_still_work(tmp_path):
    assert main(["notebooks", str(tmp_path), "--no-solutions"]) == 0
    for path in tmp_path.glob("*.ipynb"):
        nbformat.validate(nbformat.read(path, as_version=4))
        assert "<details>" not in path.read_text("utf-8")
    assert not any("== 24" in path.read_text("utf-8") for path in tmp_path.glob("*.py"))
    code = "import course; assert course.check('2.3', 24) and not course.check('2.3', 22)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


def test_every_link_of_the_class_plan_is_understood():
    links = re.findall(r"/app\?([^)]+)\)", (COURSE / "README.md").read_text("utf-8"))
    assert len(links) > 10
    for link in links:
        apply_query(state := State(), query := dict(parse_qsl(link)))
        assert (state.problem, state.tab) == ("", query["tab"]), link
