// Loads the sounds, and keeps only those of the present page and the next.
//
// A page that was opened from disk may not fetch files, but it may use scripts and style sheets. So
// each sound is a style sheet that gives its own <link> a `content`, which is a WAV file that
// `prepare/page.rs` has scrambled. A script would stay in memory, in the browser's code cache.
/* exported audioContext, checkSoundsExist, keepSounds, loadSounds */
"use strict";

/** @type {Map<number, AudioContext>} The audio contexts, keyed by the requested sample rate. */
const contexts = new Map();
/** @type {Map<string, Promise<AudioBuffer>>} */
const loadedSounds = new Map();

/**
 * Returns an audio context at the recording's rate, or at the browser's own rate if that is refused.
 * @param {number} sampleRate
 * @returns {AudioContext}
 */
function audioContext(sampleRate) {
  let context = contexts.get(sampleRate);
  if (context) return context;
  if (typeof AudioContext === "undefined") {
    throw new Error("This browser has no Web Audio, or has it turned off.");
  }
  // Declare media playback, or an iPhone's silent switch mutes the test.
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
  return `audio/${id}.css`;
}

/**
 * Undoes `scramble` in `prepare/page.rs`.
 * @param {string} text A quoted string of eight hexadecimal digits of the seed, and then Base64.
 * @returns {ArrayBuffer}
 */
function unscramble(text) {
  const scrambled = atob(text.slice(9, -1));
  const bytes = new Uint8Array(scrambled.length);
  for (let n = 0, state = parseInt(text.slice(1, 9), 16) | 0; n < bytes.length; n++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[n] = scrambled.charCodeAt(n) ^ (state >>> 24);
  }
  return bytes.buffer;
}

/**
 * @param {string} id
 * @param {AudioContext} context
 * @returns {Promise<AudioBuffer>}
 */
async function readSound(id, context) {
  const link = document.createElement("link");
  Object.assign(link, { id: `sound-${id}`, rel: "stylesheet", href: soundPath(id) });
  /** @type {Event} */
  const outcome = await new Promise((resolve) => {
    link.addEventListener("load", resolve);
    link.addEventListener("error", resolve);
    document.head.append(link);
  });
  const style = getComputedStyle(link);
  const [text, end] = ["content", "--end"].map((name) => style.getPropertyValue(name).trim());
  link.remove();
  if (outcome.type === "error") {
    throw new Error(`The file ${soundPath(id)} is missing, or the connection was lost.`);
  }
  // A browser accepts a style sheet that is cut short, so the file ends with a second property.
  if (!end) throw new Error(`The file ${soundPath(id)} is damaged or incomplete.`);
  return context.decodeAudioData(unscramble(text)).catch(() => {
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
    // A failed load is dropped from the cache, so that the next attempt reads the file again.
    sound.catch(() => loadedSounds.delete(id));
    return sound;
  };
  return Promise.all(ids.map(load));
}

/**
 * Frees every loaded sound except those with the given ids.
 * @param {string[]} ids
 */
function keepSounds(ids) {
  for (const id of loadedSounds.keys()) {
    if (!ids.includes(id)) loadedSounds.delete(id);
  }
}

/** Detects missing sound files before the test begins. This works only on a server, not from disk. */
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
