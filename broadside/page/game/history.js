// The log, and stepping through a finished game.

import { call, gamePath } from "../core/api.js";
import { button, complain, h, setText } from "../core/dom.js";

export function logCard(match) {
  const lines = h("div", {
    class: "lines",
    role: "log",
    tabindex: 0,
    "aria-labelledby": "log-title",
  });
  const element = h("section", { class: "card log" }, h("h2", { id: "log-title" }, "Log"), lines);

  function update() {
    // Lines that are there stay, so that a screen reader reads only the news.
    const shown = [...lines.children];
    const changed = shown.findIndex((line, index) => line.textContent !== match.log[index]?.text);
    if (changed >= 0) shown.slice(changed).forEach((line) => line.remove());
    const news = match.log.slice(lines.children.length);
    element.hidden = !match.log.length;
    lines.append(...news.map((line) => h("p", {}, line.text)));
    if (news.length) lines.scrollTop = lines.scrollHeight;
  }

  return { element, update };
}

export function replayBar(match) {
  const slider = h("input", {
    type: "range",
    min: 0,
    "aria-label": "Step",
    oninput: () => go(Number(slider.value)),
  });
  const caption = h("p", { "aria-live": "polite" });
  const step = (symbol, label, target) =>
    button(symbol, () => go(target()), { "aria-label": label });
  const bar = {
    /** An earlier state, while one is being looked at. */
    state: null,
    update,
    element: h(
      "section",
      { class: "card replay", "aria-label": "Step through the game" },
      step("«", "First step", () => 0),
      step("‹", "Previous step", () => at - 1),
      slider,
      step("›", "Next step", () => at + 1),
      step("»", "Last step", () => Infinity),
      caption,
    ),
  };
  let at = 0;
  let steps = [];

  async function go(target) {
    const wanted = (at = Math.max(0, Math.min(target, steps.length - 1)));
    try {
      const isLast = wanted === steps.length - 1;
      const past = isLast
        ? null
        : await call(gamePath(match.game.id, `/states/${steps[wanted].order}`));
      if (wanted !== at) return;
      bar.state = past?.state ?? null;
      match.onchange();
    } catch (error) {
      complain(error);
    }
  }

  function update() {
    bar.element.hidden = !match.finished || !match.game.actions;
    if (bar.element.hidden) {
      bar.state = null;
      return;
    }
    const wasAtEnd = at >= steps.length - 1;
    steps = [
      { order: 0, text: "The start." },
      ...match.log.map(({ text, action }) => ({ text, order: action.order })),
    ];
    if (wasAtEnd) at = steps.length - 1;
    Object.assign(slider, { max: steps.length - 1, value: at });
    setText(caption, `Step ${at} of ${steps.length - 1}. ${steps[at].text}`);
  }

  return bar;
}
