// The first screen: choose a game, and an opponent.

import { call, seatOf, server } from "../core/api.js";
import { attempt, button, field, h, redraw, setText } from "../core/dom.js";
import { GAMES } from "../core/games.js";
import { identity, keepSeat, seatLink, seats } from "../core/storage.js";
import { leaderboard, openChannels, ownGames, watchable } from "./lists.js";
import { nameField } from "./name.js";

const REFRESH_MILLISECONDS = 2000;
const MOST_WATCHABLE = 8;

export function showLobby(show, signal, wanted) {
  const kinds = Object.keys(GAMES).filter((kind) => kind in server.games);
  const kind = kinds.includes(wanted) ? wanted : kinds[0];
  const plugin = GAMES[kind];
  const terms = plugin.termsForm?.();
  const start = attempt(async (request) => {
    const { game, players } = await call("games", {
      game: { referee: kind, terms: terms?.read(), ...request },
      players: [identity()],
    });
    const seat = seatOf(game, players[0]);
    keepSeat({ ...seat, invitation: players[1].urls && seatOf(game, players[1]) });
    location.hash = seatLink(seat);
  });
  const lists = listsOf(kind, signal, (join) => start({ join }));
  document.title = "Broadside";
  show(
    h(
      "section",
      { class: "hero" },
      h("h1", { tabindex: -1 }, "Play a friend. The chain keeps it fair."),
      h("p", {}, "Every move is signed, so a cheat or a deserter loses. You need no account."),
    ),
    h(
      "nav",
      { class: "shelf", "aria-label": "Games" },
      kinds.map((each) => tab(each, kind)),
    ),
    h(
      "section",
      { class: "card start", "aria-label": `Start a game of ${plugin.title}` },
      server.closed && h("p", { class: "warning" }, `You can only watch: ${server.closed}`),
      h("div", { class: "setup" }, nameField(), terms?.element),
      ways(server.games[kind].levels, start),
      server.chain !== "embedded" &&
        h("small", {}, "Your name is registered on chain for good. This server's wallet pays."),
    ),
    ...lists,
  );
}

function tab(kind, chosen) {
  const { title, blurb, emblem } = GAMES[kind];
  return h(
    "a",
    { href: `#/${kind}`, "aria-current": kind === chosen && "page" },
    emblem(),
    h("span", {}, h("strong", {}, title), h("small", {}, blurb)),
  );
}

function ways(levels, start) {
  const options = levels.map((name) =>
    h("option", { value: name }, name[0].toUpperCase() + name.slice(1)),
  );
  const level = h("select", {}, options);
  const way = (title, text, ...controls) =>
    h("div", {}, h("h2", {}, title), h("p", {}, text), h("div", { class: "buttons" }, controls));
  const go = (label, request) =>
    button(label, () => start(request()), { class: "primary", disabled: Boolean(server.closed) });
  return h(
    "div",
    { class: "ways" },
    way(
      "The computer",
      "Always ready. It sees no more than you.",
      go("Play the bot", () => ({ opponent: "bot", level: level.value })),
      levels.length > 1 && field("Level", level),
    ),
    way(
      "A friend",
      "You get a link to send. It works once.",
      go("Invite a friend", () => ({ opponent: "friend" })),
    ),
    way(
      "Anyone",
      "Wait in the lobby until somebody joins.",
      go("Open a channel", () => ({ opponent: "anyone" })),
    ),
  );
}

function listsOf(kind, signal, join) {
  const plugin = GAMES[kind];
  const [open, watch, ranks] = [h("div"), h("div"), h("div")];
  const trouble = h("p", { class: "warning", role: "status" });
  const card = (title, body) => h("section", { class: "card" }, h("h2", {}, title), body);

  async function refresh() {
    if (signal.aborted) return;
    try {
      const lobby = await call(`lobby/${kind}`);
      const own = new Set(seats().map((seat) => seat.channel));
      const offers = lobby.open.filter(({ id }) => !own.has(id));
      const games = [...lobby.running, ...lobby.finished].slice(0, MOST_WATCHABLE);
      redraw(open, offers, () => openChannels(offers, plugin, join));
      redraw(watch, games, () => watchable(games));
      redraw(ranks, lobby.leaderboard, () => leaderboard(lobby.leaderboard, plugin));
      setText(trouble, lobby.trouble ?? "");
    } catch (error) {
      setText(trouble, error.message);
    }
    setTimeout(refresh, REFRESH_MILLISECONDS);
  }

  refresh();
  const unfinished = seats().filter((seat) => seat.title && !seat.finished);
  return [
    trouble,
    unfinished.length ? card("Your games", ownGames(unfinished)) : "",
    h(
      "div",
      { class: "lists" },
      card("Open channels", open),
      card("Watch", watch),
      card("Leaderboard", ranks),
    ),
  ];
}
