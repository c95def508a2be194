PYTHON ?= python3
BIN := .venv/bin
PACKAGES := symbolic numeric proofs cli

.PHONY: verify test test-long lint types wheel errata benchmark

verify: .venv/installed
	@$(BIN)/frobenius verify

test: .venv/installed-for-tests
	$(BIN)/pytest -q -n 2

test-long: .venv/installed-for-tests
	HYPOTHESIS_PROFILE=long $(BIN)/pytest -q -n 2

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs a folder named frobenius, so it runs beside a link to the checkout.
types: .venv/installed-for-tests
	@root=$$(mktemp -d) && trap 'rm -rf "$$root"' EXIT && ln -s "$(CURDIR)" "$$root/frobenius" && \
	cd "$$root" && "$(CURDIR)/$(BIN)/mypy" --strict --config-file frobenius/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" $(PACKAGES:%=-p frobenius.%)

wheel: .venv/installed-for-tests
	.ci/wheel

errata: .venv/installed
	$(BIN)/python -m frobenius.proofs.presentation.errata docs/errata.md
	$(BIN)/python -m frobenius.proofs.presentation.essay docs/conjecture.md

benchmark: .venv/installed-for-tests
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-for-tests: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ .venv/installed
