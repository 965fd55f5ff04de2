// The reading under the pointer.

import { get, newestOnly } from "./api.js";
import { find, make } from "./dom.js";
import { OVER_RANGE, levelWithUnit } from "./format.js";

/** @import { Point, Window } from "./types.js" */

export class Probe {
  #box = find("#probe");
  /** @type {{pixel: Point, shown: Window, touch: boolean} | null} */
  #target = null;
  #request = newestOnly(() => this.#read(), 60);

  /**
   * @param {Point} pixel
   * @param {Window} shown
   * @param {boolean} touch whether a finger would hide a label beside the point
   */
  aim(pixel, shown, touch) {
    this.#target = { pixel, shown, touch };
    this.#position();
    this.refresh();
  }

  hide() {
    this.#target = null;
    this.#box.hidden = true;
  }

  /** Reads again, as the scene changes under a still pointer. */
  refresh() {
    if (this.#target) this.#request(undefined);
  }

  async #read() {
    if (!this.#target) return;
    if (this.#target.shown.unknown) {
      this.#box.hidden = false;
      this.#box.replaceChildren("Cannot tell");
      return;
    }
    const { x, y } = this.#target.pixel;
    const point = await get(`point?x=${x}&y=${y}`).catch(() => null);
    this.#box.hidden = !point || !this.#target;
    if (this.#box.hidden) return;
    this.#box.replaceChildren(point.over_range ? OVER_RANGE : levelWithUnit(point.value, point.unit), make("small", {}, `${x}, ${y}`));
    this.#position();
  }

  #position() {
    if (!this.#target) return;
    const { pixel, shown, touch } = this.#target;
    const [across, down] = [(pixel.x + 0.5 - shown.x) / shown.width, (pixel.y + 0.5 - shown.y) / shown.height];
    const gap = touch ? 30 : 12;
    /** @param {boolean} before */
    const shift = (before) => (before ? `calc(-100% - ${gap}px)` : `${gap}px`);
    Object.assign(this.#box.style, {
      left: `${100 * across}%`,
      top: `${100 * down}%`,
      translate: `${shift(across > (touch ? 0.5 : 0.7))} ${shift(down > (touch ? 0.25 : 0.88))}`,
    });
  }
}
