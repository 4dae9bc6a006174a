// What the browser remembers. It may refuse, above all to a saved file; nothing is then kept.

function attempt(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

// `kind` is "localStorage", or for this tab alone "sessionStorage". Keeping null forgets.
export function stored(kind, key) {
  return {
    read: () => attempt(() => globalThis[kind].getItem(key)),
    keep: (text) => attempt(() => (text === null ? globalThis[kind].removeItem(key) : globalThis[kind].setItem(key, text))),
  };
}
