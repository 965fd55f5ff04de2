// Over HTTP/1.1 a browser allows six connections to a server. A window's event stream holds one, and its MP4 another.
// Three such windows would leave none for a command, so they tell each other what they need.

const MOST_HELD = 5;
const ANNOUNCE_MS = 1000;
const FORGET_MS = 3500;

/**
 * Returns a function that says whether the windows in sight need too many connections to have event streams.
 * @param {() => boolean} playsMP4
 */
export function watchNeighbours(playsMP4) {
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (["h2", "h3"].includes(navigation?.nextHopProtocol)) return () => false;
  const channel = new BroadcastChannel("camtap-connections");
  const ownName = Math.random();
  const ownNeed = () => (playsMP4() ? 2 : 1);
  /** @type {Map<number, {need: number, heard: number}>} */
  const others = new Map();
  channel.addEventListener("message", ({ data }) => others.set(data.name, { need: data.need, heard: performance.now() }));
  setInterval(() => {
    if (!document.hidden) channel.postMessage({ name: ownName, need: ownNeed() });
    for (const [name, { heard }] of others) if (performance.now() - heard > FORGET_MS) others.delete(name);
  }, ANNOUNCE_MS);
  return () => [...others.values()].reduce((sum, { need }) => sum + need, ownNeed()) > MOST_HELD;
}
