// The one line that says what matters now.

function outcome(match) {
  const { chain, winners, ending } = match.game;
  const winner = match.player(winners[0]);
  if (chain.phase === "cancelled" || chain.reason === "cancelled") return "The game was called off";
  if (chain.reason === "unknown") return "The game is over";
  const how = ending ? ` · ${ending}` : "";
  if (!winner) return `A draw${how}`;
  return `${winner === match.me ? "You win" : `${winner.name} wins`}${how}`;
}

function beforePlay(match) {
  const { phase } = match.game.chain;
  const awaited = match.opponent ?? match.players[1];
  if (phase === "open") return "Waiting for an opponent";
  if (phase === "accepted") return `Waiting for ${awaited.name} to start`;
  if (phase === "waiting" && awaited.invited) return "Waiting for your friend";
  if (phase === "waiting" && !awaited.bot) return `Waiting for ${awaited.name}`;
  return "Opening the channel…";
}

export function headline(match, plugin) {
  if (match.finished) return outcome(match);
  if (match.game.chain.phase === "closing") return "Settling on chain…";
  const own = plugin.headline(match);
  if (own) return own;
  if (!match.running || match.state.turn === null) return beforePlay(match);
  return match.myTurn ? "Your move" : `${match.onSide(match.state.turn).name} to move`;
}
