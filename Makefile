PYTHON ?= python3
CORES ?= 8
AGAINST ?= 7af3f6d
BIN := .venv/bin
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
DOCS_FIGURES := table1 table1_closest lambda1_motion_blur frontier kernels timing claims_confirmed rivals rivals_off_model sensitivity scenes forms phase_motion_blur_salt_pepper_noise
DOCS_TABLES := table1.md claims.md claims_compared.md claims_confirmed.md

.PHONY: study setup zbar browser encoders test lint benchmark benchmark-study compare-reader detector report cluster-test install-test \
	rival-settings rival-weights lowest-test newest-test docs site calibration

study: setup
	$(SNAKEMAKE)

setup: .venv/installed zbar

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -c 'from qrdeblur.reader.search.deblurring import compile_once; compile_once()'
	touch $@

zbar: .venv/installed
	@bash envs/install-zbar.sh $(BIN)/python

# The report and the page are tested in a real browser.
browser:
	@bash tests/install-browser.sh

# The hints are tested against what real encoders write.
encoders:
	@bash tests/install-encoders.sh

test: setup browser encoders
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: setup site
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

# The manual, in build/site/. A broken link is an error. --fresh-env checks the links of unchanged pages too.
site: setup
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/site

benchmark: setup
	$(BIN)/python tests/benchmark.py
	$(BIN)/python tests/benchmark_clips.py
	$(BIN)/python tests/benchmark_reader.py
	$(BIN)/python tests/benchmark_blur.py
	$(BIN)/python tests/benchmark_server.py

# The default study's processor time, against that of the last release or of another commit.
benchmark-study: setup
	$(BIN)/python tests/benchmark_study.py $(AGAINST)

# Name each code in FOLDER that the working tree loses or gains, against the last release or another commit.
compare-reader: setup
	$(BIN)/python tests/compare_reader.py --against $(AGAINST) $(FOLDER)

# Train the reader's networks again, in an environment of their own. glibc is told to keep the memory it frees.
detector: .venv-detector/installed
	PYTHONPATH=workflow MALLOC_MMAP_THRESHOLD_=1000000000 MALLOC_TRIM_THRESHOLD_=2000000000 \
		OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 .venv-detector/bin/python -m training $(FLAGS)

# Fit the chances of the search's steps again. Do so whenever the networks or the fit have changed.
calibration: setup
	PYTHONPATH=workflow $(BIN)/python -m training.calibration

# Tune KL and L0 again, and train NET again. Each writes its result into the package.
rival-settings: setup
	PYTHONPATH=workflow OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m training.rivals.tune

rival-weights: setup .venv-detector/installed
	PYTHONPATH=workflow OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m training.rivals.draw
	PYTHONPATH=workflow MALLOC_MMAP_THRESHOLD_=1000000000 MALLOC_TRIM_THRESHOLD_=2000000000 \
		OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 .venv-detector/bin/python -m training.rivals.train

.venv-detector/installed: envs/detector.txt
	$(PYTHON) -m venv .venv-detector
	.venv-detector/bin/python -m pip install --quiet --requirement $<
	touch $@

report: setup
	$(SNAKEMAKE) all confirm rivals sensitivity scenes --report results/report.html --report-stylesheet results/report.css --report-after-run

cluster-test: setup
	bash tests/cluster.sh

install-test: setup
	bash tests/installed.sh pinned

# The wheel and its tests, with the lowest libraries on the oldest Python, and the newest on the newest at hand.
lowest-test newest-test: setup
	bash tests/installed.sh $(@:-test=)

# Refresh the copies of the results that the docs show.
docs: setup
	$(SNAKEMAKE) all confirm rivals sensitivity scenes forms
	cp $(DOCS_FIGURES:%=results/figures/%.png) docs/images/
	cp $(DOCS_TABLES:%=results/tables/%) docs/tables/
	$(BIN)/python docs/make_example.py
	$(BIN)/python docs/make_clip_example.py
	PYTHONPATH=tests $(BIN)/python docs/make_screenshot.py
