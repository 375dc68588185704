// The engine's sentences, as a page sets them.

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** With quotation marks in place of a terminal's backticks. @param {string} text */
export const quoted = (text) => text.replace(/`([^`]*)`/g, "“$1”");

/** @type {(problem: Problem) => string} */
export const inWords = ({ cause, remedy }) =>
  [cause, remedy]
    .filter(Boolean)
    .map((part) => quoted(capitalised(part)).replace(/[^.?]$/, "$&."))
    .join(" ");
