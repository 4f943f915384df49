"""One module for each `broadside NAME`, with `configure(parser)` and `run(args)`."""
