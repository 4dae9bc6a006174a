// The frames that the browser holds. It fetches them ahead, so that a step needs no server.
import { Polyline } from "../kit/polyline.js";
import { unpack, unpackFrame } from "../kit/wire.js";

const PAGES_AHEAD = 6;
const PAGES_AT_ONCE = 2; // Making more would hold up the next change, and other visitors.
const PAGES_KEPT = 300;

export class FrameCache {
  // `send` posts a request to the server, or to what stands in for it in a saved page.
  // `onAnswer` hears what has arrived.
  constructor(send, onAnswer) {
    Object.assign(this, { send, onAnswer });
    this.revision = this.newestRevision = 0;
    this.askedRevision = 0; // The newest when the latest request was sent.
    this.track = this.run = null;
    this.pages = new Map();
    this.place = { point: 0, verdict: "" }; // What to come back to when the run changes.
    this.wanted = [];
    this.tasks = {}; // More for the next request to carry.
    this.asking = this.seeking = false;
  }

  receive(parts) {
    this.take(JSON.parse(parts[0]), parts);
  }

  take(answer, parts) {
    if (answer.measures) {
      if (answer.revision !== this.revision) return;
      this.takeMeasures(answer.measures, parts);
      return this.onAnswer(answer);
    }
    this.revision = answer.revision;
    if (answer.track) this.track = { ...answer.track, line: new Polyline(unpack(answer.track.points, Float64Array, parts)) };
    if (answer.run) {
      const { output, vertexRows, made, fates } = answer.run;
      this.run = {
        ...answer.run,
        output: new Polyline(unpack(output, Float64Array, parts)),
        vertexRows: unpack(vertexRows, Int32Array, parts),
        made: unpack(made, Uint8Array),
        fates: unpack(fates, Uint8Array, parts),
      };
      this.takeMeasures(answer.run, parts);
      this.pages.clear();
      this.wanted = [];
    }
    for (const { number, frames, coordinates, xy = unpack(coordinates) } of answer.pages) {
      if (this.pages.size >= PAGES_KEPT) this.pages.delete(this.pages.keys().next().value);
      this.pages.set(number, { frames, xy });
    }
    this.asking = false;
    this.onAnswer(answer);
    this.ask();
  }

  // The request has failed, and asking the same again would too. A change made meanwhile may not.
  giveUp() {
    this.asking = false;
    this.wanted = [];
    if (this.newestRevision === this.askedRevision) this.newestRevision = this.revision;
    this.ask();
  }

  // On a long track these come after the rest of the run.
  takeMeasures({ summary, lost }, parts) {
    const [{ run }, points] = [this, unpack(lost, Int32Array, parts)];
    for (const point of points) run.fates[point] |= run.lostFlag;
    Object.assign(run, { summary, layers: points.length ? [...run.layers, "lost"] : run.layers });
  }

  // The frame of a step with its positions filled in, or null if its page has yet to come.
  frame(step) {
    const page = this.pages.get(this.pageOf(step));
    const frame = page?.frames[step % this.run.pageSize];
    return frame ? unpackFrame(frame, page.xy) : null;
  }

  pageOf(step) {
    return Math.floor(step / this.run.pageSize);
  }

  // The two pages that the strip chart shows at a step.
  pagesRound(step) {
    const last = this.pageOf(this.run.steps - 1);
    const first = Math.max(Math.min(this.pageOf(step - this.run.pageSize / 2), last - 1), 0);
    return first < last ? [first, first + 1] : [first];
  }

  // Fetch what a step needs at once, and well ahead of it when the supply runs low.
  prepare(step, jumps = []) {
    const [here, last] = [this.pageOf(step), this.pageOf(this.run.steps - 1)];
    const missing = (pages) => pages.filter((page) => page >= 0 && page <= last && !this.pages.has(page));
    const from = (first, count) => Array.from({ length: count }, (_, i) => first + i);
    const [earlier, ahead] = [this.wanted, missing(from(here - 2, PAGES_AHEAD + 3))];
    this.wanted = missing(this.pagesRound(step));
    if (!this.wanted.length) {
      const soon = missing([...from(here - 1, 4), ...jumps.flatMap((jump) => this.pagesRound(jump))]);
      if (soon.length || ahead.some((page) => earlier.includes(page))) this.wanted = [...new Set([...soon, ...ahead])];
    }
    this.ask();
  }

  // The step that reads a point, if it is held here. If not, the server's answer will name it.
  findPoint(point) {
    let nearest = null;
    for (const { frames } of this.pages.values()) {
      for (const frame of frames) {
        if (!nearest || Math.abs(frame.point - point) < Math.abs(nearest.point - point)) nearest = frame;
      }
    }
    if (nearest.point === point) return nearest.step;
    [this.place, this.seeking] = [{ point, verdict: "" }, true];
    this.ask();
    return null;
  }

  // Replaces a drawn track's points, and goes to one of them.
  edit(drawing, point) {
    [this.tasks.drawing, this.place, this.seeking] = [drawing, { point, verdict: "" }, true];
    this.ask();
  }

  get busy() {
    return this.asking || this.seeking;
  }

  expect(revision) {
    this.newestRevision = revision;
    this.ask();
  }

  // One request is on its way at a time, so a dragged slider cannot build a queue.
  ask() {
    const pages = this.seeking ? null : this.wanted.filter((page) => !this.pages.has(page)).slice(0, PAGES_AT_ONCE);
    const isIdle = pages?.length === 0 && this.revision >= this.newestRevision && !Object.keys(this.tasks).length;
    if (this.asking || isIdle) return;
    this.askedRevision = this.newestRevision;
    this.send({ revision: this.revision, track: this.track.number, ...this.place, pages, ...this.tasks });
    [this.asking, this.seeking, this.tasks] = [true, false, {}];
  }
}
