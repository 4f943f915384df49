// The lobby's lists: one's own games, open channels, games to watch, and the leaderboard.

import { button, h, named } from "../core/dom.js";
import { seatLink } from "../core/storage.js";

const empty = (text) => h("p", { class: "empty" }, text);
const rows = (items) => h("ul", { class: "rows" }, items);
const row = (title, detail, control) =>
  h("li", {}, h("div", {}, h("strong", {}, title), detail && h("small", {}, detail)), control);
const link = (label, href, about) =>
  h("a", { class: "button", href, "aria-label": `${label}: ${about}` }, label);

export const ownGames = (seats) =>
  rows(seats.map((seat) => row(seat.title, null, link("Resume", seatLink(seat), seat.title))));

export function openChannels(offers, plugin, join) {
  if (!offers.length) return empty("Nobody is waiting. Open a channel, and be the first.");
  return rows(
    offers.map(({ id, name, rating, terms }) =>
      row(
        [named(name), rating && ` (${rating})`],
        terms ? plugin.describeTerms(terms, "Plays") : `Channel ${id.slice(0, 8)}`,
        button("Join", () => join(id), { "aria-label": `Join ${name}` }),
      ),
    ),
  );
}

export function watchable(games) {
  if (!games.length) return empty("No games have been played here yet.");
  return rows(
    games.map(({ id, players: [first, second], winners }) => {
      const winner = [first, second].find((player) => winners?.includes(player.id));
      const outcome = winner ? [named(winner.name), " won"] : "No winner";
      return row(
        [named(first.name), " vs ", named(second.name)],
        winners ? outcome : h("span", { class: "live" }, "Live"),
        link(winners ? "Replay" : "Watch", `#/game/${id}`, `${first.name} vs ${second.name}`),
      );
    }),
  );
}

export function leaderboard(players, { columns }) {
  if (!players.length) return empty("A game that counts puts its players here.");
  const headings = ["#", "Player", ...columns.map(([heading]) => heading)];
  return h(
    "table",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        headings.map((heading) => h("th", { scope: "col" }, heading)),
      ),
    ),
    h(
      "tbody",
      {},
      players.map((player, index) =>
        h(
          "tr",
          {},
          h("td", {}, index + 1),
          h("th", { scope: "row" }, named(player.name)),
          columns.map(([, name]) => h("td", {}, Math.round(player[name]))),
        ),
      ),
    ),
  );
}
