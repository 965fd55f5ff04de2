// Requests to the JSON API. Every URL is relative, as the console may be mounted under any path.

const READ_TIMEOUT_MS = 10_000;
// Longer than the server waits for a camera, so that its reason arrives first.
const TIMEOUT_MS = 75_000;

/**
 * Fetches, and turns a refusal into an error that carries the server's reason.
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS), ...options }).catch(() => {
    throw new Error("The server does not answer.");
  });
  if (response.ok) return response;
  // The token has changed: the same address now gives the sign-in form. WHEP alone may be refused by a proxy's fault.
  if (response.status === 401 && url !== "whep") location.reload();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `The server answered ${response.status} ${response.statusText}.`);
}

/**
 * @param {string} route
 * @returns {Promise<any>}
 */
export async function get(route) {
  return (await request(`api/${route}`, { signal: AbortSignal.timeout(READ_TIMEOUT_MS) })).json();
}

/**
 * @param {"POST" | "PUT" | "PATCH" | "DELETE"} method
 * @param {string} route
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function send(method, route, body) {
  const headers = { "Content-Type": "application/json" };
  return (await request(`api/${route}`, { method, headers, body: JSON.stringify(body) })).json();
}

/**
 * Saves a file under the server's name for it. A plain link would save a refusal as the file.
 * @param {string} route
 */
export async function download(route) {
  const response = await request(`api/${route}`);
  const link = document.createElement("a");
  link.download = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1] ?? route;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Wraps a task so that one call runs at a time, and of those that wait only the newest.
 * A dragged slider or a moving pointer then never builds up a queue.
 * @template T
 * @param {(value: T) => Promise<void>} task
 * @param {number} pauseMs the least time between calls
 * @returns {(value: T) => void}
 */
export function newestOnly(task, pauseMs) {
  /** @type {T[]} */
  let waiting = [];
  let running = false;
  return async (value) => {
    waiting = [value];
    if (running) return;
    running = true;
    try {
      while (waiting.length > 0) {
        const pause = new Promise((resolve) => setTimeout(resolve, pauseMs));
        await task(/** @type {T} */ (waiting.pop()));
        await pause;
      }
    } finally {
      running = false;
    }
  };
}
