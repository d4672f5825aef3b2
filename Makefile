# Each target sets up what it needs in .venv, given Python 3.11 or later and a C++ compiler.
PYTHON ?= python3
# On a CUDA 12 machine, install ".[cuda12]" and pass CUDA_GROUP=test, to keep CuPy for 13 out.
CUDA_GROUP ?= nvrtc
BIN := .venv/bin
# The tests start Python hundreds of times, and each start would compile the package again.
unexport PYTHONDONTWRITEBYTECODE
NATIVE := $(shell find gpu_match/kernels gpu_match/native -type f)

.PHONY: demo test check-wheel lint format bench clean

demo: .venv/built
	$(BIN)/gpu-match sensitivity examples/riders.csv --delete vertices --trials 4096 --verify 20

test: .venv/built .venv/has-test .venv/has-$(CUDA_GROUP)
	$(BIN)/pytest --numprocesses auto --dist loadgroup $(ARGS)

lint: .venv/built .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)

format: .venv/has-lint
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/clang-format -i $(NATIVE)

# Builds a wheel from the sdist, and runs it in a clean environment away from the checkout.
# It checks the packaging, so it does not wait for the optimiser.
check-wheel: .venv/has-release
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --outdir "$$away/dist" . > /dev/null \
	  -Ccmake.build-type=Debug -Ccmake.define.CMAKE_CXX_FLAGS_DEBUG=-Dalways_inline=; \
	$(PYTHON) -m venv --without-pip "$$away"; \
	$(BIN)/pip --python "$$away" install --quiet --no-compile "$$away"/dist/*.whl; cd "$$away"; \
	bin/gpu-match sensitivity grid:30x30 --verify 10 --report report.html; \
	test -f lib/*/site-packages/gpu_match/py.typed; \
	bin/python -c "from gpu_match.backends.cuda.source import *; assert 'GM_KERNEL' in kernel_sources()['greedy.cu']"

bench: .venv/built .venv/has-bench .venv/has-$(CUDA_GROUP)
	$(BIN)/python -m bench $(ARGS)

clean:
	rm -rf .venv build dist

.venv/created:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1"
	touch $@

.venv/built: .venv/created pyproject.toml CMakeLists.txt $(NATIVE)
	$(BIN)/pip install --quiet --no-compile --editable .
	touch $@

.venv/has-%: .venv/created pyproject.toml
	$(BIN)/pip install --quiet --no-compile --group $*
	touch $@
