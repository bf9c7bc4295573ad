// Loads the sounds, and keeps only those of the present page and the next.
//
// A page that was opened from disk may not fetch files, but it may run scripts. So each sound is a
// script that calls `soundArrived` with a WAV file, which `prepare/page.rs` has scrambled.
/* exported audioContext, checkSoundsExist, keepSounds, loadSounds, soundArrived */
"use strict";

/** @type {Map<number, AudioContext>} By the sample rate that was asked for. */
const contexts = new Map();
/** @type {Map<string, Promise<AudioBuffer>>} */
const loadedSounds = new Map();
/** @type {WeakMap<Element, ArrayBuffer>} The file that each script has delivered. */
const arrivedFiles = new WeakMap();

/**
 * A context at the recording's rate, or at the browser's own if it refuses that one.
 * @param {number} sampleRate
 * @returns {AudioContext}
 */
function audioContext(sampleRate) {
  let context = contexts.get(sampleRate);
  if (context) return context;
  if (typeof AudioContext === "undefined") {
    throw new Error("This browser has no Web Audio, or has it turned off.");
  }
  // Without this, an iPhone's silent switch mutes the test.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  try {
    context = new AudioContext({ sampleRate });
  } catch {
    context = new AudioContext();
  }
  contexts.set(sampleRate, context);
  return context;
}

/** @param {string} id */
function soundPath(id) {
  return `audio/${id}.js`;
}

/**
 * Undoes `scramble` in `prepare/page.rs`.
 * @param {number} seed
 * @param {string} base64
 */
function soundArrived(seed, base64) {
  const scrambled = atob(base64);
  const bytes = new Uint8Array(scrambled.length);
  for (let n = 0, state = seed | 0; n < bytes.length; n++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[n] = scrambled.charCodeAt(n) ^ (state >>> 24);
  }
  if (document.currentScript) arrivedFiles.set(document.currentScript, bytes.buffer);
}

/**
 * @param {string} id
 * @param {AudioContext} context
 * @returns {Promise<AudioBuffer>}
 */
async function readSound(id, context) {
  const script = document.createElement("script");
  script.src = soundPath(id);
  /** @type {Event} */
  const outcome = await new Promise((resolve) => {
    script.addEventListener("load", resolve);
    script.addEventListener("error", resolve);
    document.head.append(script);
  });
  script.remove();
  if (outcome.type === "error") {
    throw new Error(`The file ${soundPath(id)} is missing, or the connection was lost.`);
  }
  const file = arrivedFiles.get(script);
  if (!file) throw new Error(`The file ${soundPath(id)} is damaged or incomplete.`);
  return context.decodeAudioData(file).catch(() => {
    throw new Error(`This browser cannot decode the sound in ${soundPath(id)}.`);
  });
}

/**
 * @param {string[]} ids
 * @param {AudioContext} context
 * @returns {Promise<AudioBuffer[]>}
 */
function loadSounds(ids, context) {
  const load = (/** @type {string} */ id) => {
    const sound = loadedSounds.get(id) ?? readSound(id, context);
    loadedSounds.set(id, sound);
    // A failure is forgotten, so that the next attempt reads the file again.
    sound.catch(() => loadedSounds.delete(id));
    return sound;
  };
  return Promise.all(ids.map(load));
}

/**
 * Frees every sound but these.
 * @param {string[]} ids
 */
function keepSounds(ids) {
  for (const id of loadedSounds.keys()) {
    if (!ids.includes(id)) loadedSounds.delete(id);
  }
}

/** Finds an incomplete upload before the test begins. Only a server can be asked for a file's presence. */
async function checkSoundsExist() {
  if (location.protocol === "file:") return;
  const ids = new Set(TEST.trials.flatMap((trial) => [trial.reference, ...trial.sounds]));
  const check = async (/** @type {string} */ id) => {
    // Other failures prove nothing: some hosts refuse this kind of request and still serve the file.
    const response = await fetch(soundPath(id), { method: "HEAD" }).catch(() => null);
    if (response?.status === 404) throw new Error(`The file ${soundPath(id)} is missing.`);
  };
  await Promise.all([...ids].map(check));
}
