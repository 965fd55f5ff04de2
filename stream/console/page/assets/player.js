// Keeps a video element playing: by WebRTC where that works, and by MP4 for as long as it does not.

import { MP4Connection } from "./mp4.js";
import { WebRTCConnection } from "./webrtc.js";

/**
 * One attempt to get the video.
 * @typedef {object} Connection
 * @property {string} name
 * @property {number} frames how many it had decoded when last measured
 * @property {number} [lostPackets]
 * @property {(sinkDelay: number) => number | undefined} delayAfter milliseconds from capture, given those from capture to the sink
 * @property {() => void | Promise<void>} measure
 * @property {() => string} diagnose gives the likely reason for a lack of frames
 * @property {() => void} close
 */

const CHECK_MS = 250;
const STALL_MS = 2500;
// MP4 starts if WebRTC has not connected by then. The attempt goes on, as a slow link may need longer.
const CONNECT_MS = 2000;
// A link that narrows can stop frames for 5 s.
const FIRST_FRAME_MS = 6000;
const GIVE_UP_MS = 10_000;
// A session that decodes a keyframe and no more must not take the picture from MP4.
const FRAMES_TO_TAKE_OVER = 5;
// A connection that has played this long clears the count of failures.
const PROVEN_MS = 30_000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
// An attempt at WebRTC shares the link with the MP4 that is playing, so those grow rare.
const LONGEST_SPARE_RETRY_MS = 60_000;

/**
 * The attempts to get the video in one way.
 * @template {Connection} T
 */
class Attempts {
  /** @type {T | undefined} */
  current;
  /** Why the last one failed, until another decodes a frame. */
  problem = "";
  lastFrame = -Infinity;
  began = 0;
  #failures = 0;
  #failedAt = -Infinity;

  /** @param {number} longestMs */
  isDue(longestMs) {
    return !this.current && performance.now() - this.#failedAt >= Math.min(FIRST_RETRY_MS * 4 ** (this.#failures - 1), longestMs);
  }

  /** @param {T} connection */
  begin(connection) {
    this.current = connection;
    this.began = performance.now();
  }

  async measure() {
    const connection = this.current;
    if (!connection) return;
    const before = connection.frames;
    await connection.measure();
    if (connection !== this.current || connection.frames <= before) return;
    this.lastFrame = performance.now();
    this.problem = "";
    if (this.lastFrame - this.began > PROVEN_MS) this.#failures = 0;
  }

  /**
   * Fails a connection that has decoded nothing for too long.
   * @param {number} limitMs
   * @param {number} expectedSince when the server began to have frames
   */
  expire(limitMs, expectedSince) {
    if (this.current && performance.now() - Math.max(this.began, this.lastFrame, expectedSince) > limitMs) this.fail(this.current.diagnose());
  }

  /** @param {string} problem */
  fail(problem) {
    this.close();
    this.problem = problem;
    this.#failures++;
    this.#failedAt = performance.now();
  }

  close() {
    this.current?.close();
    this.current = undefined;
    this.lastFrame = -Infinity;
  }

  reset() {
    this.close();
    this.problem = "";
    this.#failures = 0;
    this.#failedAt = -Infinity;
  }
}

export class Player {
  /** @type {Attempts<WebRTCConnection>} */
  #webrtc = new Attempts();
  /** @type {Attempts<MP4Connection>} */
  #mp4 = new Attempts();
  #video;
  #onPicture;
  #framesExpectedSince = Infinity;
  #needsTap = false;

  /**
   * @param {HTMLVideoElement} video
   * @param {() => void} onPicture hears when it begins to play
   */
  constructor(video, onPicture) {
    this.#video = video;
    this.#onPicture = onPicture;
    addEventListener("pagehide", () => this.#reset());
    addEventListener("pageshow", (event) => event.persisted && this.restart());
    // Power saving can refuse autoplay until the user touches the page.
    addEventListener("pointerdown", () => this.#resume());
    document.addEventListener("visibilitychange", () => this.#choose());
    video.addEventListener("loadeddata", () => this.#check());
    setInterval(() => this.#check(), CHECK_MS);
    this.#choose();
  }

  /** The connection that has the element. @returns {Connection | undefined} */
  get connection() {
    return this.#shown.current;
  }

  /** Whether the element shows freshly decoded frames. */
  get playing() {
    const { paused, readyState, HAVE_CURRENT_DATA } = this.#video;
    return !paused && readyState >= HAVE_CURRENT_DATA && performance.now() - this.#shown.lastFrame < STALL_MS;
  }

  /** Whether MP4 would be playing if the page were in sight. */
  get resting() {
    return document.hidden && this.#needsMP4;
  }

  /** Why it is not playing, if that is known. */
  get problem() {
    if (this.#needsTap) return "Tap to start the video.";
    const webrtc = this.#webrtc.problem || this.#webrtc.current?.diagnose();
    return this.#mp4.problem && this.#needsMP4 ? `WebRTC: ${webrtc}\nMP4: ${this.#mp4.problem}` : "";
  }

  /**
   * Tells whether the server has frames. Without them, silence is no reason to reconnect.
   * @param {boolean} expected
   */
  expectFrames(expected) {
    this.#framesExpectedSince = expected ? Math.min(this.#framesExpectedSince, performance.now()) : Infinity;
  }

  /** Drops the video and starts again, with WebRTC first. */
  restart() {
    this.#reset();
    this.#choose();
  }

  #reset() {
    this.#webrtc.reset();
    this.#mp4.reset();
  }

  get #shown() {
    return this.#mp4.current ? this.#mp4 : this.#webrtc;
  }

  get #needsMP4() {
    const { current, began, problem } = this.#webrtc;
    if (!current) return problem !== "";
    if (current.frames > 0) return this.#mp4.current !== undefined && current.frames < FRAMES_TO_TAKE_OVER;
    return problem !== "" || this.#mp4.current !== undefined || (!current.connected && performance.now() - began > CONNECT_MS);
  }

  async #check() {
    const wasPlaying = this.playing;
    await Promise.all([this.#webrtc.measure(), this.#mp4.measure()]);
    const webrtc = this.#webrtc.current;
    this.#webrtc.expire(webrtc?.connected && webrtc.frames === 0 ? FIRST_FRAME_MS : GIVE_UP_MS, this.#framesExpectedSince);
    if (!this.#needsTap) this.#mp4.expire(GIVE_UP_MS, this.#framesExpectedSince);
    this.#choose();
    if (this.playing && !wasPlaying) this.#onPicture();
  }

  #choose() {
    const webrtc = this.#webrtc, mp4 = this.#mp4;
    if (webrtc.isDue(mp4.current?.frames || this.resting ? LONGEST_SPARE_RETRY_MS : LONGEST_RETRY_MS)) {
      webrtc.begin(new WebRTCConnection(mp4.current?.session ?? "", () => this.#choose(), (problem) => webrtc.fail(problem)));
    }
    // A hidden tab gives up its connection, as a browser allows only six to a server.
    if (document.hidden || !this.#needsMP4) mp4.close();
    else if (mp4.isDue(LONGEST_RETRY_MS)) mp4.begin(new MP4Connection(this.#video, (problem) => mp4.fail(problem)));
    const stream = webrtc.current?.stream;
    if (stream && !mp4.current && this.#video.srcObject !== stream) this.#video.srcObject = stream;
    this.#resume();
  }

  #resume() {
    if (!this.#video.paused) this.#needsTap = false;
    else if (this.#video.readyState > 0) this.#video.play().catch((error) => { this.#needsTap = error.name === "NotAllowedError"; });
  }
}
