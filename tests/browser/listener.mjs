// A scripted listener, who operates the test page by keyboard or by touch. It always waits for a
// state of the page and never for a fixed time, so a slow machine cannot make a test fail.

import assert from "node:assert/strict";
import fs from "node:fs";

export class Listener {
  /** `byTouch` chooses between taps on a phone's screen and the keyboard alone. */
  constructor(page, { byTouch = false } = {}) {
    this.page = page;
    this.byTouch = byTouch;
  }

  /**
   * Waits for an element. `waitForSelector` would return a handle that keeps old screens in memory.
   */
  until(selector) {
    return this.page.locator(selector).waitFor();
  }

  onScreen(name) {
    return this.until(`main[data-screen="${name}"]`);
  }

  /** Taps a button, or goes to it with Tab and presses Enter. */
  async press(selector) {
    const button = `${selector}:enabled:not([aria-disabled=true])`;
    if (this.byTouch) return this.tap(button);
    await this.until(button);
    for (let tabs = 0; (await this.page.locator(`${button}:focus`).count()) === 0; tabs++) {
      assert.ok(tabs < 40, `Tab never reaches ${selector}`);
      await this.page.keyboard.press("Tab");
    }
    await this.page.keyboard.press("Enter");
  }

  /** Taps an element at a fraction of its width, from 0 at the left to 1 at the right. */
  async tap(selector, fraction = 0.5) {
    const locate = (element) => {
      element.scrollIntoView({ block: "nearest" });
      return element.getBoundingClientRect().toJSON();
    };
    const { x, y, width, height } = await this.page.locator(selector).evaluate(locate);
    // The centre of a slider's thumb never comes closer than this many pixels to either end.
    const margin = 12;
    await this.page.touchscreen.tap(x + margin + fraction * (width - 2 * margin), y + height / 2);
  }

  async begin(name) {
    await this.page.fill("#name", name);
    await this.press("#begin");
    await this.onScreen("level");
    await this.press("#reference");
    await this.press("#next");
    await this.onScreen("trial");
  }

  /** Plays the sound whose shortcut is `key`, and waits until the page marks it as heard. */
  async hear(key) {
    const button = `.play[data-key="${key}"]`;
    await this.until(`${button}:enabled`);
    await (this.byTouch ? this.tap(button) : this.page.keyboard.press(key.toLowerCase()));
    await this.until(`${button}.heard[aria-pressed=true]`);
  }

  /** Moves the playing sound's slider, and returns the score that the page then shows. */
  async rate(score) {
    const slider = this.page.locator(".row input:enabled");
    const [min, max, step] = await slider.evaluate((own) => [+own.min, +own.max, +own.step || 1]);
    if (this.byTouch) {
      await this.tap(".row input:enabled", (score - min) / (max - min));
    } else {
      // Page Down moves by a tenth of the scale.
      const [steps, perPage] = [Math.round((max - score) / step), (max - min) / step / 10];
      const keys = [...Array(Math.floor(steps / perPage)).fill("PageDown"), ...Array(steps % perPage).fill("ArrowLeft")];
      for (const key of ["End", ...keys]) await this.page.keyboard.press(key);
    }
    const shown = Number(await this.page.textContent(".row:has(input:enabled) .score"));
    assert.ok(Math.abs(shown - score) <= (this.byTouch ? step : 0), `${shown} for ${score}`);
    return shown;
  }

  async choose(letter) {
    if (this.byTouch) await this.tap(`text="X is ${letter}"`);
    else await this.page.keyboard.press(letter === "A" ? "1" : "2");
  }

  async next() {
    await (this.byTouch ? this.tap("#next") : this.page.keyboard.press("Enter"));
  }

  /** Saves the results into a folder, under the name that the page suggests. */
  async save(selector, folder) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(selector)]);
    const file = `${folder}/${download.suggestedFilename()}`;
    await download.saveAs(file);
    return JSON.parse(fs.readFileSync(file, "utf8"));
  }
}

/**
 * Runs in the page before the page's own scripts, and defines `window.whatPlays()`. That returns
 * samples 4000 to 4031 of the sound that was last faded in. It finds them by wrapping Web Audio
 * calls, so the tests need not trust the page's own state.
 */
export function installAudioProbe() {
  const [sources, connect] = [new WeakMap(), AudioNode.prototype.connect];
  AudioBufferSourceNode.prototype.connect = function (target) {
    sources.set(target.gain ?? target, Array.from(this.buffer.getChannelData(0).subarray(4000, 4032)));
    return connect.call(this, target);
  };
  const setCurve = AudioParam.prototype.setValueCurveAtTime;
  AudioParam.prototype.setValueCurveAtTime = function (curve, ...times) {
    if (curve.at(-1) === 1) window.whatPlays = () => sources.get(this);
    return setCurve.call(this, curve, ...times);
  };
}

/**
 * Returns samples 4000 to 4031 of a 24-bit stereo WAV file's left channel, as `whatPlays()` does.
 */
export function samplesOf(file) {
  const wav = fs.readFileSync(file);
  const start = wav.indexOf("data") + 8;
  return Array.from({ length: 32 }, (_, n) => wav.readIntLE(start + 6 * (4000 + n), 3) / 2 ** 23);
}
