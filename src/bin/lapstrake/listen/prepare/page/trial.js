// The screen on which a trial is heard and answered, for all three methods.
/* global HEARD_SECONDS, LoopControl, Transport, fill, query, fromTemplate, isTyping */
/* exported TrialScreen */
"use strict";

/** The hidden sounds' labels and keys. R and X stand for the reference. */
const LETTERS = "ABCDEFGHIJKLMNOPQSTUVWYZ";
/** The top of each method's scale, which is the score that the hidden reference should get. */
const BEST_SCORE = { mushra: 100, bs1116: 5, abx: 1 };

/**
 * One hidden sound and its controls. ABX has a button to choose it, and the others have a slider.
 * @typedef {object} Row
 * @property {string} label
 * @property {Rating} rating
 * @property {HTMLElement} element
 * @property {HTMLButtonElement} play
 * @property {HTMLInputElement | null} slider
 * @property {HTMLButtonElement | null} choice
 */

/**
 * @param {string[]} words
 * @returns {string} The labels as a phrase, such as "A, B and C".
 */
function listed(words) {
  return new Intl.ListFormat("en-GB").format(words);
}

class TrialScreen {
  #reference = query("#reference", HTMLButtonElement);
  #comment = query("#comment", HTMLTextAreaElement);
  #next = query("#next", HTMLButtonElement);
  #session;
  #draft;
  #rows;
  /** @type {Player | null} */
  #player = null;
  /** @type {Row | undefined} The hidden sound that was played last, which a comment is about. */
  #commented;

  /**
   * Builds the controls, which stay disabled until `start` brings the sounds.
   * @param {Session} session
   * @param {Draft} draft
   */
  constructor(session, draft) {
    this.#session = session;
    this.#draft = draft;
    this.#rows = draft.sounds.map((rating, index) => this.#addRow(rating, index));
    this.#comment.oninput = () => {
      if (this.#commented) this.#commented.rating.comment = this.#comment.value;
      session.save();
    };
    this.#draw();
  }

  /**
   * @param {object} options
   * @param {AudioContext} options.context
   * @param {AudioBuffer[]} options.buffers The reference, and then the hidden sounds as shown.
   * @param {AbortSignal} options.signal
   * @param {() => void} options.onDone
   */
  start({ context, buffers, signal, onDone }) {
    const { player } = new Transport({
      context,
      buffers,
      signal,
      buttons: [this.#reference, ...this.#rows.map((row) => row.play)],
      onPlayed: (version, seconds) => {
        this.#countPlayed(version, seconds);
        loop.drawPlayhead();
      },
      onSwitch: () => {
        this.#onSwitch();
        loop.drawPlayhead();
      },
    });
    const loop = new LoopControl(player, buffers[0]);
    this.#player = player;
    this.#next.onclick = () => {
      if (!this.#remainingTask()) onDone();
    };
    addEventListener("keydown", (event) => this.#onKey(event, loop), { signal });
    this.#draw();
  }

  /**
   * @param {Rating} rating
   * @param {number} index
   * @returns {Row}
   */
  #addRow(rating, index) {
    const label = LETTERS[index] ?? `${index + 1}`;
    const element = query(".row", HTMLElement, fromTemplate("row"));
    const play = query(".play", HTMLButtonElement, element);
    const slider = element.querySelector("input");
    const choice = TEST.method === "abx" ? query(".choice", HTMLButtonElement, element) : null;
    play.dataset.key = play.textContent = label;
    play.setAttribute("aria-label", `Play ${label}`);
    if (slider) {
      slider.setAttribute("aria-label", `Score of ${label}`);
      if (rating.score !== null) slider.valueAsNumber = rating.score;
      // A click that leaves an unrated slider where it stands is a rating too.
      slider.oninput = slider.onclick = () => {
        rating.score = slider.valueAsNumber;
        this.#store();
      };
    }
    if (choice) {
      choice.textContent = `X is ${label}`;
      choice.onclick = () => {
        this.#draft.sounds.forEach((other) => (other.score = other === rating ? 1 : 0));
        this.#store();
      };
    }
    query("#rows", HTMLElement).append(element);
    return { label, rating, element, play, slider, choice };
  }

  /**
   * @param {KeyboardEvent} event
   * @param {LoopControl} loop
   */
  #onKey(event, loop) {
    if (isTyping(event) || event.repeat) return;
    const isPressable = event.target instanceof Element && event.target.matches("button, summary");
    const choice = this.#rows[Number(event.key) - 1]?.choice;
    if (event.key === "[") loop.markHere("start");
    else if (event.key === "]") loop.markHere("end");
    else if (event.key === "Enter" && !isPressable) this.#next.click();
    else if (choice) choice.click();
    else return;
    event.preventDefault();
  }

