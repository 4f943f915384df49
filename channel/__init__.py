"""Game channels: signatures, proofs, disputes and the off-chain engine."""
