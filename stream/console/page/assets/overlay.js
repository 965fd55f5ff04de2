// What is drawn over the picture: regions, hot and cold markers and the centroid.

import { freshCanvas } from "./dom.js";
import { fixed, levelWithUnit, statistic } from "./format.js";
import { clamp, endsOf, handlesOf } from "./shapes.js";
import { BAD, COLD, FONT, HOT, regionColour } from "./theme.js";

/** @import { Measurement, Point, Region, State, Window } from "./types.js" */

const TAG_HEIGHT = 18;
const SHADE = "#07090cdd";

/**
 * The part of the measured picture that the video shows.
 * @param {State} state
 * @returns {Window}
 */
export function shownPart({ picture, video }) {
  if (video && !video.unknown) return video;
  return { x: 0, y: 0, width: picture?.width ?? 1, height: picture?.height ?? 1, unknown: !picture || video?.unknown };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {State} state
 * @param {import("./regions.js").Regions} regions
 * @param {boolean} markers
 */
export function drawOverlay(canvas, state, regions, markers) {
  const { measurement, centroid } = state;
  const shown = shownPart(state);
  const painter = new Painter(canvas, shown);
  if (shown.unknown) return;
  regions.list.forEach((region, index) => {
    painter.region(region, regionColour(index), region.name === regions.chosen, measurement);
  });
  if (markers && measurement) {
    painter.marker(measurement.min_at, COLD, statistic(measurement, "min", measurement.unit, levelWithUnit));
    painter.marker(measurement.max_at, HOT, statistic(measurement, "max", measurement.unit, levelWithUnit));
  }
  if (centroid) painter.centroid(centroid);
  painter.finish();
}

class Painter {
  #pen;
  #width;
  #height;
  #shown;
  /** @type {{x: number, y: number, width: number, text: string, colour: string}[]} */
  #tags = [];

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Window} shown
   */
  constructor(canvas, shown) {
    ({ pen: this.#pen, width: this.#width, height: this.#height } = freshCanvas(canvas));
    this.#shown = shown;
    this.#pen.font = `600 ${this.#width < 420 ? 10 : 11.5}px ${FONT}`;
    this.#pen.textBaseline = "middle";
  }

  /**
   * @param {Region} region
   * @param {string} ownColour
   * @param {boolean} chosen
   * @param {Measurement} [measurement]
   */
  region(region, ownColour, chosen, measurement) {
    const result = measurement?.regions.find(({ name }) => name === region.name);
    const colour = result && result.alarm !== "none" ? BAD : ownColour;
    let text = region.name;
    if (result && measurement) {
      const { unit } = measurement;
      text += `  ${region.shape === "spot" ? statistic(result, "mean", unit, levelWithUnit) : `max ${statistic(result, "max", unit)}`}`;
    }
    const [from, to] = endsOf(region);
    const a = this.#place(from);
    if (!this.#touches(a, this.#place(to))) return;
    if (region.shape === "spot") {
      this.#stroke(cross(a, 3, chosen ? 13 : 10), colour);
      this.#tagBeside(a, text, colour);
    } else if (region.shape === "line") {
      const b = this.#place(to);
      this.#stroke(new Path2D(`M${a.x} ${a.y}L${b.x} ${b.y}`), colour);
      const top = a.y <= b.y ? a : b;
      this.#tag(top.x, top.y - TAG_HEIGHT - 4, text, colour);
    } else {
      const [p, q] = [this.#place(from, 0), this.#place(to, 1)];
      this.#stroke(new Path2D(`M${p.x} ${p.y}H${q.x}V${q.y}H${p.x}Z`), colour);
      this.#tag(p.x - 1, p.y > TAG_HEIGHT + 3 ? p.y - TAG_HEIGHT - 3 : q.y + 3, text, colour);
    }
    if (!chosen) return;
    for (const { at } of handlesOf(region)) {
      const { x, y } = this.#place(at);
      const square = new Path2D(`M${x - 3} ${y - 3}h6v6h-6z`);
      this.#stroke(square, colour);
      this.#pen.fillStyle = colour;
      this.#pen.fill(square);
    }
  }

  /**
   * @param {Point} pixel
   * @param {string} colour
   * @param {string} text
   */
  marker(pixel, colour, text) {
    const at = this.#place(pixel);
    if (!this.#touches(at, at)) return;
    const path = cross(at, 5, 10);
    path.moveTo(at.x + 5, at.y);
    path.arc(at.x, at.y, 5, 0, 2 * Math.PI);
    this.#stroke(path, colour);
    this.#tagBeside(at, text, colour);
  }

  /** @param {Point} pixel */
  centroid(pixel) {
    const at = this.#place(pixel);
    if (!this.#touches(at, at)) return;
    const path = cross(at, 9, 20);
    path.addPath(new Path2D(`M${at.x} ${at.y - 9}l9 9l-9 9l-9-9z`));
    this.#stroke(path, "#fff");
    this.#tag(at.x + 10, at.y + 10, `centroid ${fixed(pixel.x, 1)}, ${fixed(pixel.y, 1)}`, "#fff");
  }

  /** Draws the labels, last, so that no line crosses one. */
  finish() {
    const pen = this.#pen;
    for (const { x, y, width, text, colour } of this.#tags) {
      pen.fillStyle = SHADE;
      pen.beginPath();
      pen.roundRect(x, y, width, TAG_HEIGHT, 3);
      pen.fill();
      pen.fillStyle = colour;
      pen.fillText(text, x + 5, y + TAG_HEIGHT / 2 + 0.5);
    }
  }

  /**
   * @param {Point} pixel
   * @param {number} within 0 for the pixel's top left corner, 1 for its bottom right
   */
  #place({ x, y }, within = 0.5) {
    const shown = this.#shown;
    return { x: ((x + within - shown.x) * this.#width) / shown.width, y: ((y + within - shown.y) * this.#height) / shown.height };
  }

  /**
   * What has been cropped away gets no label, which would be pushed into sight.
   * @param {Point} a
   * @param {Point} b the opposite corner
   */
  #touches(a, b) {
    return Math.max(a.x, b.x) >= 0 && Math.max(a.y, b.y) >= 0 && Math.min(a.x, b.x) <= this.#width && Math.min(a.y, b.y) <= this.#height;
  }

  /**
   * A dark casing keeps a line visible on every palette.
   * @param {Path2D} path
   * @param {string} colour
   */
  #stroke(path, colour) {
    Object.assign(this.#pen, { lineWidth: 4, strokeStyle: SHADE }).stroke(path);
    Object.assign(this.#pen, { lineWidth: 2, strokeStyle: colour }).stroke(path);
  }

  /**
   * @param {Point} at
   * @param {string} text
   * @param {string} colour
   */
  #tagBeside(at, text, colour) {
    const width = this.#tagWidth(text);
    this.#tag(at.x + 15 + width > this.#width ? at.x - 15 - width : at.x + 15, at.y - TAG_HEIGHT / 2, text, colour);
  }

  /** @param {string} text */
  #tagWidth(text) {
    return this.#pen.measureText(text).width + 10;
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {string} text
   * @param {string} colour
   */
  #tag(left, top, text, colour) {
    const width = this.#tagWidth(text);
    const [x, y] = [clamp(left, 2, this.#width - width - 2), clamp(top, 2, this.#height - TAG_HEIGHT - 2)];
    this.#tags.push({ x, y, width, text, colour });
  }
}

/**
 * Cross-hairs that leave the measured pixel in sight.
 * @param {Point} at
 * @param {number} gap
 * @param {number} reach
 */
function cross({ x, y }, gap, reach) {
  return new Path2D([-1, 1].map((s) => `M${x + s * gap} ${y}H${x + s * reach}M${x} ${y + s * gap}V${y + s * reach}`).join(""));
}
