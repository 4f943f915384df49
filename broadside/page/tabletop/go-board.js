// A Go board, on which stones are played and, at the end, marked dead.

import { h, svg } from "../core/dom.js";
import { dress, framed, grid, range } from "../game/grid.js";

const LETTERS = "ABCDEFGHJKLMNOPQRST";
const STONES = { b: "black", w: "white" };
const LARGEST_FOR_ONE_TAP = 9;

export const emptyBoard = (size) => ({
  size,
  legal: [],
  dead: [],
  rows: Array(size).fill(".".repeat(size)),
});

function lines(size) {
  const edge = size < 12 ? 2 : 3;
  const middle = (size - 1) / 2;
  const stars = size < 7 ? [] : [edge, size - 1 - edge, ...(size % 2 && size > 13 ? [middle] : [])];
  const points = [
    ...stars.flatMap((x) => stars.map((y) => [x, y])),
    ...(size % 2 ? [[middle, middle]] : []),
  ];
  return svg(
    "svg",
    { class: "lines", viewBox: `-.5 -.5 ${size} ${size}`, "aria-hidden": "true" },
    svg("path", {
      d: range(size)
        .map((at) => `M0 ${at}H${size - 1}M${at} 0V${size - 1}`)
        .join(""),
    }),
    points.map(([cx, cy]) => svg("circle", { cx, cy, r: 0.1 })),
  );
}

export function goBoard({ size, order }) {
  const ranks = range(size).map((row) => String(size - row));
  const points = range(size * size).map(
    (index) => LETTERS[index % size] + ranks[Math.floor(index / size)],
  );
  const { cells, element: surface } = grid(size, "Go board", pick);
  const marked = new Set();
  let board, awaited, stones, aimed;

  function group(start) {
    const found = new Set([start]);
    for (const at of found) {
      const beside = [at - size, at + size, at % size ? at - 1 : -1, (at + 1) % size ? at + 1 : -1];
      beside.filter((next) => stones[next] === stones[start]).forEach((next) => found.add(next));
    }
    return [...found].map((index) => points[index]);
  }

  const isOpen = (index) =>
    awaited === "dead stones"
      ? stones[index] !== "."
      : awaited === "move" && board.legal.includes(points[index]);

  function pick(index, event) {
    if (!isOpen(index)) return;
    if (awaited === "dead stones") {
      const revive = marked.has(points[index]);
      group(index).forEach((point) => (revive ? marked.delete(point) : marked.add(point)));
    } else if (event.pointerType === "touch" && size > LARGEST_FOR_ONE_TAP && aimed !== index) {
      aimed = index; // A finger covers several points, so the first tap only shows the stone.
    } else {
      order(points[index]);
    }
    draw();
  }

  function draw() {
    cells.forEach((cell, index) => {
      const [point, stone] = [points[index], STONES[stones[index]]];
      const dead = (marked.has(point) || board.dead.includes(point)) && "dead";
      const owner =
        awaited !== "dead stones" &&
        ["black", "white"].find((_, side) => board.score?.territory[side].includes(point));
      const [last, ko] = [board.last === point, board.ko === point && "ko"];
      dress(cell, {
        marks: [
          stone && "stone",
          stone,
          dead,
          owner && `${owner}-land`,
          last && "last",
          ko,
          index === aimed && "aimed",
        ],
        words: [point, stone, dead, owner && `${owner} territory`, last && "last move", ko],
        enabled: isOpen(index),
      });
    });
  }

  function update(shown, task) {
    [board, awaited, stones] = [shown, task, shown.rows.join("")];
    if (awaited !== "dead stones") marked.clear();
    if (awaited !== "move") aimed = null;
    draw();
  }

  /** One stone of each group that is marked. */
  const dead = () =>
    [...marked].filter((point) => group(points.indexOf(point)).sort()[0] === point);

  return {
    element: framed(
      h("div", { class: "goban" }, lines(size), surface),
      LETTERS.slice(0, size),
      ranks,
    ),
    update,
    dead,
  };
}
