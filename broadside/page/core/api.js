// Calls to the server. Paths are relative, so the page works under any proxy's prefix.

export class Refusal extends Error {
  constructor(status, text) {
    const sentence = text.replace(/^[\w.[\]]+: /, "");
    super(sentence[0].toUpperCase() + sentence.slice(1).replace(/\.?$/, "."));
    this.status = status;
  }
}

export async function call(path, message) {
  const options = message && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(message),
  };
  let response, body;
  try {
    response = await fetch(path, options);
    body = await response.json();
  } catch {
    throw new Refusal(0, "the server does not answer. Try again in a moment");
  }
  if (!response.ok) throw new Refusal(response.status, body.error);
  return body;
}

export const gamePath = (id, rest = "") => `games/${encodeURIComponent(id)}${rest}`;

export const seatPath = ({ game, player, key }, rest = "") =>
  gamePath(game, `/players/${encodeURIComponent(player)}${rest}?key=${encodeURIComponent(key)}`);

/** The seat that a player's `urls` stand for. */
export const seatOf = (game, player) => ({
  game: game.id,
  player: player.id,
  key: new URL(player.urls.actions).searchParams.get("key"),
});

/** What `GET /lobby` says. */
export const server = {};
let skew = 0;

export async function meetServer() {
  Object.assign(server, await call("lobby"));
  skew = server.now - Date.now() / 1000;
}

/** In seconds, by the server's clock. */
export const now = () => Date.now() / 1000 + skew;
