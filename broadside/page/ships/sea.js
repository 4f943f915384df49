// One player's waters: the shots at them, and their fleet if it is known.

import { h, redraw, setText, setVariables } from "../core/dom.js";
import { dress, framed, grid } from "../game/grid.js";
import { cellName, COLUMNS, FLEET_CELLS, marksOf, ROWS, shipsOf, SIDE } from "./fleet.js";
import { hullPicture, moor } from "./hull.js";

const BRIGHT = 0.475; // From this share of the best chance on, a cell needs dark figures.
const SHOTS = { x: "hit", m: "miss" };

/** Rounded, but never to a certainty that it is not. */
function percent(count, total) {
  if (count === 0 || count === total) return count && 100;
  return Math.max(1, Math.min(99, Math.round((100 * count) / total)));
}

export function sea(fire) {
  const board = grid(
    SIDE,
    "",
    (cell) => board.cells[cell].ariaDisabled === "false" && fire(cellName(cell)),
  );
  const hulls = h("div", { class: "hulls" });
  const [title, score] = [h("h2"), h("span", { class: "score" })];
  const surface = h("div", { class: "sea" }, hulls, board.element);
  const element = h(
    "section",
    { class: "waters" },
    h("header", {}, title, score),
    framed(surface, COLUMNS, ROWS),
  );
  let before = null;
  let last = -1;

  function update({ name, shots, fleet, aimed, canFire, heat }) {
    const [marks, ships] = [marksOf(shots), marksOf(fleet)];
    if (before && String(marks) !== String(before)) {
      const fresh = marks.flatMap((mark, cell) =>
        mark !== "." && before[cell] === "." ? [cell] : [],
      );
      last = fresh.length === 1 ? fresh[0] : -1;
    }
    before = marks;
    const hottest = heat && Math.max(1, ...heat.counts.filter((_, cell) => marks[cell] === "."));
    setText(title, name);
    setText(score, `${marks.filter((mark) => mark === "x").length} of ${FLEET_CELLS} hit`);
    board.element.setAttribute("aria-label", name);
    element.classList.toggle("target", canFire);
    redraw(hulls, fleet, () =>
      shipsOf(fleet).map((ship) => moor(h("div", { class: "ship" }, hullPicture(ship)), ship)),
    );
    board.cells.forEach((cell, index) => {
      const shot = SHOTS[marks[index]];
      const count = shot ? undefined : heat?.counts[index];
      const chance = count === undefined ? null : percent(count, heat.fleets);
      const best = chance !== null && count === hottest && "best";
      const warmth = chance ? count / hottest : 0;
      dress(cell, {
        marks: [
          shot,
          index === last && "last",
          cellName(index) === aimed && "aimed",
          chance !== null && "heat",
          warmth > BRIGHT && "bright",
          best,
        ],
        words: [
          cellName(index),
          ships[index] === "x" && "ship",
          shot,
          chance !== null && `${chance}%`,
          best,
        ],
        enabled: canFire && !shot,
      });
      setText(setVariables(cell, { heat: warmth }), String(chance ?? ""));
    });
  }

  return {
    element,
    update,
    focus: () => board.cells.find((cell) => cell.tabIndex === 0).focus({ preventScroll: true }),
  };
}
