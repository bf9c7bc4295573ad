// Builds each screen of the test, and moves the listener from one screen to the next.
/* global HEARD_SECONDS, Session, Transport, TrialScreen, audioContext, checkSoundsExist,
   checkStorage, fill, query, fromTemplate, keepSounds, loadSounds, resultsText, saveResults,
   setProblem, showScreen, storedProgress */
"use strict";

/** Is aborted when this tab switches to another listener's session. */
let sessionLifetime = new AbortController();

/**
 * @param {Results} results
 * @returns {string}
 */
function listenerName({ name, listener }) {
  return name || `Listener ${listener}`;
}

/**
 * The sounds that a step plays, and the rate to ask the browser for.
 * @param {Step} step
 * @returns {{ids: string[], sampleRate: number}}
 */
function soundsOf(step) {
  const { reference, sounds, sample_rate } = TEST.trials["trial" in step ? step.trial : 0];
  return { ids: "trial" in step ? [reference, ...sounds] : [reference], sampleRate: sample_rate };
}

/**
 * Loads the present page's sounds and then the next trial's, and frees all others.
 * @param {Session} session
 * @param {string[]} ids
 * @param {AbortSignal} signal
 * @returns {Promise<{context: AudioContext, buffers: AudioBuffer[]}>}
 */
async function loadPage(session, ids, signal) {
  const nextStep = session.laterSteps.find((step) => "trial" in step);
  const next = nextStep && soundsOf(nextStep);
  keepSounds([...ids, ...(next?.ids ?? [])]);
  const context = audioContext(soundsOf(session.step).sampleRate);
  const buffers = await loadSounds(ids, context);
  signal.throwIfAborted();
  // Release the audio, because a browser may keep an old screen alive, for example to undo typing.
  signal.addEventListener("abort", () => (buffers.length = 0));
  // If preloading fails, the next page tries again and reports the cause.
  if (next) loadSounds(next.ids, audioContext(next.sampleRate)).catch(() => {});
  return { context, buffers };
}

/**
 * Shows a screen, or an error message in its place if building the screen fails.
 * @param {string} id The screen's template.
 * @param {(signal: AbortSignal) => void | Promise<void>} build
 * @param {Session} [session]
 */
async function show(id, build, session) {
  const signal = showScreen(id);
  try {
    await build(signal);
  } catch (error) {
    if (signal.aborted) return;
    showScreen("failure");
    fill("main .cause", error instanceof Error ? error.message : String(error));
    query("#retry", HTMLButtonElement).onclick = () => (session ? showStep(session) : showWelcome());
    query("#rescue", HTMLElement).hidden = !session?.results.answers.length;
    query("#rescue", HTMLElement).onclick = () => session && saveResults(session.results);
  }
}

function showWelcome() {
  sessionLifetime.abort();
  Session.tabListener = null;
  query("footer", HTMLElement).hidden = true;
  query("#storage-problem button", HTMLElement).hidden = true;
  setProblem("#storage-problem", checkStorage());
  show("welcome", async () => {
    const pages = TEST.trials.reduce((sum, trial) => sum + trial.repeats, 0);
    fill("#length", pages === 1 ? "one page" : `${pages} pages`);
    storedProgress().forEach(listStoredListener);
    const { ids, sampleRate } = soundsOf({ kind: "level" });
    keepSounds(ids);
    const begin = query("#begin", HTMLButtonElement);
    query("form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      const session = Session.begin(query("#name", HTMLInputElement).value.trim());
      enter(session);
      session.save();
    };
    await Promise.all([loadSounds(ids, audioContext(sampleRate)), checkSoundsExist()]);
    begin.disabled = false;
  });
}

/**
 * Offers to go on as a stored listener. If the test has been prepared again since, their answers
 * can still be saved.
 * @param {Progress} progress
 */
function listStoredListener({ steps, results }) {
  const isThisTest = results.test === TEST.id;
  if (!isThisTest && (results.title !== TEST.title || results.answers.length === 0)) return;
  const entry = fromTemplate("stored-listener");
  const done = results.answers.filter((answer) => !answer.training).length;
  const pages = steps.filter((step) => step.kind === "test").length;
  fill(".name", listenerName(results), entry);
  fill(".done", `${done} of ${pages} done${isThisTest ? "" : ", in an earlier version"}`, entry);
  const button = query("button", HTMLButtonElement, entry);
  button.textContent = isThisTest ? "Continue" : "Save answers";
  button.onclick = () => (isThisTest ? resume(results.listener) : saveResults(results));
  query("#stored ul", HTMLElement).append(entry);
  query("#stored", HTMLElement).hidden = false;
}

/** @param {string | null} listener */
function resume(listener) {
  const session = Session.resume(listener);
  if (session) enter(session);
  else showWelcome();
}

