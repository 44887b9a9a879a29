PYTHON ?= python3
BIN := .venv/bin
SOURCE := shared auctioneer bidder gridgavel

.PHONY: demo test pages manual tools browsers installed lowest containers lint bench schemas record lock

demo: .venv/.runtime
	$(BIN)/gridgavel run brazil-2004

test: .venv/.dev tools
	$(BIN)/python -m compileall -q $(SOURCE)
	$(BIN)/pytest -n 3 --dist worksteal -m "not slow and not browser"

# The tests that drive Chromium.
pages: .venv/.dev tools
	$(BIN)/python -m compileall -q $(SOURCE)
	$(BIN)/pytest -n 3 --dist worksteal -m "browser and not slow"

manual: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal tests/docs -m "slow or not slow"

# Two parts of a shell command: the first starts the list `missing`, and the second installs it from Debian.
LOOK = has() { for program; do command -v "$$program" >/dev/null && return; done; false; }; missing=
INSTALL = apt="$$([ "$$(id -u)" = 0 ] || echo sudo -n) env DEBIAN_FRONTEND=noninteractive apt-get -qq"; \
	[ -z "$$missing" ] || { $$apt update && $$apt install -y --no-install-recommends $$missing; } \
	  || echo "Could not install$$missing. The tests that need them cannot run." >&2

# Installs the programs that some tests drive. Without one, its tests skip, or fail if CI is set.
tools:
	@$(LOOK); \
	has $$CHROMIUM chromium chromium-browser google-chrome || missing="$$missing chromium"; \
	has node || missing="$$missing nodejs"; \
	has nginx /usr/sbin/nginx || missing="$$missing nginx"; \
	has openssl || missing="$$missing openssl"; \
	has ip /usr/sbin/ip /sbin/ip || missing="$$missing iproute2"; \
	$(INSTALL)

# Plays the classroom cases in WebKit and Firefox. SCREENSHOTS=FOLDER keeps a picture of each screen.
browsers: .venv/.browsers
	@$(LOOK); \
	has WebKitWebDriver || missing="$$missing webkit2gtk-driver"; \
	has Xvfb || missing="$$missing xvfb"; \
	has firefox-esr || missing="$$missing firefox-esr"; \
	$(INSTALL)
	$(BIN)/pytest -v tests/phones/in_engines.py

# Installs the wheel, and the last commit by its git URL, into new environments made with $(PYTHON).
installed: .venv/.dev
	INSTALL_WITH=$(PYTHON) $(BIN)/pytest -v --timeout=1200 tests/deploy/installed.py

# Runs the demo and a pool on the lowest version of each dependency that pyproject.toml allows.
lowest: .venv/.dev
	$(BIN)/pytest -v --timeout=1200 tests/deploy/lowest.py

# Needs a Docker engine and Compose.
containers: .venv/.dev tools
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
	$(BIN)/python -m docs.reference.write

record: .venv/.dev
	$(BIN)/python -m tests.promises.record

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

.venv/.browsers: .venv/.dev
	$(BIN)/python -m pip install -q -r requirements.lock -e '.[browsers]'
	touch $@
