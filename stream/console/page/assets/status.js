// What state the camera and the link are in: the masthead, the curtain over the picture and the footer.

import { changeDetector, find, make, setText } from "./dom.js";
import { BLANK, bitRate, fixed } from "./format.js";

/** @import { Player } from "./player.js" */
/** @import { State } from "./types.js" */

const RISING_MS = 5000;
const RESTART_SHOWN_MS = 60_000;
const POSITIONS_UNKNOWN = "cannot tell where the measured pixels lie in this video: flip, crop or add borders before thermalmeasure";

const noticesChanged = changeDetector();

/** @type {Map<string, {cell: HTMLElement, count?: number, roseAt: number}>} */
const figures = new Map();

/**
 * @param {State | undefined} state undefined while the server cannot be reached
 * @param {Player} player
 * @returns {[title: string, tone: string, detail?: string]}
 */
function verdict(state, player) {
  if (!state) return ["Server unreachable", "bad", "Reconnecting…"];
  if (state.signal === "unplugged") return ["Camera unplugged", "bad", "The picture returns by itself when the camera does."];
  if (state.signal === "no-signal") return ["No signal", "warn", "No frames are arriving. Check the camera's power, its cable and the interface."];
  if (player.resting) return ["Paused", "warn", "The picture returns when this tab is in sight."];
  if (!player.playing) return ["Connecting", "warn", player.problem];
  return ["Live", "good"];
}

/**
 * @param {State | undefined} state
 * @param {Player} player
 */
export function showStatus(state, player) {
  const [title, tone, detail] = verdict(state, player);
  const badge = find("#signal-badge");
  setText(badge, title);
  badge.className = `badge lamp ${tone}`;
  find("#curtain").hidden = detail === undefined;
  setText(find("#curtain-title"), title);
  setText(find("#curtain-detail"), detail ?? "");
  find("#port-badge").hidden = state?.signal !== "live" || state.connected;

  const measurement = state?.measurement;
  const alarms = (measurement ? [measurement, ...measurement.regions] : []).filter(({ alarm }) => alarm !== "none");
  const alarmText = `Alarm: ${alarms.map(({ name }) => name).join(", ")}`;
  find("#alarm-badge").hidden = alarms.length === 0;
  find("#picture").classList.toggle("alarm", alarms.length > 0);
  setText(find("#alarm-badge"), alarmText);
  const tabTitle = [alarms.length > 0 && alarmText, tone !== "good" && title, state?.title, "camtap"].filter(Boolean).join(" · ");
  if (document.title !== tabTitle) document.title = tabTitle;

  if (state) showCamera(state);
  showRestart(state);
  showNotices(state);
  showHealth(state, player);
}

/** @param {State | undefined} state */
function showNotices(state) {
  const measurement = state?.measurement;
  const suspended = measurement && [measurement, ...measurement.regions].some((result) => result.suspended);
  find("#suspended-badge").hidden = !suspended && state?.picture?.withheld !== "doubt";
  const notices = [...(state?.notices ?? []), ...(measurement && state.video?.unknown ? [POSITIONS_UNKNOWN] : [])];
  if (noticesChanged(notices)) find("#notices").replaceChildren(...notices.map((text) => make("li", {}, text)));
}

/** @param {State | undefined} state */
function showRestart(state) {
  const restart = state?.restart;
  const badge = find("#restart-badge");
  badge.hidden = !restart || (restart.ok && Date.parse(state.time) - Date.parse(restart.time) > RESTART_SHOWN_MS);
  if (!restart) return;
  setText(badge, `Camera may have restarted: settings ${restart.ok ? "sent again" : "not all restored"}`);
  badge.title = restart.text;
}

/** @param {State} state */
function showCamera({ title = "", picture }) {
  setText(find("#camera-name"), title);
  const facts = picture && [
    `${picture.width} × ${picture.height}`,
    picture.depth && `${picture.depth}-bit`,
    picture.unit === "celsius" && "radiometric",
  ];
  setText(find("#format"), facts?.filter(Boolean).join(" · ") ?? "");
}

/**
 * @param {State | undefined} state
 * @param {Player} player
 */
function showHealth(state, player) {
  const own = state?.streams[0];
  const { connection } = player;
  const delay = own && state.signal === "live" && player.playing ? connection?.delayAfter(own.delay_ms) : undefined;
  showFigure("Video", connection?.name);
  showFigure("Frame rate", own && `${fixed(own.frame_rate, 1)} fps`);
  const lowered = own?.target_bit_rate === own?.max_bit_rate ? "" : " (narrow link)";
  showFigure("Bit rate", own && bitRate(own.bit_rate) + lowered);
  showFigure("Delay", delay === undefined ? undefined : `${fixed(delay, 0)} ms`);
  showFigure("Damaged frames", state?.link?.damaged);
  showFigure("Dropped frames", state?.link?.dropped);
  showFigure("Resyncs", state?.link?.resyncs);
  if (state?.restart) showFigure("Camera restarts", state.restart.count);
  showFigure("Lost packets", state && connection?.lostPackets);
  showFigure("Viewers", state && String(state.streams.reduce((sum, { viewers }) => sum + viewers, 0)));
}

/**
 * @param {string} name
 * @param {string | number | undefined} value a number counts faults, and stands out while it rises
 */
function showFigure(name, value) {
  let figure = figures.get(name);
  if (!figure) {
    figure = { cell: make("dd"), roseAt: -Infinity };
    figures.set(name, figure);
    find("#health").append(make("div", {}, make("dt", {}, name), figure.cell));
  }
  if (typeof value === "number") {
    if (value > (figure.count ?? value)) figure.roseAt = performance.now();
    figure.count = value;
  }
  setText(figure.cell, String(value ?? BLANK));
  figure.cell.parentElement?.classList.toggle("rising", performance.now() - figure.roseAt < RISING_MS);
}
