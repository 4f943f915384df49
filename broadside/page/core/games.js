// The games that the page can show, by the kind of their referee. A game gives:
//   title, blurb, emblem()   for the lobby
//   termsForm()              optional: {element, read()} for the terms of a new game
//   describeTerms(terms)     a line about an offer
//   columns                  of its leaderboard: [heading, field]
//   headline(match)          what a running game waits for, if not simply a move
//   view(match)              {board, aside, update(state)}: the boards, and the forms for its orders

import { xayaships } from "../ships/xayaships.js";
import { chess, go } from "../tabletop/games.js";

export const GAMES = { xayaships, chess, go };
