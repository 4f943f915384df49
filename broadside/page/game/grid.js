// A square board of buttons: one stop for Tab, and the arrow keys within it.

import { h, setVariables } from "../core/dom.js";

export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
export const clamp = (value, most) => Math.max(0, Math.min(value, most));
export const range = (count) => [...Array(count).keys()];

/** `surface` inside its coordinates. */
export function framed(surface, columns, rows) {
  const axis = (name, labels) =>
    h(
      "div",
      { class: name, "aria-hidden": "true" },
      [...labels].map((label) => h("span", {}, label)),
    );
  const frame = h(
    "div",
    { class: "frame" },
    axis("columns", columns),
    axis("ranks", rows),
    surface,
  );
  return setVariables(frame, { size: columns.length });
}

/** Cells are numbered by rows, from the top left. */
export function grid(size, label, pick) {
  const cells = range(size * size).map((index) =>
    h("button", {
      type: "button",
      class: "cell",
      tabindex: index ? -1 : 0,
      onclick: (event) => pick(index, event),
      onfocus: () => cells.forEach((cell, other) => (cell.tabIndex = other === index ? 0 : -1)),
      onkeydown: (event) => moveFocus(index, event),
    }),
  );

  function moveFocus(index, event) {
    const [across, down] = { ...ARROWS, Home: [-size, 0], End: [size, 0] }[event.key] ?? [];
    if (across === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const row = clamp(Math.floor(index / size) + down, size - 1);
    cells[row * size + clamp((index % size) + across, size - 1)].focus();
  }

  const row = (number) =>
    cells
      .slice(number * size, (number + 1) * size)
      .map((cell) => h("div", { role: "gridcell" }, cell));
  const rows = range(size).map((number) => h("div", { role: "row" }, row(number)));
  return { cells, element: h("div", { class: "grid", role: "grid", "aria-label": label }, rows) };
}

/** `marks` are classes, and `words` say the same to a screen reader. */
export function dress(cell, { marks, words, enabled }) {
  cell.className = ["cell", ...marks].filter(Boolean).join(" ");
  cell.setAttribute("aria-label", words.filter(Boolean).join(", "));
  cell.setAttribute("aria-disabled", String(!enabled));
}
