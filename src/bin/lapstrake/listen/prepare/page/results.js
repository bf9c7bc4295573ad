// The results file that a listener sends back.
/* exported resultsText, saveResults */
"use strict";

/**
 * Formats the results as pure ASCII JSON, which survives any email or editor encoding.
 * @param {Results} results
 * @returns {string}
 */
function resultsText(results) {
  const tidy = (/** @type {string} */ key, /** @type {unknown} */ value) => {
    if (key === "seconds") return Math.round(Number(value) * 10) / 10;
    // A length limit can cut an emoji in half, and half a character is not valid in a results file.
    return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
  };
  const escape = (/** @type {string} */ unit) =>
    `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  // Short lines keep mail programs from breaking the text within a word.
  const lines = JSON.stringify(results, tidy, 1).replace(/\n {5}|\n {4}(?=\})/g, " ");
  return `${lines.replace(/[^\n -~]/g, escape)}\n`;
}

/**
 * Saves the results file through the browser's download.
 * @param {Results} results
 * @returns {string} The file's name.
 */
function saveResults(results) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([resultsText(results)], { type: "application/json" }));
  link.download = `${TEST.slug}-${results.listener}.json`;
  link.click();
  return link.download;
}
