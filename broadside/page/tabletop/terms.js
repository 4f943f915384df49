// The terms of a challenge: the form for them, and a line about them.

import { field, h, setText } from "../core/dom.js";

const minutes = (seconds) => (seconds % 60 ? `${seconds} s` : `${seconds / 60} min`);

/** `plays` introduces the challenger's colour. */
export function describeTerms(terms, plays = "The challenger plays") {
  return [
    terms.size && `${terms.size}×${terms.size}`,
    terms.seconds_per_player && `${minutes(terms.seconds_per_player)} each`,
    terms.seconds_per_move && `${minutes(terms.seconds_per_move)} a move`,
    terms.ranked ? "ranked" : "unranked",
    terms.handicap && `handicap ${terms.handicap}`,
    typeof terms.komi === "number" && `komi ${terms.komi}`,
    terms.colour && terms.colour !== "auto" && `${plays.toLowerCase()} ${terms.colour}`,
    terms.target_rating && `seeks about ${terms.target_rating}`,
    terms.to && `for ${terms.to}`,
    terms.comment && `“${terms.comment}”`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function choice(label, options, chosen = options[0][0]) {
  const control = h(
    "select",
    {},
    options.map(([value, text]) => h("option", { selected: value === chosen }, text)),
  );
  return { element: field(label, control), read: () => options[control.selectedIndex][0] };
}

function entry(label, attributes, blank = null) {
  const control = h("input", attributes);
  const read = () => (attributes.type === "number" ? control.valueAsNumber : control.value.trim());
  return { element: field(label, control), read: () => (control.value.trim() ? read() : blank) };
}

const times = (all) => all.map((seconds) => [seconds, seconds ? minutes(seconds) : "No limit"]);

const goFields = () => ({
  size: choice(
    "Board",
    [9, 13, 19].map((size) => [size, `${size}×${size}`]),
  ),
  handicap: choice("Handicap", [
    [null, "None"],
    ["auto", "By rating"],
    ...[2, 3, 4, 5, 6, 7, 8, 9].map((n) => [n, `${n} stones`]),
  ]),
  komi: entry("Komi", { type: "number", step: 0.5, placeholder: "Usual" }),
});

export function termsForm(game) {
  const fields = {
    ...(game === "go" && goFields()),
    seconds_per_player: choice("Time per player", times([180, 300, 600, 1800, 3600, 0]), 1800),
    seconds_per_move: choice("Time per move", times([30, 60, 300, 600, 3600, 0]), 300),
    colour: choice("Your colour", [
      ["auto", "By rating"],
      ["white", "White"],
      ["black", "Black"],
    ]),
    ranked: choice("Rating", [
      [true, "Ranked"],
      [false, "Unranked"],
    ]),
    blocks: choice(
      "Open for",
      [120, 1000, 10000].map((blocks) => [blocks, `${blocks} blocks`]),
    ),
    target_rating: entry("Rating sought", { type: "number", min: 0, placeholder: "Any" }),
    to: entry("Only for", { maxlength: 100, placeholder: "Anyone" }),
    comment: entry("Comment", { maxlength: 100 }, ""),
  };
  const read = () =>
    Object.fromEntries(Object.entries(fields).map(([name, each]) => [name, each.read()]));
  const summary = h("span");
  const summarise = () => setText(summary, describeTerms(read(), "You play"));
  summarise();
  const element = h(
    "details",
    { class: "terms", oninput: summarise },
    h("summary", {}, h("strong", {}, "Terms "), summary),
    h(
      "div",
      {},
      Object.values(fields).map((each) => each.element),
    ),
  );
  return { element, read };
}
