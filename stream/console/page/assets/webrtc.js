// One WHEP session.

import { request } from "./api.js";
import { messageOf } from "./dom.js";

/** @import { Connection } from "./player.js" */

// Finding the browser's own addresses takes milliseconds.
const GATHER_MS = 3000;

/**
 * Reads the STUN and TURN servers in a WHEP Link header.
 * @param {string} header
 * @returns {RTCIceServer[]}
 */
function iceServers(header) {
  const links = header.matchAll(/<([^>]+)>((?:\s*;\s*[\w-]+=(?:"(?:[^"\\]|\\.)*"|[^;,]*))*)/g);
  return [...links].flatMap(([, urls, text]) => {
    const pairs = [...text.matchAll(/([\w-]+)=(?:"((?:[^"\\]|\\.)*)"|([^;,]*))/g)];
    const { rel, username, credential } = Object.fromEntries(
      pairs.map(([, key, quoted, bare]) => [key, quoted?.replace(/\\(.)/g, "$1") ?? bare]),
    );
    return rel === "ice-server" ? [{ urls, username, credential }] : [];
  });
}

/** @implements {Connection} */
export class WebRTCConnection {
  name = "WebRTC";
  frames = 0;
  lostPackets = 0;
  /** The video, for an element to show. @type {MediaStream | undefined} */
  stream;

  /** @type {RTCPeerConnection | undefined} */
  #peer;
  #session = "";
  #closed = false;
  #processingSeconds = 0;
  /** Milliseconds from the sink to a decoded frame here. */
  #delay = 0;
  #onFail;

  /**
   * @param {string} replaced the MP4 session whose place on the server this may take, or ""
   * @param {() => void} onStream
   * @param {(problem: string) => void} onFail
   */
  constructor(replaced, onStream, onFail) {
    /** @param {string} problem */
    this.#onFail = (problem) => this.#closed || onFail(problem);
    this.#negotiate(replaced).then(() => this.#closed || onStream(), (error) => this.#onFail(messageOf(error)));
  }

  get connected() {
    return this.#peer?.connectionState === "connected";
  }

  /** @param {number} sinkDelay */
  delayAfter(sinkDelay) {
    return sinkDelay + this.#delay;
  }

  diagnose() {
    return this.connected
      ? "Video is not arriving, or this browser cannot decode it."
      : "The video port cannot be reached. Check the firewall for the ICE port; behind NAT, set the public address.";
  }

  async measure() {
    const report = await this.#peer?.getStats().catch(() => null);
    /** @type {any[]} */
    const entries = [];
    report?.forEach((entry) => entries.push(entry));
    const inbound = entries.find((entry) => entry.type === "inbound-rtp");
    if (!(inbound?.framesDecoded > this.frames)) return;
    const path = entries.find((entry) => entry.type === "candidate-pair" && entry.nominated);
    const seconds = inbound.totalProcessingDelay ?? inbound.jitterBufferDelay ?? 0;
    const inBrowser = (seconds - this.#processingSeconds) / (inbound.framesDecoded - this.frames);
    this.#delay = 1000 * (inBrowser + (path?.currentRoundTripTime ?? 0) / 2);
    this.lostPackets = Math.max(0, inbound.packetsLost ?? 0);
    this.frames = inbound.framesDecoded;
    this.#processingSeconds = seconds;
  }

  close() {
    this.#closed = true;
    this.#peer?.close();
    if (this.#session) endSession(this.#session);
  }

  /** @param {string} replaced */
  async #negotiate(replaced) {
    if (!window.RTCPeerConnection) throw new Error("It is switched off in this browser.");
    const peer = new RTCPeerConnection({ bundlePolicy: "max-bundle" });
    this.#peer = peer;
    const options = await request("whep", { method: "OPTIONS" });
    peer.setConfiguration({ ...peer.getConfiguration(), iceServers: iceServers(options.headers.get("Link") ?? "") });
    const { receiver } = peer.addTransceiver("video", { direction: "recvonly" });
    receiver.jitterBufferTarget = 0;
    peer.addEventListener("connectionstatechange", () => {
      if (peer.connectionState === "failed") this.#onFail(this.diagnose());
    });
    // The server learns this side's address from its connectivity checks, so no candidates are sent.
    const offer = await peer.createOffer();
    await peer.setLocalDescription(offer);
    setTimeout(() => this.#closed || reloadIfGatheringHangs(peer), GATHER_MS);
    const headers = { "Content-Type": "application/sdp", "Camtap-Session": replaced };
    const response = await request("whep", { method: "POST", headers, body: offer.sdp });
    this.#session = new URL(response.headers.get("Location") ?? "", response.url).href;
    if (this.#closed) return endSession(this.#session);
    await peer.setRemoteDescription({ type: "answer", sdp: await response.text() });
    receiver.transport?.addEventListener("statechange", () => {
      if (receiver.transport?.state === "closed") this.#onFail("The server ended the session.");
    });
    this.stream = new MediaStream([receiver.track]);
  }
}

/**
 * If a page first uses WebRTC while the browser's network is coming up, Chromium finds no address for as
 * long as that page lives. Loading it again cures that. It is done once, and only before the user has begun.
 * @param {RTCPeerConnection} peer
 */
function reloadIfGatheringHangs(peer) {
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  const untouched = navigation?.type !== "reload" && performance.now() < 3 * GATHER_MS && !navigator.userActivation?.hasBeenActive;
  if (untouched && peer.iceGatheringState === "gathering" && !peer.localDescription?.sdp.includes("a=candidate:")) location.reload();
}

/** @param {string} url */
function endSession(url) {
  // A server that misses this times the session out.
  fetch(url, { method: "DELETE", keepalive: true }).catch(() => {});
}
