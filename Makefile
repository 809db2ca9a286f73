PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: setup demo test lint

setup: $(READY)

# This release has a CPU build that some package sources offer. Elsewhere, name your own first:
#   make setup TORCH="torch --index-url <PyTorch's CPU index>"
TORCH ?= torch==2.13.0

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -c "import torch" 2>/dev/null || $(BIN)/pip install -q $(TORCH) || $(BIN)/pip install -q torch
	$(BIN)/pip install -q -e ".[dev]"
	touch $@

demo: $(READY)
	mkdir -p demo
	$(BIN)/sfhushsynth kind=layers n2=384 frequency=25 salt=y seed=2 out=stdout > demo/clean.rsf
	$(BIN)/sfhushnoise kind=uneven snr=0 out=stdout < demo/clean.rsf > demo/noisy.rsf
	$(BIN)/sfhush out=stdout < demo/noisy.rsf > demo/denoised.rsf
	@printf 'before: ' && $(BIN)/sfhushscore clean=demo/clean.rsf < demo/noisy.rsf
	@printf 'after:  ' && $(BIN)/sfhushscore clean=demo/clean.rsf < demo/denoised.rsf
	$(BIN)/sfhushqc denoised=demo/denoised.rsf title="sfhush" < demo/noisy.rsf > demo/demo.png
	@echo "picture: demo/demo.png"

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
