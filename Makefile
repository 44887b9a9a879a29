PYTHON ?= python3
BIN := .venv/bin
SOURCE := shared auctioneer bidder gridgavel

.PHONY: demo test chromium nginx node containers lint bench schemas lock

demo: .venv/.runtime
	$(BIN)/gridgavel run brazil-2004

test: .venv/.dev chromium nginx node
	$(BIN)/python -m compileall -q $(SOURCE)
	$(BIN)/pytest -n 2 --dist worksteal

# Without it the browser tests skip, or fail if CI is set.
chromium:
	@[ -n "$$CHROMIUM" ] || command -v chromium >/dev/null \
	  || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	  || { as_root=$$([ "$$(id -u)" = 0 ] || echo sudo -n); \
	       $$as_root apt-get update -qq && $$as_root apt-get install -y -qq --no-install-recommends chromium; } \
	  || echo "Chromium could not be installed. Install it, or set CHROMIUM to its path." >&2

# Without it the test of the Node starter skips, or fails if CI is set. It follows chromium, as apt takes one at a time.
node: | chromium
	@command -v node >/dev/null \
	  || { as_root=$$([ "$$(id -u)" = 0 ] || echo sudo -n); \
	       $$as_root apt-get update -qq && $$as_root apt-get install -y -qq --no-install-recommends nodejs; } \
	  || echo "Node could not be installed. Install version 18 or later." >&2

# Likewise for the tests of the reverse-proxy recipe.
nginx: | node
	@command -v nginx >/dev/null || [ -x /usr/sbin/nginx ] \
	  || { as_root=$$([ "$$(id -u)" = 0 ] || echo sudo -n); \
	       $$as_root apt-get update -qq && $$as_root apt-get install -y -qq --no-install-recommends nginx openssl; } \
	  || echo "nginx could not be installed, so its tests cannot run." >&2

# Needs a Docker engine and Compose.
containers: .venv/.dev chromium
	$(BIN)/pytest -v tests/deploy/in_containers.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev
	$(BIN)/python -m compileall -q $(SOURCE)
	$(BIN)/python -m benchmarks $(ONLY)

schemas: .venv/.dev
	$(BIN)/python -m gridgavel_auctioneer.routes docs/schema

lock: .venv/.dev
	$(BIN)/uv pip compile -q pyproject.toml --universal --python-version 3.11 --no-header --no-annotate -o requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements.lock -e .
	$(BIN)/python -m compileall -q $(SOURCE)
	touch $@

.venv/.dev: .venv/.runtime
	$(BIN)/python -m pip install -q -r requirements.lock -e '.[dev]'
	touch $@
