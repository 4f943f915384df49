"""The scenarios of chess and Go."""
