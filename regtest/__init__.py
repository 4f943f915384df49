"""An embedded Xaya-compatible node, and scenarios to run on it."""
