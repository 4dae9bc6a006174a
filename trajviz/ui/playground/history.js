// The points of a drawn track, with undo, redo and reset.

const samePoints = (a, b) => `${a}` === `${b}`;

export class EditHistory {
  constructor() {
    Object.assign(this, { points: null, first: null, past: [], future: [], gesture: null });
  }

  // Another drawing starts another history.
  begin(points) {
    if (this.points && samePoints(points, this.points)) return;
    Object.assign(this, { points, first: points, past: [], future: [], gesture: null });
  }

  // The changes of one gesture, such as a drag, are undone together.
  change(points, gesture = null) {
    if (gesture === null || gesture !== this.gesture) this.past.push(this.points);
    Object.assign(this, { points, gesture, future: [] });
  }

  // Whether there is anything to undo, to redo, and to reset.
  get options() {
    return [this.past.length > 0, this.future.length > 0, !samePoints(this.points, this.first)];
  }

  // These three return the first point that changed, or null if none did.
  undo() {
    return this.travel(this.past, this.future);
  }

  redo() {
    return this.travel(this.future, this.past);
  }

  reset() {
    if (samePoints(this.points, this.first)) return null;
    this.future = [this.first];
    return this.redo();
  }

  travel(from, to) {
    if (!from.length) return null;
    const before = this.points;
    to.push(before);
    [this.points, this.gesture] = [from.pop(), null];
    const changed = this.points.findIndex((point, i) => !samePoints(point, before[i]));
    return changed < 0 ? this.points.length - 1 : changed;
  }
}
