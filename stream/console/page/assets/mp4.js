// One response of fragmented MP4 from the page's own port, and the reports that let the server fit it to the link.

import { request } from "./api.js";
import { SegmentSplitter } from "./boxes.js";
import { messageOf } from "./dom.js";
import { LiveBuffer } from "./live-buffer.js";

/** @import { Connection } from "./player.js" */

const REPORT_MS = 250;
const REPORT_TIMEOUT_MS = 5000;
// A link that has narrowed needs long to deliver what TCP and proxies hold for it. A new connection starts
// with nothing held, and at the rate that the server has learnt from the late reports.
const TOO_LATE_MS = 2000;
const LATE_REPORTS = 3;

/** @implements {Connection} */
export class MP4Connection {
  name = "MP4";
  frames = 0;
  session = "";

  #video;
  #closing = new AbortController();
  /** @type {LiveBuffer | undefined} */
  #buffer;
  #received = 0;
  #reportDue = 0;
  /** Milliseconds from a frame's capture to its arrival here. @type {number | undefined} */
  #arrivalDelay;
  #leastDelay = Infinity;
  #lateReports = 0;

  /**
   * @param {HTMLVideoElement} video
   * @param {(problem: string) => void} onFail
   */
  constructor(video, onFail) {
    this.#video = video;
    this.#play().catch((error) => this.#closing.signal.aborted || onFail(messageOf(error)));
  }

  delayAfter() {
    return this.#buffer && this.#arrivalDelay !== undefined ? this.#arrivalDelay + 1000 * this.#buffer.lag : undefined;
  }

  diagnose() {
    return this.#received > 0 ? "Video has stopped, or this browser cannot decode it." : "Video is not arriving. A proxy may be holding it back.";
  }

  measure() {
    if (this.#buffer) this.frames = this.#video.getVideoPlaybackQuality().totalVideoFrames;
  }

  close() {
    this.#closing.abort();
    this.#buffer?.close();
  }

  async #play() {
    const buffer = new LiveBuffer(this.#video);
    this.#buffer = buffer;
    // Without no-store, a browser holds a second tab's request until the first has ended.
    const response = await request("video.mp4", { signal: this.#closing.signal, cache: "no-store" });
    this.session = response.headers.get("Camtap-Session") ?? "";
    if (!response.body || !this.session) throw new Error("The answer is not this server's video.");
    const reader = response.body.getReader();
    const splitter = new SegmentSplitter();
    for (;;) {
      const { value } = await reader.read().catch(() => ({ value: undefined }));
      if (!value) throw new Error("The connection has ended.");
      if (this.#lateReports >= LATE_REPORTS) throw new Error("The link is too slow for the video.");
      this.#received += value.length;
      if (performance.now() >= this.#reportDue) this.#report();
      await buffer.append(splitter.push(value));
    }
  }

  async #report() {
    const sent = performance.now();
    this.#reportDue = Infinity;
    const options = { signal: AbortSignal.timeout(REPORT_TIMEOUT_MS), referrer: "" };
    const response = await fetch(`video.mp4/${this.session}?received=${this.#received}`, options).catch(() => null);
    this.#reportDue = sent + REPORT_MS;
    if (!response?.ok) return;
    // The server's figure includes the report's own journey, about half of the round trip.
    const delay = Math.max(0, Number(response.headers.get("Camtap-Delay")) - (performance.now() - sent) / 2);
    this.#arrivalDelay = delay;
    this.#leastDelay = Math.min(this.#leastDelay, delay); // a slow encoder is not the link's fault
    this.#lateReports = delay > this.#leastDelay + TOO_LATE_MS ? this.#lateReports + 1 : 0;
  }
}
