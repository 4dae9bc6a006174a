// The page's address. The server says most of its keys; ui/shell/address.py lists those that the
// scripts keep. Writing it adds nothing to the history.

// A change waits this long: the map is painted first, and Safari refuses over ten changes a second.
const DELAY_MS = 110;

class Address {
  // One that is not the page's own only remembers.
  constructor(isOwn) {
    Object.assign(this, { isOwn, keys: new Map(new URLSearchParams(isOwn ? location.search : "")), watchers: [], timer: null });
  }

  get(key) {
    return this.keys.get(key) ?? null;
  }

  // A key's finite numbers, if it has just so many.
  numbers(key, count) {
    const numbers = this.get(key)?.split(",").map(parseFloat);
    return numbers?.length === count && numbers.every(Number.isFinite) ? numbers : null;
  }

  // A value of null removes its key. Other keys stay as they are.
  set(changes) {
    for (const [key, value] of Object.entries(changes)) {
      if (value == null) this.keys.delete(key);
      else this.keys.set(key, `${value}`);
    }
    if (this.isOwn) this.timer ??= setTimeout(() => this.write(), DELAY_MS);
  }

  write() {
    this.timer = null;
    if (this.href !== location.href) history.replaceState(history.state, "", this.href);
  }

  get href() {
    const url = new URL(location.href);
    url.search = new URLSearchParams([...this.keys]).toString().replaceAll("%2C", ",");
    return url.href;
  }

  // Removes keys that no longer apply, and tells the parts that go by them.
  forget(keys) {
    const held = keys.filter((key) => this.keys.has(key));
    this.set(Object.fromEntries(held.map((key) => [key, null])));
    for (const [key, act] of this.watchers) if (held.includes(key)) act();
  }

  onForget(key, act) {
    this.watchers.push([key, act]);
  }
}

// Each part of a page is a bundle of its own, and all share the one address.
export const addressOf = (ownsPage) => (ownsPage ? (globalThis.tvAddress ??= new Address(true)) : new Address(false));

// A map's view, as the text of a key, and back.
export function viewText({ x, y, scale }) {
  const digits = Math.min(Math.max(Math.ceil(2 - Math.log10(scale)), 0), 20);
  return `${[+x.toFixed(digits), +y.toFixed(digits), +scale.toPrecision(6)]}`;
}

export function viewIn(address, key) {
  const [x, y, scale] = address.numbers(key, 3) ?? [];
  return scale > 1e-12 && Math.max(Math.abs(x), Math.abs(y), scale) < 1e15 ? { x, y, scale } : null;
}

// Keeps a list's choice under a key, unless it is the usual one.
export function keepChoice(address, key, list) {
  const usual = list.value;
  if ([...list.options].some(({ value }) => value === address.get(key))) list.value = address.get(key);
  list.addEventListener("change", () => address.set({ [key]: list.value === usual ? null : list.value }));
}
