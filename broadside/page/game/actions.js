// What a player can do in any game: invite, resign, ask for a rematch, take the record.

import { gamePath, server } from "../core/api.js";
import { attempt, button, field, h, named, redraw } from "../core/dom.js";
import { findSeat, keepSeat, seatLink } from "../core/storage.js";
import { claim } from "../lobby/invitation.js";

const LOCAL_HOSTS = ["localhost", "127.0.0.1", "[::1]"];

export function invitationCard({ game, player, key }) {
  const base = server.public_url ? `${server.public_url}/` : location.href;
  const url = new URL(`#/invite/${game}/${player}/${key}`, base);
  const input = h("input", { readonly: true, value: url, onfocus: () => input.select() });
  const copied = h("small", { role: "status" });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(url);
      copied.textContent = "Copied.";
    } catch {
      input.focus();
      copied.textContent = "The link is selected: copy it from there.";
    }
  };
  return h(
    "section",
    { class: "card invite" },
    h(
      "div",
      { class: "buttons" },
      field("Send this link to your friend", input),
      button("Copy link", copy, { class: "primary" }),
    ),
    LOCAL_HOSTS.includes(url.hostname) &&
      h(
        "small",
        {},
        "It works on this computer only. For others, start the server with --host or --public-url. ",
      ),
    copied,
  );
}

function rematch(match) {
  const offered = match.private.rematch;
  if (offered && findSeat(offered.player)?.title)
    return h("a", { class: "button primary", href: seatLink(offered) }, "Go to the rematch");
  if (offered && match.game.rematch?.by === match.opponent.id) {
    return [
      h("p", { role: "status" }, named(match.opponent.name), " offers a rematch."),
      button(
        "Accept the rematch",
        attempt(() => claim(offered)),
        { class: "primary" },
      ),
    ];
  }
  const ask = async () => {
    const { game, player, key, by } = await match.send({ type: "rematch" });
    // The opponent may have asked a moment sooner.
    if (by !== match.me.id) return claim({ game, player, key });
    keepSeat({ game, player, key });
    location.hash = seatLink({ game, player });
  };
  return button("Rematch", attempt(ask), { class: "primary" });
}

export function actionBar(match) {
  const element = h("div", { class: "buttons actions" });
  const resign = attempt(() => match.send({ type: "resign" }));
  const dialog = h(
    "dialog",
    { class: "card", "aria-labelledby": "resign-title" },
    h("h2", { id: "resign-title" }, "Resign this game?"),
    h("p", {}, "It counts as a loss on chain."),
    h(
      "div",
      { class: "buttons" },
      button("Keep playing", () => dialog.close()),
      button(
        "Yes, resign",
        () => {
          dialog.close();
          resign();
        },
        { class: "danger" },
      ),
    ),
  );

  function controls() {
    const { id, state, record, referee, chain } = match.game;
    if (!match.finished) {
      if (!match.me || chain.phase === "closing") return null;
      return state === "active"
        ? button("Resign", () => dialog.showModal())
        : button("Call it off", resign);
    }
    return [
      match.me && match.state && rematch(match),
      record &&
        h(
          "a",
          { class: "button", href: gamePath(id, "/record"), download: record },
          `Download ${record.slice(-3).toUpperCase()}`,
        ),
      h("a", { class: "button", href: `#/${referee}` }, "Lobby"),
    ];
  }

  function update() {
    const { state, record, chain } = match.game;
    const key = [
      state,
      record,
      chain.phase === "closing",
      match.private.rematch,
      match.game.rematch,
      !match.state,
    ];
    redraw(element, key, controls);
  }

  return { element, dialog, update };
}
