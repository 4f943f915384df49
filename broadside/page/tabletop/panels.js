// What stands around a board of chess or Go: the players with their clocks, and the chat.

import { attempt, button, h, named, redraw } from "../core/dom.js";
import { recall } from "../core/storage.js";
import { clockText, countdown } from "../core/time.js";
import { nameField } from "../lobby/name.js";
import { piecePicture } from "./pieces.js";

function clock(match, side) {
  const { at, sides } = match.game.clock ?? {};
  if (!sides) return null;
  const { running, move, game } = sides[side];
  const time = (seconds) =>
    running && match.running ? countdown(at + seconds) : h("span", {}, clockText(seconds));
  const perMove = running && match.running && game !== null && move < game;
  return [
    perMove && h("small", {}, "move ", time(move)),
    h("strong", { class: "clock" }, time(game ?? move)),
  ];
}

function captures(taken) {
  if (typeof taken === "number") return taken > 0 && h("small", {}, `${taken} captured`);
  return (
    taken &&
    h(
      "span",
      { class: "taken", role: "img", "aria-label": `${taken.length} captured` },
      [...taken].map(piecePicture),
    )
  );
}

export function playerStrip(match) {
  const element = h("div", { class: "strip" });

  function update(state, side) {
    element.hidden = !state;
    if (!state) return;
    const { name } = match.onSide(side);
    const [{ colour }, taken, rating] = [
      state.players[side],
      state.board.captures[side],
      match.game.ratings?.[side],
    ];
    element.classList.toggle("on-turn", match.running && state.turn === side);
    redraw(element, [name, colour, taken, rating, match.game.clock, match.running], () => [
      h("i", { class: `swatch ${colour}`, role: "img", "aria-label": colour }),
      h(
        "span",
        { class: "who" },
        h("strong", {}, named(name)),
        rating && h("small", {}, rating),
        captures(taken),
      ),
      clock(match, side),
    ]);
  }

  return { element, update };
}

export function contendersCard(match) {
  const list = h("ul", { class: "rows", "aria-live": "polite" });
  const element = h("section", { class: "card" }, h("h2", {}, "Pick your opponent"), list);
  const confirm = attempt((name) => match.send({ type: "confirm", name }));
  const row = ({ name, rating, comment }) =>
    h(
      "li",
      {},
      h("div", {}, h("strong", {}, named(name), ` (${rating})`), h("small", {}, comment)),
      button("Play", () => confirm(name), { class: "primary", "aria-label": `Play ${name}` }),
    );

  function update() {
    const contenders =
      (match.me && match.game.chain.phase === "open" && match.game.contenders) || [];
    element.hidden = !contenders.length;
    redraw(list, contenders, () => contenders.map(row));
  }

  return { element, update };
}

export function chatCard(match) {
  const lines = h("div", { class: "lines", role: "log", tabindex: 0, "aria-label": "Chat" });
  const input = h("input", {
    maxlength: 500,
    "aria-label": "Message",
    placeholder: "Say something",
    autocomplete: "off",
  });
  const say = attempt(async (text) => {
    await match.say(text, recall("name", ""));
    if (input.value === text) input.value = "";
  });
  const onsubmit = (event) => {
    event.preventDefault();
    if (input.value.trim()) say(input.value);
  };
  const form = h("form", { class: "buttons", onsubmit }, input, h("button", {}, "Send"));
  const element = h(
    "section",
    { class: "card chat" },
    h("h2", {}, match.me ? "Chat" : "Spectators' chat"),
    !match.me && [h("small", {}, "The players see it after the game."), nameField()],
    lines,
    form,
  );
  const shown = new Set();

  function update() {
    const heard = match.private.chat ?? match.chat;
    form.hidden = Boolean(match.opponent?.bot);
    element.hidden = !match.state || (form.hidden && !heard.length);
    for (const { name, text, time, spectator } of heard) {
      if (shown.has(`${time} ${name}`)) continue;
      shown.add(`${time} ${name}`);
      const author = spectator
        ? `${name} (watching)`
        : (match.players.find((player) => player.chain_name === name)?.name ?? name);
      lines.append(h("p", {}, h("strong", {}, named(author)), " ", text));
      lines.scrollTop = lines.scrollHeight;
    }
  }

  return { element, update };
}
