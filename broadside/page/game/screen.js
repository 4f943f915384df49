// The screen of one game. All but the boards and their forms is the same for every game.

import { call, gamePath, Refusal, seatPath } from "../core/api.js";
import { h, named, redraw, setText } from "../core/dom.js";
import { GAMES } from "../core/games.js";
import { dropSeat, findSeat, keepSeat } from "../core/storage.js";
import { actionBar, invitationCard } from "./actions.js";
import { chainCard } from "./chain.js";
import { headline } from "./headline.js";
import { logCard, replayBar } from "./history.js";
import { Match } from "./match.js";

/** As its player if this browser has the key, and otherwise as a spectator. */
async function open(gameId, playerId) {
  const seat = findSeat(playerId);
  let displaced = false;
  try {
    if (seat) return new Match(await call(seatPath(seat)), seat);
  } catch (error) {
    if (error.status !== 403 && error.status !== 404) throw error;
    if (error.status === 404) dropSeat(playerId);
    displaced = error.status === 403;
  }
  return Object.assign(new Match(await call(gamePath(gameId))), { displaced });
}

function warnings(match) {
  const notices = (match.private.notices ?? []).map(
    (text) => `${text[0].toUpperCase()}${text.slice(1)}.`,
  );
  const trouble =
    match.game.trouble && `The server has trouble, and keeps trying: ${match.game.trouble}`;
  const offline = !match.online && "Reconnecting to the server…";
  const displaced = match.displaced && "Somebody else has taken your seat, so you are watching.";
  return [offline, displaced, trouble, ...notices].filter(Boolean);
}

function noteForLobby(match, plugin) {
  const { id, channel, opponent } = match.game;
  keepSeat({
    game: id,
    player: match.me.id,
    title: `${plugin.title} with ${match.opponent.name}`,
    finished: match.finished,
    channel: opponent === "joined" ? null : channel,
  });
}

export async function showGame(show, signal, gameId, playerId) {
  const match = await open(gameId, playerId);
  const plugin = GAMES[match.game.referee];
  if (!plugin) throw new Refusal(404, "this is no game that the page can show");
  const view = plugin.view(match);
  const parts = [chainCard, actionBar, logCard, replayBar].map((part) => part(match));
  const [chain, actions, log, replay] = parts;
  const title = h("h1", { tabindex: -1, "aria-live": "polite" });
  const pairing = h("p", { class: "pairing" });
  const alerts = h("div", { class: "alerts", role: "status" });
  const invitation = h("div", { class: "invitation" });
  const screen = h(
    "div",
    { class: `game ${match.game.referee}` },
    h("header", {}, h("div", {}, pairing, title), actions.element),
    alerts,
    invitation,
    h("div", { class: "play" }, view.board, replay.element),
    h("div", { class: "side" }, chain.element, view.aside, log.element),
    actions.dialog,
  );

  match.onchange = () => {
    const names = match.players.map((player) => player.name);
    const inviting = !match.finished && match.opponent?.invited && match.seat.invitation;
    const text = headline(match, plugin);
    setText(title, text);
    document.title = `${text} · Broadside`;
    screen.dataset.phase = match.game.chain.phase;
    redraw(pairing, names, () => [
      `${plugin.title} · `,
      named(names[0]),
      " vs ",
      named(names[1]),
      !match.me && " · watching",
    ]);
    redraw(alerts, warnings(match), () =>
      warnings(match).map((line) => h("p", { class: "warning" }, line)),
    );
    redraw(invitation, inviting, () => inviting && invitationCard(inviting));
    parts.forEach((part) => part.update());
    view.update(replay.state ?? match.state);
    if (match.me) noteForLobby(match, plugin);
  };
  show(screen);
  match.onchange();
  match.follow(signal);
}
