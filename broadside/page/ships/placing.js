// Placing a fleet: by dragging, by tapping, by keyboard or at random.

import { attempt, button, h, redraw, setText } from "../core/dom.js";
import { recall, remember } from "../core/storage.js";
import { ARROWS, clamp, framed } from "../game/grid.js";
import { clashes, COLUMNS, fleetText, height, place, ROWS, shipsOf, SIDE, width } from "./fleet.js";
import { hullPicture, moor } from "./hull.js";

const NAMES = { 4: "Battleship", 3: "Cruiser", 2: "Destroyer" };

export function placing(match) {
  const draft = `fleet ${match.seat.player}`;
  let ships = [];
  let chosen = null;
  const sea = h("div", {
    class: "sea dock",
    role: "group",
    "aria-label": "Your fleet",
    onclick: sendChosenThere,
  });
  const verdict = h("p", { class: "verdict", role: "status" });
  const moved = h("p", { class: "unseen", "aria-live": "polite" });
  const shuffle = attempt(async () => lay(shipsOf((await match.send({ type: "suggest" })).fleet)));
  const confirm = attempt(async () => {
    await match.send({ type: "fleet", fleet: fleetText(ships) });
    remember(draft, null);
  });
  const ready = button("Ready", confirm, { class: "primary", disabled: true });

  function cellUnder({ clientX, clientY }) {
    const box = sea.getBoundingClientRect();
    return [(clientX - box.left) / box.width, (clientY - box.top) / box.height].map((part) =>
      Math.floor(part * SIDE),
    );
  }

  function put(ship, x, y) {
    Object.assign(ship, { x: clamp(x, SIDE - width(ship)), y: clamp(y, SIDE - height(ship)) });
    setText(moved, place(ship));
    draw();
  }

  function turn(ship) {
    ship.upright = !ship.upright;
    put(ship, ship.x, ship.y);
  }

  function sendChosenThere(event) {
    if (chosen && event.target === sea) put(chosen, ...cellUnder(event));
  }

  function piece(ship) {
    let grip = null;
    let dragged = false;
    const element = h("button", {
      type: "button",
      class: "ship",
      "aria-describedby": "placing-help",
      onfocus: () => {
        chosen = ship;
        draw();
      },
      onpointerdown(event) {
        const [x, y] = cellUnder(event);
        [grip, dragged, chosen] = [[x - ship.x, y - ship.y], false, ship];
        element.setPointerCapture(event.pointerId);
      },
      onpointermove(event) {
        if (!grip) return;
        const [x, y] = cellUnder(event).map((at, axis) => at - grip[axis]);
        if (x === ship.x && y === ship.y) return;
        dragged = true;
        put(ship, x, y);
      },
      onlostpointercapture: () => (grip = null),
      onclick: (event) => (dragged && event.detail) || turn(ship),
      onkeydown(event) {
        if (event.ctrlKey || event.metaKey || event.altKey) return;
        if (event.key.toLowerCase() === "r") turn(ship);
        if (!ARROWS[event.key]) return;
        event.preventDefault();
        put(ship, ship.x + ARROWS[event.key][0], ship.y + ARROWS[event.key][1]);
      },
    });
    return element;
  }

  function lay(fleet) {
    [ships, chosen] = [fleet, null];
    sea.replaceChildren(...ships.map(piece));
    draw();
  }

  function draw() {
    const faults = clashes(ships);
    ships.forEach((ship, index) => {
      const element = moor(sea.children[index], ship);
      const clashing = faults.some((fault) => fault.ships.includes(ship));
      element.classList.toggle("clash", clashing);
      element.classList.toggle("chosen", ship === chosen);
      element.setAttribute(
        "aria-label",
        `${NAMES[ship.length]}, ${place(ship)}${clashing ? ", too close" : ""}`,
      );
      redraw(element, ship.upright, () => hullPicture(ship));
    });
    ready.disabled = faults.length > 0;
    verdict.classList.toggle("warning", ready.disabled);
    setText(
      verdict,
      faults.length
        ? `${faults[0].reason} Leave water between them, even at the corners.`
        : "This fleet is legal.",
    );
    remember(draft, ships);
  }

  if (recall(draft)) lay(recall(draft));
  else shuffle();
  const tip = (how, ...text) => h("li", {}, h("strong", {}, how), text);
  return h(
    "section",
    { class: "card placing", "aria-label": "Place your fleet" },
    framed(sea, COLUMNS, ROWS),
    h(
      "div",
      {},
      verdict,
      h("div", { class: "buttons" }, ready, button("Random", shuffle)),
      h(
        "ul",
        { id: "placing-help", class: "tips" },
        tip("Move", "Drag a ship, or use the arrow keys."),
        tip("Turn", "Tap it, or press R."),
        tip("Win", "Hit all 18 cells of the other fleet. A hit earns another shot."),
      ),
      moved,
    ),
  );
}
