"""Short scripts that each stage one way for a game to go, and check how it ends."""
