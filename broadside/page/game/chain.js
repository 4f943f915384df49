// What the chain is doing, in a player's words.

import { h, named, redraw, setText } from "../core/dom.js";
import { countdown } from "../core/time.js";

const STAGES = ["Open", "Play", "Settle"];
const BLOCK = "Waiting for a block";
// For each phase: its stage, its title, and what that means.
const PHASES = {
  waiting: [0, "Not on chain yet", "The channel opens when the players are ready."],
  opening: [0, BLOCK, "It will open the channel."],
  open: [0, "The channel is open", "Anyone in the lobby can join it."],
  accepted: [0, "You have accepted", "The challenger now picks an opponent."],
  joining: [0, BLOCK, "It will seat both players."],
  playing: [
    1,
    "Playing off chain",
    "Each move is signed. Whoever stops moving is disputed, and loses.",
  ],
  disputing: [1, BLOCK, "It will start a dispute, as a move is overdue."],
  dispute: [1, "Dispute on chain"],
  closing: [2, BLOCK, "It will close the channel."],
  settled: [3, "Settled on chain"],
  cancelled: [0, "Called off"],
};

function dispute(match, { against, answered, blocks_left: blocks, ends_at: endsAt }) {
  if (answered) return h("p", {}, "The move is made. The next block ends the dispute.");
  const who = against === match.me?.id ? "You" : named(match.player(against).name);
  return [
    h("p", {}, who, " must move before the time runs out, or forfeit the game."),
    h(
      "p",
      { class: "countdown" },
      countdown(endsAt),
      h("small", {}, `${blocks} block${blocks === 1 ? "" : "s"} left`),
    ),
  ];
}

function settlement({ height, txid, reason }) {
  if (reason === "timeout")
    return h("p", {}, `The dispute ran out in block ${height}. That takes no transaction.`);
  if (!txid) return h("p", {}, `The channel closed by block ${height}.`);
  return [h("p", {}, `In block ${height}, by the transaction`), h("code", { class: "txid" }, txid)];
}

function explanation(match, chain) {
  if (chain.phase === "dispute") return dispute(match, chain);
  if (chain.phase === "settled") return settlement(chain);
  return h("p", {}, chain.phase === "cancelled" ? chain.reason : PHASES[chain.phase][2]);
}

export function chainCard(match) {
  const title = h("h2", { "aria-live": "polite" });
  const body = h("div");
  const stages = STAGES.map((name) => h("li", {}, name));
  const element = h(
    "section",
    { class: "card chain", "aria-label": "The chain" },
    h("ol", { class: "stages", "aria-hidden": "true" }, stages),
    title,
    body,
  );

  function update() {
    const { chain } = match.game;
    const [stage, text] = PHASES[chain.phase];
    element.dataset.phase = chain.phase;
    stages.forEach((item, index) => {
      item.className = index < stage ? "done" : index === stage ? "current" : "";
    });
    setText(title, text);
    redraw(body, chain, () => explanation(match, chain));
  }

  return { element, update };
}
