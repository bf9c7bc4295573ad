// End-to-end tests of the listening-test page in Chromium, from `listen prepare` to `listen
// analyse`.
/* global Player */

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";

import { Listener, installAudioProbe, samplesOf } from "./listener.mjs";
import { heldAudio, launchBrowser, listen, serve, writeNoise } from "./support.mjs";

const TITLE = "Écoute <b>&</b> “1”";
const SLUG = "écoute-b-b-1";
const CONDITION = "l'été <i>";
const COMMENT = '=1+1 <img src=x> "très" sourd 😀';
/** The recordings, and their sample rates. */
const ITEMS = { "flûte & cor": 44100, drums: 32000 };
/**
 * Maps the suffix of each stimulus's file name to its name in the results and the scores to give
 * it.
 */
const STIMULI = {
  reference: { name: "reference", mushra: 100, bs1116: 5 },
  "l-été-i": { name: CONDITION, mushra: 78, bs1116: 3.7 },
  anchor70: { name: "anchor70", mushra: 49 },
  anchor35: { name: "anchor35", mushra: 20, bs1116: 1.4 },
};
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

const root = fs.mkdtempSync(path.join(os.tmpdir(), "lapstrake-page-"));
let browser, server;

function prepare(out, method, ...more) {
  const files = Object.keys(ITEMS).map((item) => `${item}.wav`);
  const options = ["--name", TITLE, "--method", method, "--condition", `${CONDITION}=telephone`];
  return listen(root, "prepare", "--out", out, ...options, ...more, ...files);
}

const publicFolder = (out) => path.join(root, out, `${SLUG}-public`);
const fromDisk = (out) => pathToFileURL(path.join(publicFolder(out), "index.html")).href;
const fromServer = (out) => `${server.origin}/${out}/${SLUG}-public/`;

async function analyse(out, folder, ...more) {
  const key = path.join(out, `${SLUG}-private-key.json`);
  return JSON.parse(await listen(root, "analyse", folder, "--key", key, "--json", ...more));
}

/** Opens a fresh browser profile for one test, which fails if any script in the profile throws. */
async function newProfile(t, options = {}) {
  const profile = await browser.newContext({ viewport: { width: 800, height: 600 }, ...options });
  const errors = [];
  profile.setDefaultTimeout(120_000);
  profile.on("weberror", (failure) => errors.push(failure.error()));
  await profile.addInitScript(installAudioProbe);
  t.after(async () => {
    await profile.close();
    assert.deepEqual(errors, []);
  });
  return profile;
}

async function open(profile, url, options) {
  const page = await profile.newPage();
  await page.goto(url);
  return new Listener(page, options);
}

/** Finds the stimulus that is playing, by comparing its samples with the prepared WAV files. */
async function recognise({ page }, out) {
  const playing = await page.evaluate(() => window.whatPlays());
  const item = (await page.textContent("#item")).replace(" & ", "-");
  const wav = (ending) => path.join(root, out, "configs/resources/audio", SLUG, `${item}_${ending}.wav`);
  const isPlaying = (ending) =>
    samplesOf(wav(ending)).every((sample, n) => Math.abs(sample - playing[n]) < 2 ** -24);
  const matches = Object.keys(STIMULI).filter(isPlaying);
  assert.equal(matches.length, 1, "the page plays one of the prepared files, unchanged");
  return STIMULI[matches[0]];
}

/**
 * Answers the current page without leaving it, and returns the score to expect for each condition.
 * In an ABX test the listener answers correctly for the drums and wrongly for the flute. The
 * callback `halfWay` runs after the first sound has been heard and rated.
 */
async function answer(listener, { out, method, halfWay }) {
  const { page } = listener;
  const isDrums = (await page.textContent("#item")) === "drums";
  await listener.hear(method === "abx" ? "X" : "R");
  assert.equal((await recognise(listener, out)).name, "reference");
  const scores = {};
  let choice;
  for (const letter of await page.locator(".row .play").allTextContents()) {
    assert.equal(await page.getAttribute("#next", "aria-disabled"), "true", `${letter} is unheard`);
    await listener.hear(letter);
    const stimulus = await recognise(listener, out);
    const isReference = stimulus.name === "reference";
    if (method !== "abx") {
      const enabled = await page.locator(".row:has(input:enabled) .play").allTextContents();
      assert.deepEqual(enabled, [letter], "only the playing sound can be rated");
      const less = isDrums && !isReference ? { mushra: 10, bs1116: 0.4 }[method] : 0;
      scores[stimulus.name] = await listener.rate(Number((stimulus[method] - less).toFixed(1)));
    } else if (isReference === isDrums) {
      choice = letter;
    }
    if (letter === "A") await halfWay?.(stimulus);
  }
  if (method === "mushra") return scores;
  if (method === "bs1116") return { [CONDITION]: scores[CONDITION] - scores.reference };
  await listener.choose(choice);
  return { [CONDITION]: Number(isDrums) };
}

