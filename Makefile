PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml $(wildcard setup.py ships/*.c ships/*/*.[ch])

.PHONY: demo play test simulate bench lint proto

demo: .venv/installed
	$(BIN)/broadside demo

play: .venv/installed
	$(BIN)/broadside serve

test: .venv/installed-extras
	$(BIN)/pytest -n 4 --dist worksteal

simulate: .venv/installed-extras
	$(BIN)/python -m tests.simulation --seeds 10000

# docs/performance.md explains these variables.
bench: .venv/installed-extras
	@$(BIN)/python -m benchmarks $(BENCH_FLAGS) \
		$(if $(RULES),--rules="$(RULES)") \
		$(if $(XAYAD),--xayad="$(XAYAD)") \
		$(if $(PEER_SHIPSD),--peer-shipsd="$(PEER_SHIPSD)") \
		$(if $(PEER_CHANNEL),--peer-channel="$(PEER_CHANNEL)") \
		$(if $(PEER_RELAY),--peer-relay="$(PEER_RELAY)") \
		$(if $(PEER_FLEET_CHECK),--peer-fleet-check="$(PEER_FLEET_CHECK)")

lint: .venv/installed-extras
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proto: .venv/installed-extras
	$(BIN)/python -m grpc_tools.protoc -Iproto --python_out=. --pyi_out=. proto/*/*.proto

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Broadside needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-extras: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,nats,tabletop]'
	@touch $@ .venv/installed
