PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs pictures bench validate

demo: .venv/.installed ## Try pairfn on the simulated sample
	$(BIN)/pairfn test sample_data/flight.csv --method sdrt
	$(BIN)/pairfn locate sample_data/flight.csv --method scan

test: .venv/.installed-dev ## Run the tests
	$(BIN)/python -m compileall -q pairfn_cli
	$(BIN)/pytest -q -rs -n auto --maxprocesses 4

lint: .venv/.installed-dev ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/.installed pictures ## Rebuild the manual's generated pages and its pictures
	$(BIN)/python docs/build_reference.py commands > docs/commands.md
	$(BIN)/python docs/build_reference.py warnings > docs/warnings.md
	$(BIN)/python docs/build_combinations.py > docs/combinations.md

pictures: .venv/.installed ## Redraw the manual's pictures, from simulated data
	$(BIN)/pairfn plot sample_data/trial.csv --between arm --control placebo --panels means \
		--spread ci --size 150x85 --ylabel "Simulated pressure (mmHg)" -o docs/images/means.png
	$(BIN)/pairfn plot sample_data/crossover.csv --period period --panels curves,differences \
		--curves observed --size 160x65 -o docs/images/tutorial-curves.svg
	$(BIN)/pairfn plot sample_data/crossover.csv --period period --panels means,band --spread ci \
		--locate scan --ylabel "Glucose (mmol/L)" --size 160x65 -o docs/images/tutorial-result.svg
	$(BIN)/python docs/draw_locating.py docs/images/locating.svg

bench: .venv/.installed-dev ## Measure speed and memory
	for name in startup scale arrays refusal locate_speed model_speed figure_speed study_speed; do \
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
