// A ship, seen from above.

import { setVariables, svg } from "../core/dom.js";
import { range } from "../game/grid.js";
import { height, width } from "./fleet.js";

export function hullPicture({ length, upright }) {
  const end = length * 100;
  const turret = (cell) => [
    svg("path", { class: "barrel", d: `M${cell * 100 + 52} 50h${cell ? 27 : -27}` }),
    svg("circle", { class: "turret", cx: cell * 100 + 52, cy: 50, r: 12 }),
  ];
  const bridge = (cell) =>
    svg("rect", { class: "turret", x: cell * 100 + 22, y: 36, width: 56, height: 28, rx: 8 });
  return svg(
    "svg",
    { viewBox: upright ? `0 0 100 ${end}` : `0 0 ${end} 100`, "aria-hidden": "true" },
    svg(
      "g",
      { transform: upright && "matrix(0 1 1 0 0 0)" },
      svg("path", {
        class: "hull",
        d: `M34 17H${end - 72}Q${end - 26} 19 ${end - 6} 50Q${end - 26} 81 ${end - 72} 83H34Q9 83 9 50T34 17Z`,
      }),
      range(length).map((cell) =>
        cell === 0 || cell === length - 1 ? turret(cell) : bridge(cell),
      ),
    ),
  );
}

export const moor = (element, ship) =>
  setVariables(element, { x: ship.x, y: ship.y, across: width(ship), down: height(ship) });
