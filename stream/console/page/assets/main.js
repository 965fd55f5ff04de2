// Joins the parts of the console to the server's state.

import { get } from "./api.js";
import { CameraPanel } from "./camera.js";
import { find, setPressed } from "./dom.js";
import { followState } from "./feed.js";
import { MeasurePanel } from "./measure.js";
import { watchNeighbours } from "./neighbours.js";
import { Player } from "./player.js";
import { Regions } from "./regions.js";
import { SettingsPanel } from "./settings.js";
import { Stage } from "./stage.js";
import { showStatus } from "./status.js";
import { Trend } from "./trend.js";

/** @import { Access, State } from "./types.js" */

// On a slow machine, building the panels doubles the time to the first picture. They wait for it, up to this long.
const HEAD_START_MS = 500;

const video = find("video", HTMLVideoElement);
const player = new Player(video, onPicture);
const regions = new Regions();
const stage = new Stage(regions);
const measure = new MeasurePanel(regions);
const settings = new SettingsPanel();
const camera = new CameraPanel();
const trend = new Trend();

/** @type {Access} */
let access = { role: "view", unsafe_commands: false };
/** @type {State | undefined} */
let latest;
let reachable = false;
let accessAsked = false;
let panelsDue = performance.now() + HEAD_START_MS;

/** @param {State} state */
function onState(state) {
  if (latest && latest.started !== state.started) {
    player.restart();
    accessAsked = false;
  }
  latest = state;
  reachable = true;
  if (!accessAsked) askAccess();
  const editable = access.role === "control";
  player.expectFrames(state.signal === "live");
  regions.sync(state.regions);
  showStatus(state, player);
  stage.update(state, editable);
  if (state.signal === "live" && performance.now() < panelsDue) return;
  measure.update(state, editable);
  settings.update(editable, state.scale);
  camera.update(state, access);
  trend.update(state);
}

function onPicture() {
  if (latest && reachable) showStatus(latest, player);
  video.requestVideoFrameCallback?.(() => { panelsDue = 0; });
}

async function askAccess() {
  accessAsked = true;
  try {
    access = await get("access");
    find("#role-badge").hidden = access.role === "control";
  } catch {
    accessAsked = false;
  }
}

// Old figures must not pass for live ones, any more than an old picture.
function onLost() {
  reachable = false;
  player.expectFrames(false);
  showStatus(undefined, player);
  settings.update(false);
  if (!latest) return;
  const blank = { ...latest, measurement: undefined, centroid: undefined, scale: undefined, readings: [] };
  stage.update(blank, false);
  measure.update(blank, false);
}

// On a wide screen the Measure panel has a column of its own, and no tab.
function setUpTabs() {
  const wide = matchMedia("(width >= 1200px) and (height >= 480px)");
  const tabs = [...find("#tabs").querySelectorAll("button")];
  /** @param {string | undefined} chosen */
  function show(chosen) {
    for (const tab of tabs) {
      const { panel } = tab.dataset;
      tab.hidden = wide.matches && panel === "measure";
      setPressed(tab, panel === chosen);
      find(`#${panel}`).hidden = panel !== chosen && !tab.hidden;
    }
  }
  const showFirst = () => show(wide.matches ? "settings" : "measure");
  for (const tab of tabs) tab.addEventListener("click", () => show(tab.dataset.panel));
  wide.addEventListener("change", showFirst);
  showFirst();
}

setUpTabs();
followState(onState, onLost, watchNeighbours(() => player.connection?.name === "MP4"));
