// Chess and Go on the page. They differ in their boards alone.

import { button, h, redraw, svg } from "../core/dom.js";
import { chessBoard, OPENING } from "./chess-board.js";
import { emptyBoard, goBoard } from "./go-board.js";
import { chatCard, contendersCard, playerStrip } from "./panels.js";
import { piecePicture } from "./pieces.js";
import { describeTerms, termsForm } from "./terms.js";

const FULL_GO_SIZE = 19;
const TASKS = { "dead stones": "Mark the dead stones", review: "Do you accept the count?" };

function headline(match) {
  if (!match.myTurn) return null;
  if (match.private.draw_offered) return `${match.opponent.name} offers a draw`;
  return TASKS[match.state.awaited] ?? (match.state.board.check ? "Check. Your move" : null);
}

/** The orders that are no move on the board, as [label, order, whether it is the likely one]. */
function choices(match, board) {
  if (!match.me || !match.running) return [];
  const { awaited, can_claim_draw: canClaim, game } = match.state;
  const task = match.myTurn && awaited;
  if (task === "dead stones")
    return [["Done marking", () => `dead ${board.dead().join(" ") || "none"}`, true]];
  if (task === "review")
    return [
      ["Accept the count", () => "accept", true],
      ["Play on", () => "dispute"],
    ];
  if (task && match.private.draw_offered)
    return [
      ["Accept the draw", () => "accept", true],
      ["Decline", () => "decline"],
    ];
  return [
    game === "go" && ["Pass", task && (() => "pass")],
    task && canClaim
      ? ["Claim a draw", () => "claim", true]
      : match.private.offering_draw
        ? ["Your next move offers a draw", null]
        : ["Offer a draw", () => "draw"],
  ].filter(Boolean);
}

function remark(state) {
  const [black, white] = state?.board.score?.points ?? [];
  if (state?.awaited === "dead stones")
    return "Both have passed. Each dead group is now marked with a tap.";
  if (black !== undefined) return `Black ${black}, White ${white} with komi.`;
  return state ? describeTerms(state.terms) : "";
}

function view(match, makeBoard, opening) {
  const order = (text) => match.act({ type: "move", text });
  const [far, near, contenders, chat] = [playerStrip, playerStrip, contendersCard, chatCard].map(
    (part) => part(match),
  );
  const [holder, orders] = [h("div", { class: "holder" }), h("div", { class: "buttons orders" })];
  let board;

  function update(state) {
    const side = Math.max(0, match.side);
    const shown = state?.board ?? opening(match.game.terms);
    redraw(
      holder,
      [side, shown.size],
      () => (board = makeBoard({ flipped: side === 1, size: shown.size, order })).element,
    );
    holder.dataset.colour = state?.players[side].colour ?? "";
    board.update(shown, match.myTurn && state.awaited);
    far.update(state, 1 - side);
    near.update(state, side);
    const offered = choices(match, board);
    redraw(orders, [offered.map(([label, text]) => [label, !text]), remark(state)], () => [
      offered.map(([label, text, likely]) =>
        button(label, () => text && order(text()), {
          class: likely && "primary",
          "aria-disabled": String(!text),
        }),
      ),
      h("small", {}, remark(state)),
    ]);
    contenders.update();
    chat.update();
  }

  const table = h("div", { class: "card table" }, far.element, holder, near.element, orders);
  return { board: [contenders.element, table], aside: chat.element, update };
}

const shared = {
  columns: [
    ["Rating", "rating"],
    ["Games", "games"],
    ["Left", "desertions"],
  ],
  describeTerms,
  headline,
};

export const chess = {
  ...shared,
  title: "Chess",
  blurb: "Clocks, ratings and a signed record.",
  emblem: () => h("span", { class: "emblem of-chess" }, piecePicture("N")),
  termsForm: () => termsForm("chess"),
  view: (match) => view(match, chessBoard, () => OPENING),
};

export const go = {
  ...shared,
  title: "Go",
  blurb: "From 9×9 to the full board.",
  emblem: () =>
    svg(
      "svg",
      { class: "emblem of-go", viewBox: "0 0 100 100", "aria-hidden": "true" },
      svg("path", { d: "M0 34h100M0 66h100M34 0v100M66 0v100" }),
      svg("circle", { cx: 34, cy: 66, r: 17 }),
      svg("circle", { class: "white", cx: 66, cy: 34, r: 17 }),
    ),
  termsForm: () => termsForm("go"),
  view: (match) => view(match, goBoard, (terms) => emptyBoard(terms.size ?? FULL_GO_SIZE)),
};
