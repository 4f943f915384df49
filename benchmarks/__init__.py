"""What `make bench` runs. docs/performance.md has the method and today's figures."""
