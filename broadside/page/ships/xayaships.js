// Xayaships on the page.

import { button, complain, h, redraw, setText, svg } from "../core/dom.js";
import { placing } from "./placing.js";
import { sea } from "./sea.js";

const mustPlace = (match) => Boolean(match.me) && !match.private.fleet && !match.finished;

function headline(match) {
  if (mustPlace(match)) return "Place your fleet";
  if (!match.running) return null;
  const { phase, turn } = match.state;
  if (phase.endsWith("commitment")) return `Waiting for the fleet of ${match.onSide(turn).name}`;
  if (phase !== "shoot" && phase !== "answer") return "Checking the signatures…";
  const shooter = phase === "shoot" ? turn : 1 - turn;
  return shooter === match.side ? "Your shot" : `${match.onSide(shooter).name} is aiming`;
}

/** The exact heat map, asked for anew whenever a shot is answered. */
function hint(match) {
  let wanted = false;
  let askedFor;
  const toggle = button("Hint", () => {
    wanted = !wanted;
    match.onchange();
  });
  const caption = h("small");
  const legend = (mark, word) =>
    h("span", { class: "key" }, h("i", { class: `cell ${mark}` }), word);
  const part = {
    heat: null,
    update,
    element: h(
      "div",
      { class: "buttons hint" },
      toggle,
      legend("hit", "Hit"),
      legend("miss", "Miss"),
      caption,
    ),
  };

  function update(shots) {
    const asking = wanted && match.running && match.online ? (shots ?? "") : undefined;
    toggle.hidden = !match.me || !match.running;
    toggle.setAttribute("aria-pressed", wanted);
    if (asking !== askedFor) {
      [askedFor, part.heat] = [asking, null];
      const take = (heat) => {
        if (askedFor !== asking) return;
        part.heat = heat;
        match.onchange();
      };
      if (asking !== undefined)
        match.send({ type: "hint" }).then(take, (error) => match.running && complain(error));
    }
    const fleets = part.heat?.fleets.toLocaleString("en");
    setText(
      caption,
      fleets ? `The chance of a hit in percent, over all ${fleets} fleets that fit.` : "",
    );
  }

  return part;
}

function view(match) {
  const fire = (cell) => match.act({ type: "shot", cell });
  const [far, near] = [sea(fire), sea(fire)];
  const help = hint(match);
  const seas = h("div", { class: "card seas" }, far.element, near.element, help.element);
  const board = h("div");

  function update(state) {
    const wasPlacing =
      board.firstChild && board.firstChild !== seas && board.contains(document.activeElement);
    redraw(board, mustPlace(match), () => (mustPlace(match) ? placing(match) : seas));
    if (mustPlace(match)) return;
    const own = match.me ?? match.players[0];
    const waters = (player, name) => {
      const side = match.game.sides?.indexOf(player.id);
      return {
        name: match.me ? name : player.name,
        shots: state?.guesses?.[side],
        fleet: match.state?.ships?.[side] ?? (player === match.me ? match.private.fleet : null),
        aimed: state?.turn === side && state?.shot,
        canFire: false,
      };
    };
    const enemy = waters(
      match.players.find((player) => player !== own),
      "Enemy waters",
    );
    help.update(enemy.shots);
    far.update({ ...enemy, canFire: match.myTurn && state.phase === "shoot", heat: help.heat });
    near.update(waters(own, "Your fleet"));
    if (wasPlacing) far.focus();
  }

  return { board, update };
}

export const xayaships = {
  title: "Xayaships",
  blurb: "Seven hidden ships. Sink theirs first.",
  emblem: () =>
    svg(
      "svg",
      { class: "emblem of-ships", viewBox: "0 0 100 100", "aria-hidden": "true" },
      svg("path", { d: "M14 56h74l-12 18H24ZM32 44h32v10H32ZM42 28h9v14h-9ZM66 47h16v4H66Z" }),
      svg("path", { class: "wave", d: "M10 84q7-6 13 0t14 0 13 0 14 0 13 0 14 0" }),
    ),
  columns: [
    ["Won", "won"],
    ["Lost", "lost"],
  ],
  describeTerms: () => "",
  headline,
  view,
};
