// Long lines come cut down to the whole map. This asks for them again, for the part in view.
import { unpack } from "../kit/wire.js";

const MARGIN = 0.35; // Of the view, on each side, so that a short pan needs nothing new.
const CLOSER = 0.7; // A view that has shrunk to this share deserves more detail.
const MOST_BOLD_ROWS = 2500; // A part of a line with more is `dense`, and drawn plainly.
const ASK_MS = 120; // Between requests, while the view moves.

const boxSides = ([left, bottom, right, top]) => [right - left, top - bottom];
const boxShare = (box, of) => Math.max(...boxSides(box).map((side, i) => side / boxSides(of)[i]));
const boxWithin = (box, of) => box.every((edge, i) => (i < 2 ? edge >= of[i] : edge <= of[i]));
const boxGrown = (box) => box.map((edge, i) => edge + (i < 2 ? -MARGIN : MARGIN) * boxSides(box)[i % 2]);

// A layer of plots/compare_map.py. One that is only a part of its line says if it was `thinned` too.
function unpackLayer(layer = { x: "", y: "" }) {
  if (!layer.unpacked) {
    const [x, y, kinds] = [unpack(layer.x), unpack(layer.y), unpack(layer.kinds ?? "", Uint8Array)];
    const [rows, { thinned }] = [layer.rows == null ? null : unpack(layer.rows, Int32Array), layer];
    layer.unpacked = { x, y, kinds, rows, thinned, dense: thinned || rows?.length > MOST_BOLD_ROWS };
  }
  return layer.unpacked;
}

function unpackLayers(line, each) {
  const input = unpackLayer(line);
  each = each.map((run) => ({ line: unpackLayer(run.line), strays: unpackLayer(run.strays), far: unpackLayer(run.far) }));
  const isThinned = [input, ...each.flatMap(Object.values)].some((layer) => layer.thinned);
  return { input, each, isThinned };
}

export class Detail {
  constructor(ask) {
    Object.assign(this, { ask, asked: null, timer: null });
  }

  // New runs, or more about them: the `whole` map, and the `part` last asked for if it has come.
  take(serial, track, runs, isMeasured, part) {
    if (serial !== this.serial || isMeasured !== this.isMeasured) this.asked = null;
    // Patch points may lie outside the input's box.
    const boxes = [track, ...runs].map(({ box }) => box).filter(Boolean);
    const box = [Math.min, Math.min, Math.max, Math.max].map((pick, i) => pick(...boxes.map((one) => one[i])));
    Object.assign(this, { serial, isMeasured, box, whole: unpackLayers(track.line, runs), part: null });
    if (part) this.receive(part);
  }

  receive({ box, measured, line, each }) {
    this.part = { box, measured, ...unpackLayers(line, each) };
  }

  // The best layers there are for a view. If there could be better, they are asked for.
  layersFor(view) {
    const { whole, part } = this;
    if (!whole.isThinned || boxShare(view, this.box) > CLOSER) return this.want(null), whole;
    const box = boxGrown(view);
    const suits = (other) => other && boxWithin(view, other) && boxShare(box, other) > CLOSER;
    if (suits(part?.box) && part.measured === this.isMeasured) return part;
    if (!suits(this.asked)) this.want(box);
    return part && boxShare(view, part.box) < 1.5 ? part : whole;
  }

  // Only the newest wish of each short while is sent.
  want(box) {
    this.asked = box;
    if (!box && !this.sent) return this.rest();
    this.timer ??= setTimeout(() => {
      this.timer = null;
      this.ask({ view: (this.sent = this.asked) });
    }, ASK_MS);
  }

  rest() {
    clearTimeout(this.timer);
    this.timer = null;
  }
}
