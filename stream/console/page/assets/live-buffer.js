// Feeds a video element through Media Source Extensions, keeps it close to the newest frame, and forgets old ones.

import { join } from "./boxes.js";

/** @import { Segment } from "./boxes.js" */

// In seconds. Some lag rides out jitter; more is played off, and much more is jumped.
const TARGET_LAG = 0.15;
const JUMP_LAG = 1;
const KEPT_BEHIND = 2;
const FASTEST_RATE = 16;

const CANNOT_DECODE = "This browser cannot decode H.264. On Linux, install FFmpeg's libraries (libavcodec).";

export class LiveBuffer {
  /** Seconds that the newest frame had to wait for its turn. */
  lag = 0;

  #video;
  #source;
  #opened;
  /** @type {SourceBuffer | undefined} */
  #buffer;
  /** When each buffered keyframe starts. @type {number[]} */
  #keyframes = [];

  /** @param {HTMLVideoElement} video */
  constructor(video) {
    // An iPhone has only the managed kind, which opens only with remote playback off.
    /** @type {typeof MediaSource | undefined} */
    const Source = window.MediaSource ?? Reflect.get(window, "ManagedMediaSource");
    if (!Source) throw new Error("This browser has no Media Source Extensions.");
    if (!Source.isTypeSupported('video/mp4; codecs="avc1.42c01f"')) throw new Error(CANNOT_DECODE);
    this.#video = video;
    this.#source = new Source();
    this.#opened = next(this.#source, "sourceopen");
    video.disableRemotePlayback = true;
    video.srcObject = null;
    video.src = URL.createObjectURL(this.#source);
  }

  /**
   * Takes segments. Calls must not overlap.
   * @param {Segment[]} segments
   */
  async append(segments) {
    await this.#opened;
    /** @type {Uint8Array[]} */
    let batch = [];
    for (const { bytes, mediaType, frame } of segments) {
      if (mediaType) {
        await this.#write(batch);
        batch = [];
        this.#setType(mediaType);
      }
      if (frame?.key) this.#keyframes.push(frame.start);
      batch.push(bytes);
    }
    await this.#write(batch);
    const newest = segments.at(-1)?.frame;
    if (!newest) return;
    this.#catchUp(newest);
    await this.#trim();
  }

  close() {
    URL.revokeObjectURL(this.#video.src);
    this.#video.removeAttribute("src");
    this.#video.load();
  }

  /** @param {string} mediaType */
  #setType(mediaType) {
    try {
      if (this.#buffer) this.#buffer.changeType(mediaType);
      else this.#buffer = this.#source.addSourceBuffer(mediaType);
    } catch {
      throw new Error(`This browser cannot play ${mediaType}. Give the encoder the constrained baseline profile.`);
    }
  }

  /** @param {Uint8Array[]} batch */
  async #write(batch) {
    if (this.#video.error) throw new Error(`This browser cannot decode the video: ${this.#video.error.message}`);
    if (!this.#buffer || batch.length === 0) return;
    this.#buffer.appendBuffer(join(batch));
    await next(this.#buffer, "updateend");
  }

  /** @param {{start: number, duration: number}} newest */
  #catchUp({ start, duration }) {
    const video = this.#video;
    const behind = Math.max(0, start - video.currentTime);
    // Firefox stops at the start of the last frame, and would take all its length to reach the next. So long frames are hurried.
    const hurry = Math.max(1, Math.round(duration / TARGET_LAG));
    const rate = Math.min(hurry + Math.max(0, Math.ceil(10 * (behind / hurry - TARGET_LAG)) / 10), FASTEST_RATE);
    this.lag = behind / rate;
    if (video.playbackRate !== rate) video.playbackRate = rate;
    if (behind / hurry > JUMP_LAG && !video.seeking) video.currentTime = start;
  }

  // A removal takes with it every frame up to the next keyframe, so it must end just short of one.
  async #trim() {
    const passed = this.#keyframes.findLastIndex((start) => start < this.#video.currentTime - KEPT_BEHIND);
    if (!this.#buffer || passed < 1) return;
    this.#keyframes.splice(0, passed);
    this.#buffer.remove(0, this.#keyframes[0] - 0.001);
    await next(this.#buffer, "updateend");
  }
}

/**
 * @param {EventTarget} target
 * @param {string} type
 */
function next(target, type) {
  return new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
}
