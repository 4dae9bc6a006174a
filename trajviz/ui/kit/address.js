// Keeps keys in the page's address, without adding to the history.

// A change waits this long: the map is painted first, and Safari refuses over ten changes a second.
const DELAY_MS = 110;

export class Address {
  constructor() {
    this.pending = null;
  }

  // A value of null removes its key. Other keys stay as they are.
  set(keys) {
    if (!this.pending) setTimeout(() => this.write(), DELAY_MS);
    this.pending = { ...this.pending, ...keys };
  }

  write() {
    history.replaceState(history.state, "", addressWith(this.pending));
    this.pending = null;
  }
}

export function addressWith(keys) {
  const url = new URL(location.href);
  for (const [key, value] of Object.entries(keys)) {
    if (value == null) url.searchParams.delete(key);
    else url.searchParams.set(key, value);
  }
  url.search = url.searchParams.toString().replaceAll("%2C", ",");
  return url.href;
}
