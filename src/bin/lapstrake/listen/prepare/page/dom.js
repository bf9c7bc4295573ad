// DOM helpers. Users' text only ever goes into `textContent` or `value`, so it is never parsed as HTML.
/* exported query, fill, fromTemplate, showScreen, setProblem */
"use strict";

/**
 * Finds the first element that matches a selector, which must exist and be of the given kind.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} within
 * @returns {T}
 */
function query(selector, kind, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`index.html lacks ${selector}.`);
  return element;
}

/**
 * Sets an element's text. Equal text is left alone, so that a screen reader does not repeat it.
 * @param {string} selector
 * @param {string} text
 * @param {ParentNode} within
 */
function fill(selector, text, within = document) {
  const element = query(selector, HTMLElement, within);
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Copies a template, and removes the parts that belong to other test methods.
 * @param {string} id
 * @returns {DocumentFragment}
 */
function fromTemplate(id) {
  const copy = document.importNode(query(`#${id}`, HTMLTemplateElement).content, true);
  for (const part of copy.querySelectorAll(`[data-method]:not([data-method~="${TEST.method}"])`)) {
    part.remove();
  }
  return copy;
}

let screenLifetime = new AbortController();

/**
 * Replaces the screen with a template.
 * @param {string} id
 * @returns {AbortSignal} Aborts when the next screen replaces this one.
 */
function showScreen(id) {
  screenLifetime.abort();
  screenLifetime = new AbortController();
  const main = query("main", HTMLElement);
  main.replaceChildren(fromTemplate(id));
  main.dataset.screen = id;
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  return screenLifetime.signal;
}

/**
 * Shows a notice with the given cause, or hides the notice if the cause is empty.
 * @param {string} selector
 * @param {string} cause
 */
function setProblem(selector, cause) {
  query(selector, HTMLElement).hidden = !cause;
  fill(`${selector} .cause`, cause);
}
