// Cuts a fragmented MP4 into segments, and reads from them the little that the page needs.

const HEADER_SIZE = 8;
const TICKS_A_SECOND = 90_000;
const HAS_SAMPLE_FLAGS = 0x400;
const IS_NOT_KEYFRAME = 0x1_0000;

/**
 * An initialisation segment has `mediaType`; a fragment of one frame has the rest.
 * @typedef {object} Segment
 * @property {Uint8Array<ArrayBuffer>} bytes
 * @property {string} [mediaType]
 * @property {{start: number, duration: number, key: boolean}} [frame] in seconds
 */

/** @param {Uint8Array} bytes */
const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Lists the whole boxes at the start of some bytes.
 * @param {Uint8Array} bytes
 */
function* boxes(bytes) {
  for (let start = 0; start + HEADER_SIZE <= bytes.length;) {
    const end = start + viewOf(bytes).getUint32(start);
    if (end < start + HEADER_SIZE) throw new Error("The video is damaged.");
    if (end > bytes.length) return;
    yield { type: String.fromCharCode(...bytes.subarray(start + 4, start + HEADER_SIZE)), body: bytes.subarray(start + HEADER_SIZE, end), end };
    start = end;
  }
}

/**
 * Returns the body of a nested box.
 * @param {Uint8Array} bytes
 * @param {string[]} path
 * @returns {Uint8Array}
 */
function find(bytes, ...path) {
  if (path.length === 0) return bytes;
  for (const { type, body } of boxes(bytes)) if (type === path[0]) return find(body, ...path.slice(1));
  throw new Error(`The video has no ${path[0]} box.`);
}

/** @param {Uint8Array} segment */
function readMediaType(segment) {
  // These two boxes have fields before their children.
  const descriptions = find(segment, "moov", "trak", "mdia", "minf", "stbl", "stsd").subarray(8);
  const profileAndLevel = find(find(descriptions, "avc1").subarray(78), "avcC").subarray(1, 4);
  return `video/mp4; codecs="avc1.${Array.from(profileAndLevel, (byte) => byte.toString(16).padStart(2, "0")).join("")}"`;
}

/** @param {Uint8Array} segment */
function readFrame(segment) {
  const track = find(segment, "moof", "traf");
  const run = viewOf(find(track, "trun"));
  return {
    start: Number(viewOf(find(track, "tfdt")).getBigUint64(4)) / TICKS_A_SECOND,
    duration: run.getUint32(12) / TICKS_A_SECOND,
    key: !(run.getUint32(0) & HAS_SAMPLE_FLAGS && run.getUint32(20) & IS_NOT_KEYFRAME),
  };
}

/** @param {Uint8Array[]} pieces */
export function join(pieces) {
  const joined = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

export class SegmentSplitter {
  #rest = new Uint8Array();

  /**
   * Returns the segments that some more bytes complete.
   * @param {Uint8Array} more
   */
  push(more) {
    const waiting = join([this.#rest, more]);
    /** @type {Segment[]} */
    const segments = [];
    let start = 0;
    for (const { type, end } of boxes(waiting)) {
      const bytes = waiting.subarray(start, end);
      if (type === "moov") segments.push({ bytes, mediaType: readMediaType(bytes) });
      else if (type === "mdat") segments.push({ bytes, frame: readFrame(bytes) });
      else continue;
      start = end;
    }
    this.#rest = waiting.subarray(start);
    return segments;
  }
}
