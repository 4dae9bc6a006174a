// Stands in for the server in a saved page: answers the frame cache from what ui/saved/frames.py packed.
import { unpack } from "../kit/wire.js";

const inflated = (text) => new Response(new Blob([unpack(text, Uint8Array)]).stream().pipeThrough(new DecompressionStream("deflate")));

export class SavedFrames {
  constructor({ opening, pages, first, last }) {
    Object.assign(this, { opening, pages, first, last });
  }

  // The first answer, which has no pages yet.
  async open() {
    const { points, ...answer } = await inflated(this.opening).json();
    [this.points, this.pageSize] = [points, answer.run.pageSize];
    const here = Math.floor(answer.step / this.pageSize);
    return { ...answer, ...(await this.answer({ pages: [here - 1, here, here + 1] })) };
  }

  // A request without pages asks for the step that looks at a point.
  async answer({ pages, point }) {
    if (pages) return { revision: 0, pages: await Promise.all(pages.map((number) => this.page(number))) };
    const gap = (i) => Math.abs(this.points[i] - point);
    const step = this.first + this.points.reduce((best, _, i) => (gap(i) < gap(best) ? i : best), 0);
    return { step, ...(await this.answer({ pages: [Math.floor(step / this.pageSize)] })) };
  }

  // A page that was not saved is empty, and no jump leads to one.
  async page(number) {
    if (!this.pages[number]) return { number, frames: [], xy: [] };
    const [words, coordinates] = this.pages[number].map(inflated);
    const page = await words.json();
    for (const { next } of page.frames.flatMap((frame) => [frame, frame.question ?? frame])) {
      for (const name in next) if (next[name] > this.last) next[name] = null;
    }
    return { ...page, xy: new Float64Array(await coordinates.arrayBuffer()) };
  }
}
