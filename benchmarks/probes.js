// Stopwatches that run inside the page, so that the test driver's own delays are left out.
window.probes = (() => {
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

  function find(selector, root = document) {
    let found = root.querySelector(selector);
    for (const node of root.querySelectorAll("*")) found ??= node.shadowRoot && find(selector, node.shadowRoot);
    return found;
  }

  // Resolves at the first repaint of a map after `read()` has changed.
  function repaintAfterChange(map, read) {
    const [before, { repainted }] = [read(), tv.view(map)];
    return new Promise((resolve) => {
      const look = () => read() !== before && (repainted.disconnect(look), resolve());
      repainted.connect(look);
    });
  }

  async function time(values, act, finished) {
    const times = [];
    for (const value of values) {
      await pause(400);
      const [done, start] = [finished(), performance.now()];
      act(value);
      await done;
      await pause(0); // The browser hands the frame to the screen before it runs this.
      times.push(performance.now() - start);
    }
    return times;
  }

  function timeZetas(zetas, map, read) {
    const box = find("input[type=number]");
    const type = (zeta) => ((box.value = zeta), box.dispatchEvent(new Event("change")));
    return time(zetas, type, () => repaintAfterChange(map, read));
  }

  return {
    bareRoundTrips(count) {
      const [button, read] = [find("button"), () => find("pre").textContent];
      async function changed() {
        for (const before = read(); read() === before; ) await new Promise(requestAnimationFrame);
      }
      return time(Array(count), () => button.click(), changed);
    },
    // Milliseconds since the request, once an element is there and has been painted.
    async firstSight(selector) {
      while (!find(selector)) await pause(10);
      await new Promise(requestAnimationFrame);
      await pause(0);
      return performance.now();
    },
    seeks(count) {
      const [scrubber, root] = [find("[aria-label=Step]"), find(".theatre")];
      const steps = Array.from({ length: count }, (_, i) => Math.floor(((0.618 * (i + 1)) % 1) * scrubber.max));
      const seek = (step) => ((scrubber.value = step), scrubber.dispatchEvent(new Event("input")));
      return time(steps, seek, () => repaintAfterChange("step-map", () => root.dataset.step));
    },
    steps(count) {
      const [next, root] = [find("[aria-label=Next]"), find(".theatre")];
      return time(Array(count), () => next.click(), () => repaintAfterChange("step-map", () => root.dataset.step));
    },
    zetas(zetas) {
      const source = tv.view("step-map").model.renderers.at(-1).data_source;
      return timeZetas(zetas, "step-map", () => source.data);
    },
    compareZetas(zetas) {
      const maps = [...Bokeh.index.all_views()].filter((view) => view.frame && /^compare-/.test(view.model.name));
      const { name, renderers } = maps.at(-1).model;
      return timeZetas(zetas, name, () => renderers.find((layer) => layer.name === "output").data_source.data);
    },
  };
})();
