// A chess board. A move is two clicks, two presses of Enter, or a drag.

import { button, h, redraw } from "../core/dom.js";
import { dress, framed, grid, range } from "../game/grid.js";
import { piecePicture, pieceName } from "./pieces.js";

export const OPENING = {
  size: 8,
  legal: [],
  rows: ["rnbqkbnr", "pppppppp", ...Array(4).fill("........"), "PPPPPPPP", "RNBQKBNR"],
};

export function chessBoard({ flipped, order }) {
  const [files, ranks] = ["abcdefgh", "87654321"].map((labels) =>
    flipped ? [...labels].reverse() : [...labels],
  );
  const squares = range(64).map((index) => files[index % 8] + ranks[Math.floor(index / 8)]);
  const { cells, element: surface } = grid(8, "Chess board", (index) => pick(squares[index]));
  const promotion = h("dialog", { class: "card promotion", "aria-label": "Promote the pawn" });
  let board, legal, from, pressed;

  const movesFrom = (square) => legal.filter((move) => move.startsWith(square));

  function pick(square) {
    const moves = from ? movesFrom(from + square) : [];
    from = !moves.length && square !== from && movesFrom(square).length ? square : null;
    draw();
    if (moves.length === 1) order(moves[0]);
    if (moves.length > 1) askPromotion(moves);
  }

  function askPromotion(moves) {
    const choice = (move) => {
      const letter = move[3] === "8" ? move[4].toUpperCase() : move[4];
      const promote = () => {
        promotion.close();
        order(move);
      };
      return button(piecePicture(letter), promote, {
        "aria-label": pieceName(letter),
      });
    };
    promotion.replaceChildren(
      h("h2", {}, "Promote to"),
      h("div", { class: "buttons" }, moves.map(choice)),
    );
    promotion.showModal();
  }

  const squareAt = ({ clientX, clientY }) =>
    squares[cells.indexOf(document.elementFromPoint(clientX, clientY)?.closest(".cell"))];
  surface.addEventListener(
    "pointerdown",
    (event) => (pressed = event.pointerType !== "touch" && squareAt(event)),
  );
  surface.addEventListener("pointermove", (event) => {
    const dragging = event.buttons && pressed && squareAt(event) !== pressed;
    if (dragging && from !== pressed && movesFrom(pressed).length) pick(pressed);
  });
  surface.addEventListener("pointerup", (event) => {
    if (pressed && from === pressed && squareAt(event) !== pressed) pick(squareAt(event));
    pressed = null;
  });

  function draw() {
    cells.forEach((cell, index) => {
      const square = squares[index];
      const [file, rank] = [square.charCodeAt(0) - "a".charCodeAt(0), Number(square[1])];
      const letter = board.rows[8 - rank][file].replace(".", "");
      const target = from && movesFrom(from + square).length > 0;
      const last = [board.last?.slice(0, 2), board.last?.slice(2, 4)].includes(square);
      const check = board.check === square && "check";
      dress(cell, {
        marks: [
          (file + rank) % 2 && "dark",
          letter && "occupied",
          square === from && "chosen",
          target && "legal",
          last && "last",
          check,
        ],
        words: [
          square,
          letter && pieceName(letter),
          square === from && "selected",
          target && "legal move",
          last && "last move",
          check,
        ],
        enabled: target || movesFrom(square).length > 0,
      });
      redraw(cell, letter, () => letter && piecePicture(letter));
    });
  }

  function update(shown, awaited) {
    [board, legal] = [shown, awaited ? shown.legal : []];
    if (from && !movesFrom(from).length) from = null;
    if (!awaited) promotion.close();
    draw();
  }

  return {
    element: h(
      "div",
      {},
      framed(h("div", { class: "chequers" }, surface), files, ranks),
      promotion,
    ),
    update,
  };
}