/**
 * Makes a listener's session the one that this tab runs.
 * @param {Session} session
 */
function enter(session) {
  sessionLifetime.abort();
  sessionLifetime = new AbortController();
  const { signal } = sessionLifetime;
  Session.tabListener = session.results.listener;

  let failure = "";
  const onStorage = (/** @type {Event} */ event) => {
    failure = event instanceof CustomEvent ? event.detail : "";
    setProblem("#storage-problem", failure);
  };
  session.addEventListener("storagefailure", onStorage, { signal });
  addEventListener("beforeunload", (event) => failure && event.preventDefault(), { signal });
  const rescue = query("#storage-problem button", HTMLElement);
  rescue.hidden = false;
  rescue.onclick = () => saveResults(session.results);

  session.addEventListener("superseded", () => showStep(session), { signal });
  addEventListener("storage", () => session.isSuperseded && showStep(session), { signal });

  query("footer", HTMLElement).hidden = false;
  fill("#listener", listenerName(session.results));
  query("#leave", HTMLElement).onclick = () => {
    if (!failure || confirm("Answers that you have not saved will be lost. Leave?")) showWelcome();
  };
  showStep(session);
}

/** @param {Session} session */
function showStep(session) {
  const { step } = session;
  if (session.isSuperseded) show("elsewhere", () => buildElsewhere(session), session);
  else if ("trial" in step) show("trial", (signal) => buildTrial(session, step, signal), session);
  else if (step.kind === "level") show("level", (signal) => buildLevel(session, signal), session);
  else if (step.kind === "ready") show("ready", () => buildReady(session), session);
  else show("finish", () => buildFinish(session), session);
}

/**
 * @param {Session} session
 * @param {Answer} [answer]
 */
function advance(session, answer) {
  session.advance(answer);
  showStep(session);
}

/**
 * @param {Session} session
 * @param {AbortSignal} signal
 */
async function buildLevel(session, signal) {
  const { context, buffers } = await loadPage(session, soundsOf(session.step).ids, signal);
  const next = query("#next", HTMLButtonElement);
  let heard = 0;
  const onPlayed = (/** @type {number} */ _version, /** @type {number} */ seconds) => {
    heard += seconds;
    if (heard < HEARD_SECONDS) return;
    next.setAttribute("aria-disabled", "false");
    fill("#task", "");
  };
  const buttons = [query("#reference", HTMLButtonElement)];
  new Transport({ context, buffers, buttons, signal, onPlayed, onSwitch: () => {} });
  next.onclick = () => heard >= HEARD_SECONDS && advance(session);
}

/**
 * @param {Session} session
 * @param {TrialStep} step
 * @param {AbortSignal} signal
 */
async function buildTrial(session, step, signal) {
  const trial = TEST.trials[step.trial];
  const training = step.kind === "training";
  const { number, total } = session.place;
  fill("#place", `${training ? "Training" : "Page"} ${number} of ${total}`);
  fill("#item", trial.item);
  query("progress", HTMLProgressElement).value = (number - 1) / total;
  const skip = query("#skip", HTMLButtonElement);
  skip.hidden = !training || number === 1;
  skip.onclick = () => {
    session.skipTraining();
    showStep(session);
  };
  const draft = session.draft(trial);
  const screen = new TrialScreen(session, draft);
  const ids = [trial.reference, ...draft.sounds.map((sound) => sound.id)];
  const { context, buffers } = await loadPage(session, ids, signal);
  const onDone = () => {
    const [sample_rate, channels] = [context.sampleRate, context.destination.channelCount];
    advance(session, { training, sample_rate, channels, sounds: draft.sounds });
  };
  screen.start({ context, buffers, signal, onDone });
}

/** @param {Session} session */
function buildReady(session) {
  query("#next", HTMLButtonElement).onclick = () => advance(session);
}

/** @param {Session} session */
function buildFinish({ results }) {
  keepSounds([]);
  const text = query("#results", HTMLTextAreaElement);
  text.value = resultsText(results);
  query("#save", HTMLButtonElement).onclick = () => {
    fill("#task", `Look for ${saveResults(results)} in your downloads, and send that file.`);
  };
  query("#copy", HTMLButtonElement).onclick = async () => {
    try {
      await navigator.clipboard.writeText(text.value);
      fill("#task", "Copied. Paste the text into a message, and send that.");
    } catch {
      // Browsers deny the clipboard to pages served over plain HTTP, so show the text to copy.
      query("main details", HTMLDetailsElement).open = true;
      text.select();
      fill("#task", "Copy the selected text into a message, and send that.");
    }
  };
}

/** @param {Session} session */
function buildElsewhere(session) {
  query("#next", HTMLButtonElement).onclick = () => resume(session.results.listener);
}

document.title = TEST.title;
fill("h1", TEST.title);
document.body.className = TEST.method;
resume(Session.tabListener);
