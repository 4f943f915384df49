// Picks the screen from the address. Keys stay after the #, which a browser never sends.

import { showGame } from "../game/screen.js";
import { showInvitation } from "../lobby/invitation.js";
import { showLobby } from "../lobby/lobby.js";
import { meetServer, server } from "./api.js";
import { h } from "./dom.js";

const RETRY_MILLISECONDS = 2000;
const view = document.getElementById("view");
let leaving = new AbortController();

async function route(event) {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  const [screen, ...parts] = location.hash.split("/").slice(1);
  const show = (...children) => signal.aborted || view.replaceChildren(...children);
  try {
    await meetServer();
    const chain = server.chain === "embedded" ? "Practice chain" : `Xaya ${server.chain}`;
    document.getElementById("chain-name").textContent = chain;
    if (screen === "game") await showGame(show, signal, ...parts);
    else if (screen === "invite") await showInvitation(show, ...parts);
    else showLobby(show, signal, screen);
  } catch (error) {
    const back = h("a", { href: "#/" }, "Go to the lobby");
    show(h("section", { class: "card notice" }, h("h1", {}, error.message), back));
    if (error.status === 0) setTimeout(() => signal.aborted || route(), RETRY_MILLISECONDS);
  }
  if (event && !signal.aborted && !view.contains(document.activeElement)) view.focus();
}

addEventListener("hashchange", route);
route();
