BIN := .venv/bin
# Unless another is named, the Python that .venv was made with stays in use.
PYTHON ?= $(shell test -f .venv/.ready -a -x $(BIN)/python && echo $(BIN)/python || echo python3)

.PHONY: setup demo test lint

# To choose torch's build: make setup TORCH="torch --index-url <PyTorch's CPU index>"
setup:
	@$(PYTHON) tools/environment.py $(TORCH)

demo: setup
	mkdir -p demo
	$(BIN)/sfhushsynth kind=layers n2=384 frequency=25 salt=y seed=2 out=stdout > demo/clean.rsf
	$(BIN)/sfhushnoise kind=uneven snr=0 out=stdout < demo/clean.rsf > demo/noisy.rsf
	$(BIN)/sfhush out=stdout < demo/noisy.rsf > demo/denoised.rsf
	@printf 'before: ' && $(BIN)/sfhushscore clean=demo/clean.rsf < demo/noisy.rsf
	@printf 'after:  ' && $(BIN)/sfhushscore clean=demo/clean.rsf < demo/denoised.rsf
	$(BIN)/sfhushqc denoised=demo/denoised.rsf title="sfhush" < demo/noisy.rsf > demo/demo.png
	@echo "picture: demo/demo.png"

test: setup
	$(BIN)/pytest -n auto --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
