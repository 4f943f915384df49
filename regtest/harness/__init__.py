"""Stages a channel game on regtest: a chain, daemons to order about, and mishaps."""
