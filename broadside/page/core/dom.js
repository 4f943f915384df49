// Building the document. Every string becomes a text node, so a name can never be markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => [children].flat(Infinity).filter((child) => child || child === 0);

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const field = (label, control) =>
  h("label", { class: "field" }, h("span", {}, label), control);

/** A name, kept from changing the direction of the text around it. */
export const named = (name) => h("bdi", {}, name);

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setVariables(element, variables) {
  for (const [name, value] of Object.entries(variables))
    element.style.setProperty(`--${name}`, value);
  return element;
}

const drawnFor = new WeakMap();

/** Refill `element` only if `key` has changed, and keep the keyboard's place if it does. */
export function redraw(element, key, build) {
  const text = JSON.stringify(key) ?? "";
  if (drawnFor.get(element) === text) return;
  drawnFor.set(element, text);
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren(...present(build()));
  if (focused && focused !== document.activeElement) {
    const controls = [...element.querySelectorAll("button:enabled, a, input")];
    const same = controls.find((control) => control.textContent === focused.textContent);
    (same ?? element.closest("main").querySelector("h1"))?.focus({ preventScroll: true });
  }
}

const TOAST_MILLISECONDS = 7000;
let toastTimer;

export function complain(error) {
  const toast = document.getElementById("toast");
  toast.textContent = error.message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.replaceChildren(), TOAST_MILLISECONDS);
}

/** A handler that runs once at a time, and shows why it failed. */
export function attempt(work) {
  let busy = false;
  return async (...values) => {
    if (busy) return;
    busy = true;
    try {
      await work(...values);
    } catch (error) {
      complain(error);
    } finally {
      busy = false;
    }
  };
}
