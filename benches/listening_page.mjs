// How soon a large test starts, and how much audio it holds: `node benches/listening_page.mjs`.
// It needs `npm ci`, Chromium, and a built command (`LAPSTRAKE_CLI`, or else the debug one).

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { Listener } from "../tests/browser/listener.mjs";
import { heldAudio, launchBrowser, listen, serve, writeNoise } from "../tests/browser/support.mjs";

const RUNS = 5;

/** Reloads, and gives the page's own seconds from the navigation until a button can be pressed. */
async function secondsUntil(page, button) {
  await page.reload();
  await page.locator(`${button}:enabled`).waitFor();
  return page.evaluate((selector) => window.enabledAt[selector] / 1000, button);
}

/** Runs in the page before its scripts. */
function noteEnabledButtons() {
  window.enabledAt = {};
  const note = () => {
    for (const button of ["#begin", "#reference"]) {
      if (document.querySelector(`${button}:enabled`)) window.enabledAt[button] ??= performance.now();
    }
  };
  new MutationObserver(note).observe(document, { subtree: true, attributeFilter: ["disabled"] });
}

async function report(what, measure) {
  const times = [];
  while (times.length < RUNS) times.push(await measure());
  console.log(`  ${what}: ${times.sort((a, b) => a - b).map((time) => time.toFixed(2)).join(", ")} s`);
}

const root = fs.mkdtempSync(path.join(os.tmpdir(), "lapstrake-page-"));
const files = Array.from({ length: 10 }, (_, n) => `item${n}.wav`);
files.forEach((file) => writeNoise(path.join(root, file), { seconds: 12, rate: 48000 }));
const conditions = [1, 2, 3, 4, 5].map((n) => `--condition=c${n}=init`);
await listen(root, "prepare", "--out", "big", ...conditions, ...files);
const [browser, server] = await Promise.all([launchBrowser(), serve(root)]);

console.log("Ten stereo recordings of 12 s at 48 kHz, with eight hidden sounds each");
const fromDisk = pathToFileURL(path.join(root, "big/big-public/index.html")).href;
for (const url of [fromDisk, `${server.origin}/big/big-public/`]) {
  console.log(url === fromDisk ? "From disk" : "From a server on loopback");
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  await page.addInitScript(noteEnabledButtons);
  await page.goto(url);
  await report("Until Begin", () => secondsUntil(page, "#begin"));
  const listener = new Listener(page);
  await listener.begin("");
  await report("Until a reloaded trial can play", () => secondsUntil(page, "#reference"));
  for (let number = 1; number <= 4; number++) {
    await listener.hear("R");
    for (const letter of "ABCDEFGH") {
      await listener.hear(letter);
      await listener.rate(100);
    }
    const { sounds, bytes } = await heldAudio(page);
    console.log(`  Page ${number} holds ${sounds} sounds, ${Math.round(bytes / 1e6)} MB`);
    await listener.next();
  }
  await page.close();
}
await browser.close();
server.close();
fs.rmSync(root, { recursive: true });
