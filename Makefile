PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
TESTS ?= -n auto --maxprocesses 4

.PHONY: demo test test-lowest lint docs pictures bench validate

demo: .venv/.installed ## Try pairfn on the simulated sample
	$(BIN)/pairfn test sample_data/flight.csv --method sdrt
	$(BIN)/pairfn locate sample_data/flight.csv --method scan

test: .venv/.installed-dev ## Run the tests
	$(BIN)/python -m compileall -q pairfn_cli
	$(BIN)/pytest -q -rs $(TESTS)

test-lowest: $(LOWEST)/.installed ## Run the tests on the oldest versions that pyproject.toml allows
	$(LOWEST)/bin/pytest -q -rs $(TESTS)

lint: .venv/.installed-dev ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.installed pictures ## Rebuild the manual's generated pages and its pictures
	$(BIN)/python docs/build_reference.py commands > docs/commands.md
	$(BIN)/python docs/build_reference.py warnings > docs/warnings.md
	$(BIN)/python docs/build_combinations.py > docs/combinations.md

pictures: .venv/.installed ## Redraw the manual's pictures, from simulated data
	$(BIN)/python docs/draw_gallery.py
	$(BIN)/pairfn plot sample_data/crossover.csv --period period --panels curves,differences \
		--curves observed --size 160x65 -o docs/images/tutorial-curves.svg
	$(BIN)/pairfn plot sample_data/crossover.csv --period period --panels means,band --spread ci \
		--ylabel "Glucose (mmol/L)" --size 160x65 -o docs/images/tutorial-result.svg
	$(BIN)/python docs/draw_locating.py docs/images/locating.svg

bench: .venv/.installed-dev ## Measure speed and memory
	for name in startup scale arrays refusal locate_speed model_speed figure_speed \
			classical_speed plan_speed study_speed; do \
		$(BIN)/python -m benchmarks.$$name || exit 1; done
	$(BIN)/python -m benchmarks.dropout speed

validate: .venv/.installed-dev ## Measure error rates and power, and rerun the paper's study
	$(BIN)/python -m benchmarks.calibration
	$(BIN)/python -m benchmarks.paper_study

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/.installed

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/pins.txt \
		--editable ".[dev]"
	touch $@
