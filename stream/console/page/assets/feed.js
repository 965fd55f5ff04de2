// The live state: an event stream while the page is in sight, and a slow poll while it is not.
// A browser allows six connections to a server, which hidden tabs of other cameras would use up.

import { get } from "./api.js";

const SILENCE_MS = 4000;
const CHECK_MS = 1000;

/**
 * Follows the server's state for good, through restarts and network faults.
 * @param {(state: import("./types.js").State) => void} onState
 * @param {() => void} onLost
 * @param {() => boolean} isCrowded tells that other windows need the connection, so that this one must poll too
 */
export function followState(onState, onLost, isCrowded) {
  /** @type {EventSource | null} */
  let events = null;
  let heard = performance.now();
  let polling = false;
  const mayListen = () => !document.hidden && !isCrowded();

  /** @param {import("./types.js").State} state */
  function accept(state) {
    heard = performance.now();
    onState(state);
  }

  function close() {
    events?.close();
    events = null;
  }

  function listen() {
    events = new EventSource("api/events");
    events.addEventListener("state", (event) => accept(JSON.parse(event.data)));
    events.addEventListener("error", close);
  }

  // Unlike an event stream, a request tells a stopped server from a changed token or a full house.
  async function poll() {
    polling = true;
    const state = await get("state").catch(() => null);
    polling = false;
    if (!state) return onLost();
    accept(state);
    if (mayListen() && !events) listen();
  }

  function check() {
    const silent = !document.hidden && performance.now() - heard > SILENCE_MS;
    if (silent) onLost();
    if (silent || !mayListen()) close();
    if (!events && !polling) poll();
  }

  document.addEventListener("visibilitychange", () => {
    heard = performance.now();
    check();
  });
  setInterval(check, CHECK_MS);
  check();
}
