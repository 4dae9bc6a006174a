// What the reader has changed in the chapters, as the address's key `figures`, and back.
// An item is chapter_control_value, or chapter_example_point_x_y.

const FURTHEST = 1e6; // Metres.

export function itemsOf({ place, about, values, moves }) {
  const set = Object.entries(values).filter(([name, value]) => value !== about.values[name]);
  const moved = Object.entries(moves).flatMap(([example, points]) => Object.entries(points).map(([point, at]) => [example, point, ...at]));
  return [...set, ...moved].map((parts) => [place + 1, ...parts].join("_"));
}

// A chapter's values and moves. An item that does not fit the chapter is passed over.
export function settingsIn(text, about, place) {
  const own = { values: { ...about.values }, moves: {} };
  for (const [chapter, name, ...rest] of (text ?? "").split(",").map((item) => item.split("_"))) {
    const numbers = rest.map(parseFloat);
    if (Number(chapter) !== place + 1 || !numbers.every((value) => Math.abs(value) <= FURTHEST)) continue;
    const [first, ...at] = numbers;
    const control = about.controls.find((one) => one.name === name);
    if (control && numbers.length === 1) {
      const { low = 0, high = control.options.length - 1, logarithmic } = control;
      own.values[name] = Math.min(Math.max(logarithmic ? first : Math.round(first), low), high);
    } else if (/^\d$/.test(name) && at.length === 2 && about.movable[name]?.includes(first)) (own.moves[name] ??= {})[first] = at;
  }
  return own;
}