  /** @returns {Row | undefined} */
  get #playingRow() {
    return this.#rows[(this.#player?.playing ?? 0) - 1];
  }

  #onSwitch() {
    const row = this.#playingRow;
    if (row) {
      this.#commented = row;
      this.#comment.value = row.rating.comment;
    }
    this.#store();
    // The arrow keys now move the playing sound's slider, and Space and Enter are the page's again.
    (row?.slider ?? row?.element ?? query(".deck", HTMLElement)).focus({ preventScroll: !row });
  }

  /**
   * @param {number} version The index of the sound that played, where 0 is the reference.
   * @param {number} seconds
   */
  #countPlayed(version, seconds) {
    const unheardBefore = this.#unheard().length;
    if (version === 0) this.#draft.referenceSeconds += seconds;
    else this.#draft.sounds[version - 1].seconds += seconds;
    if (this.#unheard().length < unheardBefore) this.#store();
  }

  /** @returns {string[]} */
  #unheard() {
    const rows = this.#rows.filter((row) => row.rating.seconds < HEARD_SECONDS);
    const reference = TEST.method === "abx" ? "X" : "the reference";
    const labels = rows.map((row) => row.label);
    return this.#draft.referenceSeconds < HEARD_SECONDS ? [reference, ...labels] : labels;
  }

  /** @returns {string} What the listener must still do on this page, or "" if nothing. */
  #remainingTask() {
    const unheard = this.#unheard();
    const unrated = this.#rows.filter((row) => row.rating.score === null).map((row) => row.label);
    const best = BEST_SCORE[TEST.method];
    if (!this.#player) return "Loading the sounds…";
    if (unheard.length > 0) return `Listen to ${listed(unheard)}.`;
    if (unrated.length > 0) {
      return TEST.method === "abx" ? "Choose A or B." : `Rate ${listed(unrated)}.`;
    }
    if (this.#rows.some((row) => row.rating.score === best)) return "";
    return `One of them is the reference, so give at least one a ${best}.`;
  }

  #store() {
    this.#draw();
    this.#session.save();
  }

  #draw() {
    const decimals = TEST.method === "bs1116" ? 1 : 0;
    for (const row of this.#rows) {
      const { rating, element, play, slider, choice } = row;
      play.classList.toggle("heard", rating.seconds >= HEARD_SECONDS);
      element.classList.toggle("unrated", rating.score === null);
      if (slider) {
        slider.disabled = row !== this.#playingRow;
        slider.setAttribute("aria-valuetext", rating.score?.toFixed(decimals) ?? "not rated");
        fill(".score", rating.score?.toFixed(decimals) ?? "–", element);
      }
      if (choice) {
        choice.disabled = this.#unheard().length > 0;
        choice.setAttribute("aria-pressed", `${rating.score === 1}`);
      }
    }
    this.#reference.classList.toggle("heard", this.#draft.referenceSeconds >= HEARD_SECONDS);
    this.#comment.disabled = !this.#commented;
    fill("#comment-label", `Comment on ${this.#commented?.label ?? "a sound"} (optional)`);
    const task = this.#remainingTask();
    fill("#task", task);
    this.#next.setAttribute("aria-disabled", `${task !== ""}`);
  }
}
