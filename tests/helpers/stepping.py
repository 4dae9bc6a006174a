"""Reads and drives the step view."""

import numpy as np
import pyproj
from measure import GEOD
from playwright.sync_api import expect

TO_GROUND = pyproj.Transformer.from_crs(3857, 4326, always_xy=True)
SETTLED = """async () => {
  const view = () => tv.view("step-map");
  const ranges = () => JSON.stringify([view().model.x_range.start, view().model.y_range.end]);
  for (let before; before !== ranges(); ) {
    before = ranges();
    for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame);
  }
}"""


class Stepper:
    def __init__(self, visit):
        self.visit, self.page = visit, visit.page
        self.root = self.page.locator(".theatre")
        self.narration = self.page.locator(".tv-narration")
        self.page.wait_for_function(
            "window.Bokeh?.index && tv.view('step-map') && tv.data('step-map', 'marks').x.length"
        )

    def __getattr__(self, name):
        """step, point and verdict, as shown."""
        value = self.root.get_attribute(f"data-{name}")
        return int(value) if value.isdigit() else value

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def expect(self, **shown):
        for name, value in shown.items():
            expect(self.root).to_have_attribute(f"data-{name}", str(value))

    def seek(self, step):
        self.page.get_by_label("Step", exact=True).fill(str(step))
        self.expect(step=step)
        self.settle()

    def settle(self):
        self.page.evaluate(SETTLED)

    def layer(self, name):
        return self.page.evaluate("(name) => tv.data('step-map', name)", name)

    def drawn(self, role):
        """The (n, 2) map coordinates of each shape that has a role."""
        found = []
        for name in ("areas", "lines", "marks"):
            data = self.layer(name)
            xs, ys = (data["x"], data["y"]) if name == "marks" else (data["xs"], data["ys"])
            rows = zip(data["role"], xs, ys, strict=True)
            found += [np.column_stack([x, y]) for its_role, x, y in rows if its_role == role]
        return found

    def ranges(self):
        self.settle()
        return self.page.evaluate(
            "['x', 'y'].map((a) => tv.view('step-map').model[a + '_range']).flatMap((r) => [r.start, r.end])"  # noqa: E501
        )

    def everything(self):
        layers = [self.layer(name) for name in ("areas", "lines", "marks", "labels")]
        return self.ranges(), layers, self.page.locator(".story").inner_text()

    def pixel(self, x, y):
        self.settle()
        return self.page.evaluate("([x, y]) => tv.pixel('step-map', x, y)", [x, y])

    def type_into(self, label, value):
        box = self.page.get_by_role("spinbutton", name=label)
        box.fill(str(value))
        box.press("Enter")


def metres_from(lon, lat, drawn):
    """Ground distances and bearings from a position to points on a Web Mercator map."""
    lons, lats = TO_GROUND.transform(*drawn.T)
    bearings, _, distances = GEOD.inv(
        np.full(len(drawn), lon), np.full(len(drawn), lat), lons, lats
    )
    return distances, bearings
