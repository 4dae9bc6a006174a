"""Every algorithm that the sidebar offers can be chosen there, and stepped."""

from playwright.sync_api import expect
from stepping import Stepper

import trajviz
from trajviz.algorithms.registry import ALGORITHMS

NAMES = {algorithm.label: name for name, algorithm in ALGORITHMS.items()}


def test_each_is_picked_in_turn_and_steps(visit):
    (ferry,) = trajviz.load_sample("ferry_ny")
    view = Stepper(visit(sample="ferry_ny"))
    page = view.page
    algorithms = page.get_by_label("Algorithm", exact=True)
    labels = algorithms.locator("option").all_inner_texts()
    assert "SQUISH-E" in labels
    for label in [*labels[1:], labels[0]]:
        algorithms.select_option(label=label)
        page.wait_for_url(f"**algorithm={NAMES[label]}&**")
        rule = ALGORITHMS[NAMES[label]].rule_for("line")
        segments = len(trajviz.trace(ferry, 40, algorithm=NAMES[label], distance=rule).result) - 1
        expect(page.locator(".summary")).to_contain_text(f"become {segments:,} segments")
        expect(view.root).to_have_attribute("aria-busy", "false")
        view.seek(45)  # This is beyond the first page of frames.
        view.press("Next")
        view.expect(step=46)
        expect(view.narration).not_to_be_empty()
        expect(page.locator(".tv-problem")).to_be_hidden()
