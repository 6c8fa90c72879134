// Work in progress, kept by the browser across reloads. All pages on the disk may share one store, hence the keys.

/** What was last kept under the key, or null. */
export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`lp-tracker:${key}`));
  } catch {
    return null;
  }
}

/** Whether the browser took it. One that blocks site data, or is full, does not. */
export function keep(key, value) {
  try {
    localStorage.setItem(`lp-tracker:${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** The keys in use that start so. */
export function keptKeys(start) {
  try {
    const own = Object.keys(localStorage).filter((key) => key.startsWith(`lp-tracker:${start}`));
    return own.map((key) => key.slice("lp-tracker:".length));
  } catch {
    return [];
  }
}
