import { now } from "./api.js";
import { h, setText } from "./dom.js";

const LOW_SECONDS = 30;

export function clockText(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  const two = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

function tick(timer) {
  const left = timer.dataset.endsAt - now();
  setText(timer, clockText(left));
  timer.classList.toggle("low", left < LOW_SECONDS);
}

/** Counts down to a moment of the server's clock. */
export function countdown(endsAt) {
  const timer = h("span", { role: "timer", "data-ends-at": endsAt });
  tick(timer);
  return timer;
}

setInterval(() => document.querySelectorAll("[data-ends-at]").forEach(tick), 250);
