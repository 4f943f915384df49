// One game as this browser knows it, kept up to date over a WebSocket.

import { call, gamePath, seatPath } from "../core/api.js";
import { complain } from "../core/dom.js";

const RECONNECT_MILLISECONDS = 1000;

export class Match {
  state = null;
  log = [];
  private = {};
  /** The latest lines of the spectators' chat. No player is sent them. */
  chat = [];
  online = true;
  /** Whether this browser had a seat, whose key no longer opens it. */
  displaced = false;
  onchange = () => {};
  #socket;
  #sending = null;

  /** A spectator has no `seat`. */
  constructor(overview, seat) {
    this.seat = seat;
    this.game = overview.game;
    this.players = overview.players;
    this.private = overview.private ?? {};
  }

  get me() {
    return this.player(this.seat?.player);
  }

  get opponent() {
    return this.me && this.players.find((player) => player !== this.me);
  }

  /** Our number in the channel, which is how states name the players. -1 for a spectator. */
  get side() {
    return this.game.sides?.indexOf(this.seat?.player) ?? -1;
  }

  get finished() {
    return this.game.state === "finished";
  }

  /** Whether moves are being made. */
  get running() {
    return (
      this.game.state === "active" && this.game.chain.phase !== "closing" && Boolean(this.state)
    );
  }

  get myTurn() {
    return this.running && this.state.turn === this.side;
  }

  player(id) {
    return this.players.find((player) => player.id === id);
  }

  onSide(side) {
    return this.player(this.game.sides[side]);
  }

  send(message) {
    return call(seatPath(this.seat), message);
  }

  say(text, name) {
    return this.me
      ? this.send({ type: "chat", text })
      : call(gamePath(this.game.id, "/chat"), { name, text });
  }

  /** The order makes sure that a move is not made in a position that the player never saw. */
  async act(action) {
    const order = this.game.actions + 1;
    if (this.#sending === order) return;
    this.#sending = order;
    await this.send({ type: "action", order, action }).catch(complain);
    if (this.#sending === order) this.#sending = null;
  }

  follow(signal) {
    const reconnect = () => signal.aborted || this.#connect(reconnect);
    signal.addEventListener("abort", () => this.#hangUp());
    // A phone that slept may hold a socket that only looks alive.
    document.addEventListener("visibilitychange", () => document.hidden || reconnect(), { signal });
    reconnect();
  }

  #hangUp() {
    if (!this.#socket) return;
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
  }

  #connect(reconnect) {
    this.#hangUp();
    const path = this.seat ? seatPath(this.seat, "/events") : gamePath(this.game.id, "/events");
    this.#socket = new WebSocket(new URL(path, location.href).href.replace(/^http/, "ws"));
    this.#socket.onmessage = ({ data }) => {
      const event = JSON.parse(data);
      if (event.type === "undo") return reconnect();
      this.#take(event);
      this.onchange();
    };
    this.#socket.onclose = () => {
      this.online = false;
      this.onchange();
      setTimeout(reconnect, RECONNECT_MILLISECONDS);
      // A socket does not say why it was refused, and a seat that is gone never comes back.
      const isGone = ({ status }) => status === 403 || status === 404;
      call(this.seat ? seatPath(this.seat) : gamePath(this.game.id)).catch(
        (error) => isGone(error) && location.reload(),
      );
    };
  }

  #take(event) {
    this.online = true;
    for (const part of ["game", "players", "state", "private", "chat"])
      this[part] = event[part] ?? this[part];
    if (event.type === "connected") this.log = event.log ?? [];
    if (event.type === "log") this.log.push(...event.log);
    if (event.type === "action") {
      this.game.actions = event.order;
      this.log.push(...event.log.map((line) => ({ ...line, action: { order: event.order } })));
    }
  }
}
