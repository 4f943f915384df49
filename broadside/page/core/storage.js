// What this browser remembers: a name, the keys to its seats, and a fleet that is being placed.

const KEPT_SEATS = 200;
const unsaved = new Map(); // For a browser that refuses storage.
const scoped = (name) => `broadside ${location.pathname} ${name}`;

export function recall(name, fallback = null) {
  try {
    return unsaved.get(name) ?? JSON.parse(localStorage.getItem(scoped(name))) ?? fallback;
  } catch {
    return fallback;
  }
}

export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(scoped(name));
    else localStorage.setItem(scoped(name), JSON.stringify(value));
  } catch {
    unsaved.set(name, value);
  }
}

export function randomKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The token gets this browser the same name on chain each time. */
export function identity() {
  if (!recall("token")) remember("token", randomKey());
  return { name: recall("name", ""), token: recall("token") };
}

export const seats = () => recall("seats", []);
export const findSeat = (player) => seats().find((seat) => seat.player === player);

export function keepSeat(seat) {
  const known = findSeat(seat.player);
  const all = known ? seats() : [seat, ...seats()].slice(0, KEPT_SEATS);
  remember(
    "seats",
    all.map((each) => (each.player === seat.player ? { ...each, ...seat } : each)),
  );
}

export function dropSeat(player) {
  remember(
    "seats",
    seats().filter((seat) => seat.player !== player),
  );
}

export const seatLink = (seat) => `#/game/${seat.game}/${seat.player}`;
