// The play buttons and their keys, and the count of how long each sound has been heard.
/* global Player, setProblem */
/* exported HEARD_SECONDS, Transport, isTyping */
"use strict";

/** The playing time, by the audio clock, after which a sound counts as heard. */
const HEARD_SECONDS = 0.3;
const POLL_MILLISECONDS = 30;
/** The audio device has failed if its clock stands still for this long. */
const STALL_MILLISECONDS = 3000;

/**
 * Whether a key press is meant for a text field or the browser, and not for the page's shortcuts.
 * @param {KeyboardEvent} event
 * @returns {boolean}
 */
function isTyping(event) {
  // Many keyboards type a bracket with Alt or AltGr, and Windows reports AltGr as Ctrl with Alt.
  const isModified = event.altKey ? !"[]".includes(event.key) : event.ctrlKey || event.metaKey;
  return isModified || event.target instanceof HTMLTextAreaElement;
}

/**
 * @typedef {object} TransportOptions
 * @property {AudioContext} context
 * @property {AudioBuffer[]} buffers
 * @property {HTMLButtonElement[]} buttons One button per buffer, with its shortcut in `data-key`.
 * @property {AbortSignal} signal Ends playback and the shortcuts.
 * @property {(version: number, seconds: number) => void} onPlayed Reports time on the audio clock.
 * @property {() => void} onSwitch
 */

class Transport {
  #options;
  /** The version that the space bar starts. */
  #latest = 0;
  /** The audio clock at the last poll, and the page's own time when that clock last moved. */
  #clock = { seconds: 0, movedAt: 0 };

  /** @param {TransportOptions} options */
  constructor(options) {
    const { context, buffers, buttons, signal } = options;
    this.#options = options;
    const { destination } = context;
    // The browser mixes down to the channels that the device has.
    const wanted = Math.min(buffers[0].numberOfChannels, destination.maxChannelCount);
    if (wanted > 0) destination.channelCount = wanted;
    this.player = new Player(context, buffers);
    buttons.forEach((button, version) => {
      button.disabled = false;
      button.onclick = () => this.#toggle(version);
    });
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
    const timer = setInterval(() => this.#poll(), POLL_MILLISECONDS);
    signal.onabort = () => {
      clearInterval(timer);
      this.player.stop();
      setProblem("#audio-problem", "");
    };
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (isTyping(event) || event.repeat) return;
    const key = event.key.toUpperCase();
    const version = this.#options.buttons.findIndex((button) => button.dataset.key === key);
    const isPressable = event.target instanceof Element && event.target.matches("button, summary");
    if (version >= 0) this.#select(version);
    else if (key === " " && !isPressable) this.#toggle(this.#latest);
    else return;
    event.preventDefault();
  }

  /** @param {number} version */
  #toggle(version) {
    this.#select(this.player.playing === version ? null : version);
  }

  /** @param {number | null} version The version to play, or null to stop playback. */
  #select(version) {
    const { context, buttons, onSwitch } = this.#options;
    this.#poll();
    if (version === null) {
      this.player.stop();
    } else {
      // A browser starts audio only after a gesture. A failure here is detected as a stalled clock.
      context.resume().catch(() => {});
      this.player.play(version);
      this.#latest = version;
    }
    buttons.forEach((button, own) => button.setAttribute("aria-pressed", `${own === version}`));
    onSwitch();
  }

  #poll() {
    const { context, onPlayed } = this.#options;
    const [version, now] = [this.player.playing, performance.now()];
    const elapsed = context.currentTime - this.#clock.seconds;
    if (elapsed > 0 || version === null) {
      this.#clock = { seconds: context.currentTime, movedAt: now };
    }
    if (elapsed > 0 && version !== null) onPlayed(version, elapsed);
    const isStalled = now - this.#clock.movedAt > STALL_MILLISECONDS;
    setProblem("#audio-problem", isStalled ? "The browser is not playing any sound." : "");
  }
}
