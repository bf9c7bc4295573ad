// One listener's progress through the test, which is stored in the browser after every change.
//
// Each listener has an entry of their own in `localStorage`, so several can share a browser.
// `sessionStorage` remembers which of them this tab belongs to, so that a reload goes straight on.
/* exported Session, checkStorage, storedProgress */
"use strict";

const STORAGE_PREFIX = "lapstrake-listener/";
const TAB_KEY = `lapstrake-tab/${TEST.id}`;
/** A generous estimate of the storage that one rating with a short comment needs. */
const CHARACTERS_PER_RATING = 250;

/**
 * @param {number} limit
 * @returns {number} A whole number from 0 up to, but not including, the limit.
 */
function randomBelow(limit) {
  return Math.floor((crypto.getRandomValues(new Uint32Array(1))[0] / 2 ** 32) * limit);
}

/**
 * Returns a copy in random order, by the Fisher-Yates shuffle.
 * @template T
 * @param {T[]} list
 * @returns {T[]}
 */
function shuffled(list) {
  const copy = [...list];
  for (let last = copy.length - 1; last > 0; last--) {
    const other = randomBelow(last + 1);
    [copy[last], copy[other]] = [copy[other], copy[last]];
  }
  return copy;
}

/** @returns {string} An id of consonants, which spells no word and never looks like a number. */
function randomId() {
  const letters = "bcdfghjklmnpqrstvwxz";
  return Array.from({ length: 10 }, () => letters[randomBelow(letters.length)]).join("");
}

/** @returns {Step[]} The test's steps. Training is any easy example, then one trial per recording. */
function planSteps() {
  const positions = [...TEST.trials.keys()];
  const examples = positions.filter((trial) => TEST.trials[trial].repeats === 0);
  const counted = positions.flatMap((trial) => Array(TEST.trials[trial].repeats).fill(trial));
  const oneOfEach = new Map(shuffled(counted).map((trial) => [TEST.trials[trial].item, trial]));
  /** @type {(kind: TrialStep["kind"], trials: number[]) => Step[]} */
  const pages = (kind, trials) => trials.map((trial) => ({ kind, trial }));
  return [
    { kind: "level" },
    ...pages("training", [...examples, ...oneOfEach.values()]),
    { kind: "ready" },
    ...pages("test", shuffled(counted)),
    { kind: "finish" },
  ];
}

/**
 * @param {unknown} error
 * @returns {string}
 */
function storageFailure(error) {
  return error instanceof DOMException && error.name === "QuotaExceededError"
    ? "This browser’s storage is full."
    : "This browser does not let the page store anything.";
}

/** @returns {string} The reason why a whole test cannot be stored, or "" if it can. */
function checkStorage() {
  const ratings = TEST.trials.reduce((sum, t) => sum + (t.repeats + 1) * t.sounds.length, 0);
  try {
    localStorage.setItem("lapstrake-probe", "x".repeat(ratings * CHARACTERS_PER_RATING));
    localStorage.removeItem("lapstrake-probe");
    return "";
  } catch (error) {
    return storageFailure(error);
  }
}

/** @returns {Progress[]} Every listener in this browser, of this test and of any other. */
function storedProgress() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(STORAGE_PREFIX));
    return keys.sort().flatMap((key) => readProgress(key) ?? []);
  } catch {
    return [];
  }
}

/**
 * @param {string} key
 * @returns {Progress | null} The stored progress, or null if it is missing or damaged.
 */
function readProgress(key) {
  try {
    const progress = JSON.parse(localStorage.getItem(key) ?? "");
    return progress.steps[progress.position] && progress.results.answers ? progress : null;
  } catch {
    return null;
  }
}

/**
 * Sends the event `storagefailure`, whose detail is the cause or is empty when storing works again,
 * and `superseded` when another tab has gone on with the same listener.
 */
class Session extends EventTarget {
  #progress;
  #key;
  /** This listener's `localStorage` entry, as this tab last read or wrote it. */
  #stored;

  /** @param {Progress} progress */
  constructor(progress) {
    super();
    this.#progress = progress;
    this.#key = STORAGE_PREFIX + progress.results.listener;
    this.#stored = JSON.stringify(progress);
  }

  /**
   * @param {string} name
   * @returns {Session}
   */
  static begin(name) {
    const [test, title, listener] = [TEST.id, TEST.title, randomId()];
    /** @type {Results} */
    const results = { lapstrake_results: 1, test, title, listener, name, answers: [] };
    return new Session({ steps: planSteps(), position: 0, draft: null, results });
  }

  /**
   * @param {string | null} listener
   * @returns {Session | null}
   */
  static resume(listener) {
    const progress = readProgress(STORAGE_PREFIX + listener);
    return progress && new Session(progress);
  }

  /** @returns {string | null} The listener whom this tab belongs to. */
  static get tabListener() {
    try {
      return sessionStorage.getItem(TAB_KEY);
    } catch {
      return null;
    }
  }

  static set tabListener(listener) {
    try {
      sessionStorage.setItem(TAB_KEY, listener ?? "");
    } catch {
      // Without session storage, a reload shows the welcome screen, which lists the stored listeners.
    }
  }

  get results() {
    return this.#progress.results;
  }

  get step() {
    return this.#progress.steps[this.#progress.position];
  }

  /** @returns {Step[]} */
  get laterSteps() {
    return this.#progress.steps.slice(this.#progress.position + 1);
  }

  /** @returns {{number: number, total: number}} This step's place among those of its kind. */
  get place() {
    const alike = this.#progress.steps.filter((step) => step.kind === this.step.kind);
    return { number: alike.indexOf(this.step) + 1, total: alike.length };
  }

  /**
   * The present page's ratings. Their order is drawn once, and survives a reload.
   * @param {Trial} trial
   * @returns {Draft}
   */
  draft(trial) {
    const score = TEST.method === "bs1116" ? 5 : null;
    const sounds = shuffled(trial.sounds).map((id) => ({ id, score, seconds: 0, comment: "" }));
    return (this.#progress.draft ??= { referenceSeconds: 0, sounds });
  }

  /** @param {Answer} [answer] */
  advance(answer) {
    if (answer) this.results.answers.push(answer);
    this.#goTo(this.#progress.position + 1);
  }

  skipTraining() {
    this.#goTo(this.#progress.steps.findIndex((step) => step.kind === "ready"));
  }

  /** @param {number} position */
  #goTo(position) {
    Object.assign(this.#progress, { position, draft: null });
    this.save();
  }

  /** @returns {boolean} Whether another tab has written this listener's entry. */
  get isSuperseded() {
    try {
      return (localStorage.getItem(this.#key) ?? this.#stored) !== this.#stored;
    } catch {
      return false;
    }
  }

  /** Stores the progress, unless another tab has stored newer progress for this listener. */
  save() {
    if (this.isSuperseded) {
      this.dispatchEvent(new Event("superseded"));
      return;
    }
    let cause = "";
    try {
      const entry = JSON.stringify(this.#progress);
      localStorage.setItem(this.#key, entry);
      this.#stored = entry;
    } catch (error) {
      cause = storageFailure(error);
    }
    this.dispatchEvent(new CustomEvent("storagefailure", { detail: cause }));
  }
}
