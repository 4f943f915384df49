import { field, h } from "../core/dom.js";
import { recall, remember } from "../core/storage.js";

export const nameField = () =>
  field(
    "Your name",
    h("input", {
      name: "name",
      value: recall("name", ""),
      maxlength: 100,
      placeholder: "Player",
      autocomplete: "nickname",
      oninput: (event) => remember("name", event.target.value),
    }),
  );
