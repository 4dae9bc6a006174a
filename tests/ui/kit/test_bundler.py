"""Each script keeps its own names when they are joined."""

import pytest

from trajviz.ui.kit.bundler import bundle


def bundled(folder, **modules):
    for name, text in modules.items():
        (folder / f"{name}.js").write_text(text)
    return bundle(folder / "main.js")


def test_modules_may_use_the_same_names_and_see_only_what_they_import(tmp_path, browser):
    text = bundled(
        tmp_path,
        main='import { size } from "./a.js";\n'
        'import {\n  size as other,\n  seen,\n} from "./b.js";\n'
        'import { runs } from "./c.js";\n'
        "const SIZE = 3;\n"
        "export function render() { return [size(), other(), SIZE, seen(), runs]; }",
        a='import { runs } from "./c.js";\nconst SIZE = 1, hidden = runs.push("a");\n'
        "export const size = () => SIZE; // No line end",
        b="const SIZE = 2;\nexport const size = () => SIZE;\n"
        "export const seen = () => [typeof hidden, typeof render];",
        c="export const runs = await Promise.resolve([]);",
    )
    page = browser.new_page()
    found = page.evaluate(
        """async (text) => {
          const blob = new Blob([text], { type: "text/javascript" });
          return (await import(URL.createObjectURL(blob))).render();
        }""",
        text,
    )
    page.close()
    assert found == [1, 2, 3, ["undefined", "undefined"], ["a"]]


@pytest.mark.parametrize(
    ("main", "other", "complaint"),
    [
        ('import { b } from "./other.js";', "export const a = 1;", "imports b, which"),
        ('import { a } from "./other.js";', 'import { b } from "./main.js";', "import each other"),
        ('import * as all from "./other.js";', "", "cannot be bundled"),
        ('import { a } from "https://example.org/a.js";', "", "cannot be bundled"),
        ("export default 1;", "", "cannot be bundled"),
        ("export let changing = 1;", "", "cannot be bundled"),
    ],
)
def test_what_would_break_in_the_browser_is_refused(tmp_path, main, other, complaint):
    with pytest.raises(ValueError, match=complaint):
        bundled(tmp_path, main=main, other=other)
