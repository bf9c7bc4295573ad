// Plays one of several versions of a recording, and switches between them without losing the place.
//
// All versions start on the same sample and run together, so a switch changes only their gains:
//
//   version 0 ─ gain ─┐
//   version 1 ─ gain ─┼─ seam ─ output
//   ...               │   └ a looping envelope that fades out and in where the loop wraps
/* exported Player */
"use strict";

/** The length of a fade in or out, from ITU-R BS.1534. Fades never overlap, so versions never mix. */
const FADE_SECONDS = 0.005;
/** How far ahead of the audio clock a change is scheduled, so that it reaches the renderer in time. */
const LEAD_SECONDS = 0.03;

/**
 * A raised cosine from 0 to 1, with a point at each end.
 * @param {number} frames
 * @returns {Float32Array<ArrayBuffer>}
 */
function fadeIn(frames) {
  return new Float32Array(frames + 1).map((_, n) => 0.5 - 0.5 * Math.cos((Math.PI * n) / frames));
}

/**
 * The running sources. Positions and times are in frames.
 * @typedef {object} Playback
 * @property {AudioBufferSourceNode[]} sources
 * @property {GainNode[]} gains One gain node for each version.
 * @property {number} startedAt
 * @property {number} offset The position in the recording at `startedAt`.
 * @property {number} version The version that is heard.
 */

class Player {
  #context;
  #versions;
  #fadeFrames;
  #loop;
  /** @type {Playback | null} */
  #playback = null;
  /** The frame at which the last scheduled fade is over. */
  #busyUntil = 0;

  /**
   * @param {BaseAudioContext} context
   * @param {AudioBuffer[]} versions The versions, equally long and at the context's sample rate.
   */
  constructor(context, versions) {
    this.#context = context;
    this.#versions = versions;
    this.#fadeFrames = this.#toFrames(FADE_SECONDS);
    this.#loop = { start: 0, end: versions[0].length };
  }

  /** @returns {number | null} The version that is playing. */
  get playing() {
    return this.#playback?.version ?? null;
  }

  /** @returns {number | null} The position in the recording, in seconds. */
  get position() {
    const now = this.#toFrames(this.#context.currentTime);
    return this.#playback && this.#toSeconds(this.#positionAt(this.#playback, now));
  }

  /**
   * Switches to a version, or starts it from the beginning of the loop.
   * @param {number} version
   */
  play(version) {
    const playback = this.#playback;
    if (!playback) {
      this.#start(version, () => this.#loop.start);
    } else if (playback.version !== version) {
      const silentAt = this.#fadeOut(playback);
      this.#fade(playback.gains[version], fadeIn(this.#fadeFrames), silentAt);
      playback.version = version;
    }
  }

  stop() {
    const playback = this.#playback;
    if (!playback) return;
    // The sources outlast the fade by a margin, as a fade that was scheduled late also ends late.
    const end = this.#toSeconds(this.#fadeOut(playback)) + 4 * LEAD_SECONDS;
    playback.sources.forEach((source) => source.stop(end));
    this.#playback = null;
  }

  /**
   * Narrows or widens the loop. Playback keeps its place if that lies within the new loop.
   * @param {Loop} loop
   */
  setLoop(loop) {
    const earlier = this.#playback;
    const now = this.#toFrames(this.#context.currentTime);
    const position = earlier ? this.#positionAt(earlier, now) : 0;
    this.stop();
    const start = this.#toFrames(loop.start);
    const end = Math.min(this.#toFrames(loop.end), this.#versions[0].length);
    this.#loop = { start, end };
    if (!earlier) return;
    this.#start(earlier.version, (frame) => {
      const reached = position + frame - now;
      return reached >= start && reached < end ? reached : start;
    });
  }

  /**
   * @param {number} version
   * @param {(frame: number) => number} offsetAt Where to begin, if playback starts at `frame`.
   */
  #start(version, offsetAt) {
    const context = this.#context;
    const seam = new GainNode(context, { gain: 0 });
    const gains = this.#versions.map(() => new GainNode(context, { gain: 0 }));
    gains.forEach((gain) => gain.connect(seam));
    seam.connect(context.destination);
    const buffers = [...this.#versions, this.#seamEnvelope()];
    const loopStart = this.#toSeconds(this.#loop.start);
    const loopEnd = this.#toSeconds(this.#loop.end);
    for (;;) {
      const sources = buffers.map(
        (buffer) => new AudioBufferSourceNode(context, { buffer, loop: true, loopStart, loopEnd }),
      );
      const envelope = sources[gains.length];
      gains.forEach((gain, index) => sources[index].connect(gain));
      envelope.connect(seam.gain);
      const startedAt = this.#nextFreeFrame();
      const offset = offsetAt(startedAt);
      sources.forEach((source) => source.start(this.#toSeconds(startedAt), this.#toSeconds(offset)));
      // A source whose start time has passed begins late, and would be out of step with the others.
      if (context.currentTime + LEAD_SECONDS / 4 < this.#toSeconds(startedAt)) {
        envelope.onended = () => seam.disconnect();
        // At the start of the loop, the seam envelope already fades in, so no other fade is needed.
        const isAtSeam = offset === this.#loop.start;
        const curve = isAtSeam ? Float32Array.of(1, 1) : fadeIn(this.#fadeFrames);
        this.#fade(gains[version], curve, startedAt);
        this.#playback = { sources, gains, startedAt, offset, version };
        return;
      }
      sources.forEach((source) => source.stop());
    }
  }

  /** @returns {AudioBuffer} A gain envelope that is 1 within the loop, and fades at each of its ends. */
  #seamEnvelope() {
    const { start, end } = this.#loop;
    const buffer = this.#context.createBuffer(1, this.#versions[0].length, this.#context.sampleRate);
    const samples = buffer.getChannelData(0).fill(1);
    const fade = fadeIn(this.#fadeFrames).subarray(0, Math.floor((end - start) / 2));
    fade.forEach((gain, n) => {
      samples[start + n] = gain;
      samples[end - 1 - n] = gain;
    });
    return buffer;
  }

  /**
   * @param {Playback} playback
   * @returns {number} The frame at which the fade out reaches silence.
   */
  #fadeOut(playback) {
    const frame = this.#nextFreeFrame();
    this.#fade(playback.gains[playback.version], fadeIn(this.#fadeFrames).reverse(), frame);
    return frame + this.#fadeFrames;
  }

  /**
   * @param {GainNode} node
   * @param {Float32Array<ArrayBuffer>} curve
   * @param {number} frame
   */
  #fade(node, curve, frame) {
    node.gain.setValueCurveAtTime(curve, this.#toSeconds(frame), this.#toSeconds(this.#fadeFrames));
    // Browsers refuse automation curves that touch, so one frame is left between them.
    this.#busyUntil = frame + this.#fadeFrames + 1;
  }

  /** @returns {number} */
  #nextFreeFrame() {
    return Math.max(this.#toFrames(this.#context.currentTime + LEAD_SECONDS), this.#busyUntil);
  }

  /**
   * @param {Playback} playback
   * @param {number} frame
   * @returns {number}
   */
  #positionAt({ startedAt, offset }, frame) {
    const { start, end } = this.#loop;
    return start + ((offset - start + Math.max(frame - startedAt, 0)) % (end - start));
  }

  /** @param {number} seconds */
  #toFrames(seconds) {
    return Math.round(seconds * this.#context.sampleRate);
  }

  /** @param {number} frames */
  #toSeconds(frames) {
    return frames / this.#context.sampleRate;
  }
}
