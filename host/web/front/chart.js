// Drawing the charts that the engine lays out, and its tables.

import { h, svg } from "#dom";

/** @type {(chart: Chart) => HTMLElement} */
export const chart = ({ title, caption, width, height, paths, labels, legend }) =>
  h(
    "figure",
    {},
    h("h3", {}, title),
    svg(
      "svg",
      {
        viewBox: `0 0 ${width} ${height}`,
        style: `max-width: ${1.25 * width}px`,
        role: "img",
        "aria-label": `${title}. ${caption}`,
      },
      paths.map((path) =>
        svg(
          "path",
          { class: path.class, color: path.colour || null, d: path.d },
          path.tip && svg("title", {}, path.tip),
        ),
      ),
      labels.map(({ x, y, anchor, text, ...label }) =>
        svg("text", { class: label.class, x, y, "text-anchor": anchor }, text),
      ),
    ),
    h(
      "ul",
      { class: "legend" },
      legend.map((key) =>
        h("li", {}, h("span", { class: `key ${key.class} ${key.marker}`, style: `color: ${key.colour}` }), key.name),
      ),
    ),
    h("figcaption", {}, caption),
  );

/** @type {(charts: Chart[]) => Child} */
export const charts = (all) => all.length > 0 && h("div", { class: "card charts" }, all.map(chart));

/** @type {(table: Table) => HTMLElement} */
export const table = ({ title, header, rows, note }) =>
  h(
    "section",
    { class: "card" },
    h("h2", {}, title),
    h(
      "div",
      { class: "scrolls", role: "region", "aria-label": title, tabindex: 0 },
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            header.map((text) => h("th", { scope: "col" }, text)),
          ),
        ),
        h(
          "tbody",
          {},
          rows.map(([first, ...rest]) =>
            h(
              "tr",
              {},
              h("th", { scope: "row" }, first),
              rest.map((text) => h("td", {}, text)),
            ),
          ),
        ),
      ),
    ),
    note ? h("p", { class: "help" }, note) : null,
  );