/**
 * Answers the first training page, skips the rest of the training, and opens the first scored page.
 */
async function train(listener, options) {
  await answer(listener, options);
  await listener.next();
  await listener.press("#skip");
  await listener.onScreen("ready");
  await listener.press("#next");
}

describe("the test page", { concurrency: 3, timeout: 900_000 }, () => {
  before(async () => {
    for (const [item, rate] of Object.entries(ITEMS)) {
      writeNoise(path.join(root, `${item}.wav`), { seconds: 1, rate });
    }
    const prepared = [
      prepare("mushra", "mushra"),
      prepare("bs1116", "bs1116"),
      prepare("abx", "abx", "--trials", "1"),
    ];
    [browser, server] = await Promise.all([launchBrowser(), serve(root)]);
    await Promise.all(prepared);
  });

  after(async () => {
    await browser?.close();
    server?.close();
    fs.rmSync(root, { recursive: true });
  });

  for (const method of ["mushra", "bs1116", "abx"]) {
    for (const byTouch of [false, true]) {
      const how = byTouch ? "from a server, on a phone" : "from disk, by keyboard";
      test(`${method} ${how}, gives the scores that were entered`, async (t) => {
        const profile = await newProfile(t, byTouch ? PHONE : {});
        const url = (byTouch ? fromServer : fromDisk)(method);
        const outside = [];
        profile.on("request", (request) => {
          if (!request.url().startsWith(new URL(".", url).href)) outside.push(request.url());
        });
        const listener = await open(profile, url, { byTouch });
        const { page } = listener;
        const options = { out: method, method };
        assert.equal(await page.textContent("h1"), TITLE);
        await listener.begin("Zoë <3");
        await train(listener, options);

        const entered = {};
        entered[await page.textContent("#item")] = await answer(listener, options);
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
        await listener.next();
        let commented;
        const halfWay = async (stimulus) => {
          commented = stimulus.name;
          await page.fill("#comment", COMMENT);
          const rows = await page.innerText("#rows");
          await page.reload();
          assert.equal(await page.textContent("#place"), "Page 2 of 2");
          assert.equal(await page.innerText("#rows"), rows);
          await listener.hear("A");
          assert.equal(await recognise(listener, method), stimulus, "the order is kept");
          assert.equal(await page.inputValue("#comment"), COMMENT);
        };
        entered[await page.textContent("#item")] = await answer(listener, { ...options, halfWay });
        await listener.next();
        await listener.onScreen("finish");

        const folder = fs.mkdtempSync(path.join(root, "answers-"));
        const results = await listener.save("#save", folder);
        const rates = results.answers.slice(1).map((page) => page.sample_rate);
        assert.deepEqual(rates, Object.keys(entered).map((item) => ITEMS[item]));
        fs.writeFileSync(`${folder}/pasted.txt`, `Hello!\n${await page.inputValue("#results")}Bye`);
        const found = await analyse(method, folder, "--csv", `${folder}/all.csv`);
        assert.deepEqual(Object.keys(found.items).sort(), Object.keys(ITEMS).sort());
        for (const [item, scores] of Object.entries(entered)) {
          const means = Object.entries(found.items[item]).map(([name, { mean }]) => [name, mean]);
          assert.deepEqual(Object.fromEntries(means), scores);
        }
        assert.equal(found.conditions[CONDITION].n, 2, "the file and the text count once");
        assert.equal(found.notes.length, 1, found.notes);
        const rows = fs.readFileSync(`${folder}/all.csv`, "utf8").split("\n");
        const row = rows.find((line) => line.includes(COMMENT.replaceAll('"', '""')));
        assert.ok(row.includes("Zoë <3") && row.includes(commented), row);
        assert.deepEqual(outside, []);
        assert.deepEqual(server.requests.filter((wanted) => !wanted.includes("-public/")), []);
      });
    }
  }

  test("switches and loops keep the position to the sample, and make no click", async (t) => {
    const { page } = await open(await newProfile(t), fromDisk("abx"));
    for (const rate of [16000, 44100, 48000, 96000]) {
      const found = await page.evaluate(renderSwitches, rate);
      t.diagnostic(`${rate} Hz: ${JSON.stringify(found)}`);
      assert.deepEqual(found.heard, [0, 1, 0, 1, 1, 1, 1], "the versions between the silences");
      assert.equal(found.worstOffset, 0);
      assert.ok(found.worstFadeError < 1e-6, "every fade is a raised cosine of 5 ms");
      assert.ok(found.steepestStep < 1.01, "no step is steeper than that cosine");
    }
  });

  test("it holds the sounds of two pages at most, and a loop can be narrowed", async (t) => {
    await prepare("pairs", "bs1116", "--condition", "b=mp3", "--condition", "c=aac");
    const listener = await open(await newProfile(t), fromDisk("pairs"));
    const { page } = listener;
    await listener.begin("");
    await listener.until("#reference:enabled");
    await page.press("#loop-start", "End");
    assert.equal(await page.textContent("#loop-times"), "Loop 0.5 to 1.0 s");
    await listener.hear("R");
    const [playhead, handle] = [".playhead", "#loop-start"].map((part) => page.locator(part));
    const [line, track] = [await playhead.boundingBox(), await handle.boundingBox()];
    assert.ok(line.x >= track.x + track.width / 2 - 1, "it plays the second half");
    for (let pages = 0; pages < 3; pages++) {
      for (const key of "RAB") await listener.hear(key);
      await page.locator("#comment").pressSequentially("ok");
      const { sounds } = await heldAudio(page);
      assert.ok(sounds >= 3 && sounds <= 6, `${sounds} sounds`);
      await listener.press("#next");
    }
  });

  test("two listeners share a browser, and a second tab loses nothing", async (t) => {
    const profile = await newProfile(t);
    const options = { out: "abx", method: "abx" };
    const first = await open(profile, fromServer("abx"));
    await first.begin("Ann");
    await answer(first, options);
    await first.next();
    await first.press("#leave");
    await first.begin("Bob");
    assert.equal(await first.page.textContent("#place"), "Training 1 of 3");

    const second = await open(profile, fromServer("abx"));
    await second.press("#stored li:has-text('Bob') button");
    await answer(second, options);
    await second.next();
    await first.onScreen("elsewhere");
    // A write to localStorage reaches other tabs after a delay, so wait until this tab sees it.
    const hasMovedOn = () => Object.values(localStorage).every((e) => JSON.parse(e).position === 2);
    while (!(await first.page.evaluate(hasMovedOn)));
    await first.press("#next");
    assert.equal(await first.page.textContent("#place"), "Training 2 of 3");
    await first.press("#leave");
    await first.press("#stored li:has-text('Ann') button");
    assert.equal(await first.page.textContent("#place"), "Training 2 of 3");
  });

  test("answers outlive full storage, a lost file and a second prepare", async (t) => {
    await prepare("again", "abx", "--trials", "1");
    const options = { out: "again", method: "abx" };
    const listener = await open(await newProfile(t), fromDisk("again"));
    const { page } = listener;
    await listener.begin("Ann");
    await train(listener, options);
    await answer(listener, options);
    await page.evaluate(fillStorage);
    await listener.next();
    assert.match(await page.innerText("#storage-problem"), /storage is full/);
    const rescued = await listener.save("#storage-problem button", path.join(root, "rescued"));
    assert.equal(rescued.answers.length, 2);
    await page.evaluate(() => localStorage.removeItem("filler"));
    await listener.hear("A");
    assert.ok(await page.isHidden("#storage-problem"));

    fs.rmSync(path.join(publicFolder("again"), "audio"), { recursive: true });
    await page.reload();
    assert.match(await page.innerText("main .cause"), /The file audio\/\w+\.css is missing/);
    assert.deepEqual(await listener.save("#rescue", path.join(root, "rescued")), rescued);

    await prepare("again", "abx", "--force");
    await page.reload();
    assert.deepEqual(await listener.save("#stored button", path.join(root, "rescued")), rescued);
    const earlierKey = path.join("again", `${SLUG}-private-key.1.json`);
    const report = await listen(root, "analyse", "rescued", "--key", earlierKey);
    assert.match(report, /Ann answered only 1 of 2 pages/);
  });

  test("it says why storage or audio fails before the test begins", async (t) => {
    await prepare("broken", "mushra");
    const key = JSON.parse(fs.readFileSync(path.join(root, "broken", `${SLUG}-private-key.json`)));
    const [lost] = Object.keys(key.trials[1].sounds);
    fs.rmSync(path.join(publicFolder("broken"), "audio", `${lost}.css`));
    const deny = () => Object.defineProperty(window, "localStorage", { get: () => window.denied() });
    const profile = await newProfile(t);
    for (const [url, sabotage, cause] of [
      [fromDisk("abx"), deny, "does not let the page store"],
      [fromDisk("abx"), () => delete window.AudioContext, "has no Web Audio"],
      [fromServer("broken"), () => {}, `${lost}.css is missing`],
      [fromServer("abx"), fillStorage, "storage is full"],
    ]) {
      const page = await profile.newPage();
      await page.addInitScript(sabotage);
      await page.goto(url);
      await page.waitForSelector(`[role=alert]:has-text("${cause}")`);
    }
  });

  test("a browser that keeps its own rate is recorded, and a silent one is reported", async (t) => {
    const profile = await newProfile(t);
    await profile.addInitScript(() => {
      window.AudioContext = class extends AudioContext {
        constructor(options) {
          if (options) throw new DOMException("", "NotSupportedError");
          super({ sampleRate: 48000 });
        }
      };
    });
    const listener = await open(profile, fromDisk("abx"));
    const { page } = listener;
    await listener.begin("");
    for (const key of "XAB") await listener.hear(key);
    await listener.choose("A");
    await listener.next();
    const stored = await page.evaluate(() => JSON.parse(Object.values(localStorage)[0]));
    assert.equal(stored.results.answers[0].sample_rate, 48000);

    await page.addInitScript(() => Object.defineProperty(BaseAudioContext.prototype, "currentTime", { value: 0 }));
    await page.reload();
    await listener.press("#reference");
    await page.waitForSelector("#audio-problem:has-text('not playing any sound')");
    assert.equal(await page.locator(".heard").count(), 0);
  });
});

