// Fleets as lists of ships {x, y, length, upright}, and as the server's eight lines of text.

import { range } from "../game/grid.js";

export const SIDE = 8;
export const FLEET_CELLS = 18;
export const COLUMNS = "ABCDEFGH";
export const ROWS = "12345678";

export const cellName = (cell) => COLUMNS[cell % SIDE] + ROWS[Math.floor(cell / SIDE)];
export const marksOf = (text) => [...(text ?? ".".repeat(SIDE * SIDE)).replaceAll("\n", "")];
export const width = (ship) => (ship.upright ? 1 : ship.length);
export const height = (ship) => (ship.upright ? ship.length : 1);

const cellsOf = (ship) =>
  range(ship.length).map((step) => ship.y * SIDE + ship.x + step * (ship.upright ? SIDE : 1));

export const place = (ship) => `${cellName(cellsOf(ship)[0])} to ${cellName(cellsOf(ship).at(-1))}`;

export function fleetText(ships) {
  const taken = new Set(ships.flatMap(cellsOf));
  return range(SIDE * SIDE)
    .map((cell) => (taken.has(cell) ? "x" : "."))
    .join("");
}

/** Any cells come apart into straight runs, so a cheat's fleet can be drawn too. */
export function shipsOf(text) {
  const marks = marksOf(text);
  const taken = (x, y) => x < SIDE && marks[y * SIDE + x] === "x";
  const ships = [];
  for (const cell of range(SIDE * SIDE)) {
    const [x, y] = [cell % SIDE, Math.floor(cell / SIDE)];
    if (!taken(x, y)) continue;
    const ship = { x, y, length: 1, upright: !taken(x + 1, y) };
    while (ship.upright ? taken(x, y + ship.length) : taken(x + ship.length, y)) ship.length++;
    cellsOf(ship).forEach((each) => (marks[each] = "."));
    ships.push(ship);
  }
  return ships.sort((one, other) => other.length - one.length);
}

/** Each pair of ships that is too close, with the reason. */
export function clashes(ships) {
  const apart = (a, b) =>
    Math.max(
      a.x - b.x - width(b),
      b.x - a.x - width(a),
      a.y - b.y - height(b),
      b.y - a.y - height(a),
    );
  return ships.flatMap((one, index) =>
    ships
      .slice(index + 1)
      .filter((other) => apart(one, other) < 1)
      .map((other) => ({
        ships: [one, other],
        reason: `The ships at ${place(one)} and ${place(other)} ${apart(one, other) < 0 ? "overlap" : "touch"}.`,
      })),
  );
}
