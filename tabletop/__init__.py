"""Chess and Go as channel games."""
