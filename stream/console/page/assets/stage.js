// The picture with its toolbar, overlay and colour scale.

import { download } from "./api.js";
import { changeDetector, find, make, setPressed, setText, toast } from "./dom.js";
import { level, unitSymbol } from "./format.js";
import { drawOverlay, shownPart } from "./overlay.js";
import { Tools } from "./tools.js";

/** @import { Scale, State } from "./types.js" */

export class Stage {
  #canvas = find("#overlay", HTMLCanvasElement);
  #video = find("video", HTMLVideoElement);
  #viewport = find("#viewport");
  #snapshot = find("#snapshot", HTMLButtonElement);
  #markerButton = find("#markers", HTMLButtonElement);
  #coloursChanged = changeDetector();
  #markers = true;
  #regions;
  #tools;
  /** @type {State | undefined} */
  #state;

  /** @param {import("./regions.js").Regions} regions */
  constructor(regions) {
    this.#regions = regions;
    this.#tools = new Tools(regions);
    regions.addEventListener("change", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(this.#canvas);
    this.#snapshot.addEventListener("click", () => download("snapshot.png").catch(toast));
    this.#markerButton.addEventListener("click", () => {
      this.#markers = !this.#markers;
      setPressed(this.#markerButton, this.#markers);
      this.#draw();
    });
    const fullscreen = find("#fullscreen");
    fullscreen.hidden = !document.fullscreenEnabled;
    fullscreen.addEventListener("click", () => {
      (document.fullscreenElement ? document.exitFullscreen() : find("#stage").requestFullscreen()).catch(toast);
    });
  }

  /**
   * @param {State} state
   * @param {boolean} editable
   */
  update(state, editable) {
    this.#state = state;
    const { videoWidth, videoHeight } = this.#video;
    const { width, height } = videoWidth ? { width: videoWidth, height: videoHeight } : (state.picture ?? { width: 5, height: 4 });
    this.#viewport.style.setProperty("--aspect", String(width / height));
    this.#snapshot.disabled = this.#markerButton.disabled = !state.measurement;
    this.#tools.update(state.measurement && state.picture, shownPart(state), editable);
    this.#showScale(state.scale);
    this.#draw();
  }

  #draw() {
    if (this.#state) drawOverlay(this.#canvas, this.#state, this.#regions, this.#markers);
  }

  /** @param {Scale | undefined} scale */
  #showScale(scale) {
    find("#scale").hidden = !scale;
    this.#viewport.style.setProperty("--scale-width", scale ? "64px" : "0px");
    if (!scale) return;
    setText(find("#scale-unit"), (scale.approximate ? "≈ " : "") + unitSymbol(scale.unit));
    if (this.#coloursChanged(scale.colours)) find("#scale-bar").style.background = `linear-gradient(to top, ${scale.colours})`;
    const ticks = find("#scale-ticks");
    if (ticks.children.length !== scale.values.length) ticks.replaceChildren(...scale.values.map(() => make("span")));
    scale.values.forEach((value, index) => setText(ticks.children[index], level(value, scale.unit)));
  }
}
