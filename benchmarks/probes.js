// Stopwatches that run inside the page, so that the test driver's own delays are left out.
/* global tv -- from the tests' harness */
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
    // A point of Learn's figure is nudged up and down, until the figure that answers has been painted.
    drags(count) {
      const [root, handle] = [find(".tv-learn"), find(".handle")];
      const nudge = (key) => handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
      async function drawn() {
        do await new Promise(requestAnimationFrame);
        while (root.ariaBusy === "true");
      }
      return time(Array.from({ length: count }, (_, i) => (i % 4 < 2 ? "ArrowUp" : "ArrowDown")), nudge, drawn);
    },
    async openCompare() {
      const start = performance.now();
      find("#tab-compare").click();
      return (await this.firstSight(".tv-compare[data-maps]:not([data-maps=''])")) - start;
    },
    // The time until there is a file to download, and the pauses between changes of its notice.
    async openExport() {
      const times = [performance.now()];
      find("#tab-export").click();
      await this.firstSight(".tv-export");
      const root = find(".tv-export");
      for (let said; root.ariaBusy !== "false"; await pause(10)) {
        const { textContent } = root.querySelector(".notice");
        if (textContent !== said) times.push(performance.now());
        said = textContent;
      }
      times.push(performance.now());
      return [times.at(-1) - times[0], times.slice(1).map((time, i) => time - times[i])];
    },
    // For each ζ, the time until the maps show it, and until the table does.
    async compareZetas(zetas) {
      const [box, { dataset }, times] = [find("input[type=number]"), find(".tv-compare"), []];
      const { name } = [...Bokeh.index.all_views()].findLast((view) => view.frame && /^compare-/.test(view.model.name)).model;
      for (const zeta of zetas) {
        await pause(400);
        const [painted, start] = [repaintAfterChange(name, () => Number(dataset.maps) === zeta), performance.now()];
        box.value = zeta;
        box.dispatchEvent(new Event("change"));
        await painted;
        await pause(0);
        const maps = performance.now() - start;
        while (Number(dataset.figures) !== zeta) await pause(10);
        times.push([maps, performance.now() - start]);
      }
      return times;
    },
  };
})();
