// The pointer and keyboard on the picture: reading a point, and drawing, moving and resizing regions.

import { find, setPressed } from "./dom.js";
import { Probe } from "./probe.js";
import { between, clamp, distance, distanceTo, handlesOf, moved } from "./shapes.js";

/** @import { Point, Region, Size, Window } from "./types.js" */
/** @typedef {"pointer" | Region["shape"]} Tool */

/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: { x: -1, y: 0 }, ArrowRight: { x: 1, y: 0 }, ArrowUp: { x: 0, y: -1 }, ArrowDown: { x: 0, y: 1 } };

export class Tools {
  #canvas = find("#overlay");
  #buttons = [...find("#tools").querySelectorAll("button")];
  #probe = new Probe();
  #regions;
  /** @type {Tool} */
  #tool = "pointer";
  /** @type {Size | undefined} */
  #size;
  /** @type {Window} */
  #shown = { x: 0, y: 0, width: 1, height: 1 };
  #editable = false;
  /** @type {{start: Point, shapeAt: (to: Point) => Region} | null} */
  #drag = null;

  /** @param {import("./regions.js").Regions} regions */
  constructor(regions) {
    this.#regions = regions;
    for (const button of this.#buttons) {
      button.addEventListener("click", () => this.#take(/** @type {Tool} */ (button.dataset.tool)));
    }
    this.#canvas.addEventListener("pointerdown", (event) => this.#size && this.#press(event, this.#size));
    this.#canvas.addEventListener("pointermove", (event) => this.#size && this.#move(event, this.#size));
    this.#canvas.addEventListener("pointerup", (event) => this.#size && this.#release(event, this.#size));
    this.#canvas.addEventListener("pointercancel", () => this.#cancel());
    // A finger leaves as it lifts, and its reading should stay.
    this.#canvas.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && this.#probe.hide());
    this.#canvas.addEventListener("keydown", (event) => this.#size && this.#key(event, this.#size));
  }

  /**
   * @param {Size | undefined} size the measured picture's, if there is one now
   * @param {Window} shown the part of it that the video shows
   * @param {boolean} editable
   */
  update(size, shown, editable) {
    this.#size = size;
    this.#shown = shown;
    this.#editable = editable && !shown.unknown;
    if (shown.unknown && this.#tool !== "pointer") this.#take("pointer");
    for (const button of this.#buttons) button.disabled = !size || (!this.#editable && button.dataset.tool !== "pointer");
    if (size) this.#probe.refresh();
    else this.#probe.hide();
    if (!size && this.#drag) this.#cancel();
  }

  /** @param {Tool} tool */
  #take(tool) {
    this.#tool = tool;
    for (const button of this.#buttons) setPressed(button, button.dataset.tool === tool);
  }

  /**
   * The pixel under the pointer, and how many pixels away something still counts as hit.
   * @param {PointerEvent} event
   * @param {Size} size
   */
  #locate(event, size) {
    const frame = this.#canvas.getBoundingClientRect();
    const shown = this.#shown;
    const pixel = {
      x: clamp(Math.floor(shown.x + ((event.clientX - frame.left) / frame.width) * shown.width), 0, size.width - 1),
      y: clamp(Math.floor(shown.y + ((event.clientY - frame.top) / frame.height) * shown.height), 0, size.height - 1),
    };
    return { pixel, reach: ((event.pointerType === "touch" ? 20 : 9) * shown.width) / frame.width };
  }

  /**
   * What a press would take hold of. Handles come first, then the smallest region, so that a spot inside a box can be reached.
   * @param {Point} pixel
   * @param {number} reach
   * @returns {{region: Region, anchor?: Point} | undefined}
   */
  #hit(pixel, reach) {
    const chosen = this.#regions.find(this.#regions.chosen);
    const handle = chosen && handlesOf(chosen).find(({ at }) => distance(at, pixel) <= reach);
    if (chosen && handle) return { region: chosen, anchor: handle.anchor };
    /** @param {Region} region */
    const area = ({ width = 0, height = 0 }) => width * height;
    const [region] = this.#regions.list.filter((r) => distanceTo(r, pixel) <= reach).sort((a, b) => area(a) - area(b));
    return region && { region };
  }

  /**
   * @param {PointerEvent} event
   * @param {Size} size
   */
  #press(event, size) {
    if (event.button !== 0 || !event.isPrimary) return;
    const { pixel: start, reach } = this.#locate(event, size);
    this.#probe.aim(start, this.#shown, event.pointerType === "touch");
    this.#canvas.setPointerCapture(event.pointerId);
    if (this.#tool !== "pointer") {
      const region = { name: this.#regions.freeName(this.#tool), shape: this.#tool, ...start };
      this.#drag = { start, shapeAt: (to) => between(region, start, to) };
      this.#regions.choose(region.name);
      return;
    }
    const hit = this.#hit(start, reach);
    this.#regions.choose(hit?.region.name ?? "");
    if (!hit || !this.#editable) return;
    const { region, anchor } = hit;
    /** @param {Point} to */
    const shapeAt = (to) => (anchor ? between(region, anchor, to) : moved(region, { x: to.x - start.x, y: to.y - start.y }, size));
    this.#drag = { start, shapeAt };
  }

  /**
   * @param {PointerEvent} event
   * @param {Size} size
   */
  #move(event, size) {
    const { pixel, reach } = this.#locate(event, size);
    this.#probe.aim(pixel, this.#shown, event.pointerType === "touch");
    if (this.#drag) return this.#regions.preview(this.#drag.shapeAt(pixel));
    const hit = this.#editable && this.#tool === "pointer" && this.#hit(pixel, reach);
    const movable = hit && !hit.anchor && hit.region.name === this.#regions.chosen;
    this.#canvas.style.cursor = movable ? "move" : "";
  }

  /**
   * @param {PointerEvent} event
   * @param {Size} size
   */
  #release(event, size) {
    if (!this.#drag) return;
    const { pixel, reach } = this.#locate(event, size);
    const { start, shapeAt } = this.#drag;
    if (this.#tool !== "spot" && distance(start, pixel) < reach / 3) return this.#cancel();
    this.#drag = null;
    if (event.pointerType === "touch") this.#probe.hide();
    this.#regions.save(shapeAt(pixel));
    this.#take("pointer");
  }

  #cancel() {
    this.#drag = null;
    this.#regions.preview(null);
  }

  /**
   * @param {KeyboardEvent} event
   * @param {Size} size
   */
  #key(event, size) {
    if (event.key === "Escape") {
      this.#cancel();
      this.#take("pointer");
      return;
    }
    const region = this.#regions.find(this.#regions.chosen);
    if (!region || !this.#editable) return;
    const arrow = ARROWS[event.key];
    const stride = event.shiftKey ? 10 : 1;
    if (arrow) this.#regions.save(moved(region, { x: arrow.x * stride, y: arrow.y * stride }, size));
    else if (event.key === "Delete" || event.key === "Backspace") this.#regions.remove(region.name);
    else return;
    event.preventDefault();
  }
}
