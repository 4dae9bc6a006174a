// Reads what plots/wire.py wrote.

// A number names one of a message's `parts`.
export function unpack(text, Type = Float64Array, parts = []) {
  if (typeof text === "number") return new Type(parts[text]);
  if (Uint8Array.fromBase64) return new Type(Uint8Array.fromBase64(text).buffer);
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

// A frame with its [first, count] ranges replaced by the positions in `xy`.
export function unpackFrame(frame, xy) {
  const points = ([first, count]) => Array.from({ length: count }, (_, i) => [xy[2 * (first + i)], xy[2 * (first + i) + 1]]);
  return {
    ...frame,
    shapes: frame.shapes.map(([role, range, curved]) => ({ role, points: points(range), curved })),
    labels: frame.labels.map(([role, text, range, bearing, farText]) => {
      const [at, seenFrom] = points(range);
      return { role, text, at, bearing, farText, seenFrom };
    }),
    needed: points(frame.needed),
    wanted: points(frame.wanted),
    segment: points(frame.segment),
    question: frame.question && unpackFrame(frame.question, xy),
  };
}

