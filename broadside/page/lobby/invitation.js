// Taking the seat that a friend's link offers.

import { call, gamePath, Refusal, seatPath } from "../core/api.js";
import { attempt, h, named } from "../core/dom.js";
import { GAMES } from "../core/games.js";
import { findSeat, identity, keepSeat, randomKey, seatLink } from "../core/storage.js";
import { nameField } from "./name.js";

/** The new key is stored before it is sent, so a lost answer loses no seat. */
export async function claim(invitation) {
  const key = findSeat(invitation.player)?.key ?? randomKey();
  keepSeat({ ...invitation, key });
  await call(seatPath(invitation), { type: "claim", ...identity(), key });
  location.replace(seatLink(invitation));
}

export async function showInvitation(show, gameId, player, key) {
  const { game, players } = await call(gamePath(gameId));
  const invitation = { game: gameId, player, key };
  const plugin = GAMES[game.referee];
  const isOpen = players.find(({ id }) => id === player)?.invited && game.state === "setup";
  if (!isOpen && findSeat(player)) return location.replace(seatLink(invitation));
  if (!plugin) throw new Refusal(404, "this is no game that the page can show");
  const accept = attempt(() => claim(invitation));
  const onsubmit = (event) => {
    event.preventDefault();
    accept();
  };
  const offer = [
    h("h1", {}, named(players[0].name), ` invites you to ${plugin.title}`),
    h("p", { class: "quiet" }, plugin.describeTerms(game.terms) || plugin.blurb),
    h(
      "form",
      { onsubmit },
      nameField(),
      h("button", { class: "primary" }, "Accept the invitation"),
    ),
  ];
  const used = [
    h("h1", {}, "This invitation is no longer open"),
    h("p", { class: "quiet" }, "A link works once. If that was not you, ask for a new one."),
    h("a", { href: `#/game/${gameId}` }, "Watch the game"),
  ];
  document.title = `An invitation to ${plugin.title} · Broadside`;
  show(h("section", { class: "card notice" }, plugin.emblem(), isOpen ? offer : used));
}