/** Runs in the page, and fills localStorage until not one more character fits. */
function fillStorage() {
  let filler = "";
  for (let size = 1 << 23; size >= 1; size >>= 1) {
    try {
      localStorage.setItem("filler", filler + "x".repeat(size));
      filler += "x".repeat(size);
    } catch {
      // The write exceeded the quota, so the next round tries half as much.
    }
  }
}

/**
 * Runs in the page, and renders the player offline while it switches between two test sounds. The
 * left channel of each sound is a constant +1 or -1, so the output shows which sound plays and at
 * what gain. The right channel is a ramp, so the output also shows the playback position.
 */
async function renderSwitches(rate) {
  const [frames, fade] = [rate, Math.round(0.005 * rate)];
  const context = new OfflineAudioContext(2, 2 * rate, rate);
  const versions = [1, -1].map((sign) => {
    const buffer = context.createBuffer(2, frames, rate);
    buffer.getChannelData(0).fill(sign);
    buffer.getChannelData(1).set(Float32Array.from({ length: frames }, (_, n) => (sign * n) / frames));
    return buffer;
  });
  const player = new Player(context, versions);
  const at = (seconds, action) => context.suspend(seconds).then(action).then(() => context.resume());
  player.play(0);
  at(0.2, () => player.play(1));
  // Switch twice at once, so that the second switch arrives during the first one's fade.
  at(0.4, () => [0, 1].forEach((version) => player.play(version)));
  at(0.6, () => player.setLoop({ start: 0.25, end: 0.75 }));
  at(1.6, () => player.stop());
  const output = await context.startRendering();
  const [left, right] = [0, 1].map((channel) => output.getChannelData(channel));

  const bursts = [];
  for (let n = 1; n < left.length; n++) {
    if (Math.abs(left[n]) < 1e-6) continue;
    if (Math.abs(left[n - 1]) < 1e-6) bursts.push({ first: n });
    bursts.at(-1).last = n;
  }
  const startedAt = bursts[0].first - 1;
  const [loopStart, loopEnd] = [0.25, 0.75].map((seconds) => Math.round(seconds * rate));
  const expectedPosition = (n) => {
    const played = n - startedAt;
    return played < loopEnd ? played : loopStart + ((played - loopEnd) % (loopEnd - loopStart));
  };
  const cosine = (n) => (n < fade ? 0.5 - 0.5 * Math.cos((Math.PI * n) / fade) : 1);
  let [worstOffset, worstFadeError, steepestStep] = [0, 0, 0];
  for (const { first, last } of bursts) {
    for (let n = first; n <= last; n++) {
      const gain = Math.min(cosine(n - first + 1), cosine(last + 1 - n));
      const position = Math.round((right[n] / left[n]) * frames);
      worstOffset = Math.max(worstOffset, Math.abs(position - expectedPosition(n)));
      worstFadeError = Math.max(worstFadeError, Math.abs(Math.abs(left[n]) - gain));
    }
  }
  for (let n = 1; n < left.length; n++) {
    steepestStep = Math.max(steepestStep, Math.abs(left[n] - left[n - 1]) / (Math.PI / 2 / fade));
  }
  const heard = bursts.map(({ first }) => (left[first] > 0 ? 0 : 1));
  return { heard, worstOffset, worstFadeError, steepestStep };
}
