// The waveform, with a playhead and two handles that narrow the loop.
/* global fill, query */
/* exported LoopControl */
"use strict";

/** The shortest loop that ITU-R BS.1534 allows. */
const MIN_LOOP_SECONDS = 0.5;
/** The number of positions of a loop handle, which is also the waveform's width in SVG units. */
const LOOP_STEPS = 200;

/**
 * An SVG path with a vertical line for each column's peak, from -1 to 1.
 * @param {AudioBuffer} buffer
 * @returns {string}
 */
function waveformPath(buffer) {
  const peaks = new Float32Array(LOOP_STEPS);
  for (let channel = 0; channel < buffer.numberOfChannels; channel++) {
    const samples = buffer.getChannelData(channel);
    for (let n = 0; n < samples.length; n++) {
      const column = Math.floor((n * LOOP_STEPS) / samples.length);
      peaks[column] = Math.max(peaks[column], Math.abs(samples[n]));
    }
  }
  const highest = Math.max(...peaks, Number.MIN_VALUE);
  const heights = Array.from(peaks, (peak) => Math.max(peak / highest, 0.02).toFixed(3));
  return heights.map((height, column) => `M${column + 0.5} -${height}V${height}`).join("");
}

class LoopControl {
  #box = query(".waveform", HTMLElement);
  #playhead = query(".playhead", HTMLElement);
  #start = query("#loop-start", HTMLInputElement);
  #end = query("#loop-end", HTMLInputElement);
  #player;
  #duration;

  /**
   * @param {Player} player
   * @param {AudioBuffer} reference The only sound that is drawn, since a hidden sound's waveform could reveal it.
   */
  constructor(player, reference) {
    this.#player = player;
    this.#duration = reference.duration;
    query("path", SVGPathElement, this.#box).setAttribute("d", waveformPath(reference));
    for (const handle of [this.#start, this.#end]) {
      handle.addEventListener("input", () => this.#move(handle, handle.valueAsNumber));
      handle.addEventListener("change", () => this.#apply());
    }
    query("#loop-all", HTMLButtonElement).onclick = () => {
      this.#start.valueAsNumber = 0;
      this.#move(this.#end, LOOP_STEPS);
      this.#apply();
    };
    this.#draw();
  }

  /** @param {"start" | "end"} side The end of the loop to move to the playhead. */
  markHere(side) {
    const position = this.#player.position;
    if (position === null) return;
    const handle = side === "start" ? this.#start : this.#end;
    this.#move(handle, Math.round((position / this.#duration) * LOOP_STEPS));
    this.#apply();
  }

  drawPlayhead() {
    const position = this.#player.position;
    const width = query(".veil", HTMLElement, this.#box).clientWidth;
    this.#playhead.hidden = position === null;
    // A transform moves the line without painting the waveform again.
    this.#playhead.style.transform = `translateX(${((position ?? 0) / this.#duration) * width}px)`;
  }

  /**
   * Moves one loop handle, but keeps the loop at least `MIN_LOOP_SECONDS` long.
   * @param {HTMLInputElement} handle
   * @param {number} step
   */
  #move(handle, step) {
    const gap = Math.ceil((MIN_LOOP_SECONDS / this.#duration) * LOOP_STEPS);
    handle.valueAsNumber =
      handle === this.#start
        ? Math.min(step, this.#end.valueAsNumber - gap)
        : Math.max(step, this.#start.valueAsNumber + gap);
    this.#draw();
  }

  /** @param {HTMLInputElement} handle */
  #seconds(handle) {
    return (handle.valueAsNumber / LOOP_STEPS) * this.#duration;
  }

  #apply() {
    this.#player.setLoop({ start: this.#seconds(this.#start), end: this.#seconds(this.#end) });
  }

  #draw() {
    const [from, to] = [this.#start, this.#end].map((handle) => {
      const text = this.#seconds(handle).toFixed(1);
      handle.setAttribute("aria-valuetext", `${text} seconds`);
      this.#box.style.setProperty(`--${handle.id}`, `${handle.valueAsNumber / LOOP_STEPS}`);
      return text;
    });
    fill("#loop-times", `Loop ${from} to ${to} s`);
  }
}
