// Keeps keys in the page's address, without adding to the history.

const REST_MS = 150; // Safari refuses more than a hundred changes in ten seconds.

export class Address {
  constructor() {
    this.pending = null;
    this.resting = false;
  }

  // A value of null removes its key. Other keys stay as they are.
  set(keys) {
    this.pending = { ...this.pending, ...keys };
    if (!this.resting) this.write();
  }

  write() {
    this.resting = Boolean(this.pending);
    if (!this.pending) return;
    history.replaceState(history.state, "", addressWith(this.pending));
    this.pending = null;
    setTimeout(() => this.write(), REST_MS);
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
