// Chess pieces, drawn here so that they look the same whatever fonts a device has.

import { svg } from "../core/dom.js";

const BASE = "M27 76h46q5 0 5 5v6H22v-6q0-5 5-5Z";
const ball = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
// Each is its name, its shapes from back to front, and the lines drawn on them.
const PIECES = {
  p: [
    "pawn",
    [
      "M43 48h14q0 17 11 28H32q11-11 11-28Z",
      ball(50, 32, 12),
      "M39 43h22a3.5 3.5 0 0 1 0 7H39a3.5 3.5 0 0 1 0-7Z",
    ],
    "",
  ],
  r: [
    "rook",
    ["M36 38h28l4 38H32Z", "M28 17h10v8h7v-8h10v8h7v-8h10v16l-7 7H35l-7-7Z"],
    "M36 68h28",
  ],
  n: [
    "knight",
    ["M31 76q0-14 17-27q-5 0-11 3l-7 6q-10 0-11-9l14-20l3-14l9 7q30 2 28 54Z"],
    "M38 34v.5M56 31q10 11 10 36",
  ],
  b: [
    "bishop",
    [
      ball(50, 15, 5),
      "M41 62h18q1 8 8 14H33q7-6 8-14Z",
      "M50 20q18 14 17 28q-1 8-8 13H41q-7-5-8-13q-1-14 17-28Z",
    ],
    "M56 34l-8 12",
  ],
  q: [
    "queen",
    [
      "M31 76L17 31l17 20l1-29l11 26l4-31l4 31l11-26l1 29l17-20l-14 45Z",
      ...[
        [17, 29],
        [35, 20],
        [50, 15],
        [65, 20],
        [83, 29],
      ].map(([x, y]) => ball(x, y, 4)),
    ],
    "M35 67h30",
  ],
  k: [
    "king",
    [
      "M47 8h6v7h7v6h-7v14h-6V21h-7v-6h7Z",
      "M32 76q-2-9-9-16q-9-11 0-20q12-9 27 4q15-13 27-4q9 9 0 20q-7 7-9 16Z",
      "M50 30q12 6 0 28q-12-22 0-28Z",
    ],
    "M35 67h30",
  ],
};

export const colourOf = (letter) => (letter < "a" ? "white" : "black");
export const pieceName = (letter) => `${colourOf(letter)} ${PIECES[letter.toLowerCase()][0]}`;

/** `letter` is as in FEN. */
export function piecePicture(letter) {
  const [, shapes, lines] = PIECES[letter.toLowerCase()];
  return svg(
    "svg",
    { class: `piece ${colourOf(letter)}`, viewBox: "0 0 100 100", "aria-hidden": "true" },
    [...shapes, BASE].map((d) => svg("path", { d })),
    lines && svg("path", { class: "detail", d: lines }),
  );
}
