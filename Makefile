# Each target sets up all that it needs.
VENV ?= .venv
BIN = $(VENV)/bin
export VENV

.PHONY: help demo dev docs test test-quick test-windows test-arm test-versions test-macos-code \
	test-sksparse test-recipes benchmark compare-solvers clean

help:
	@echo "make demo             solve an example with SciPy, and under AMD, METIS and blporder"
	@echo "make test             run the linter, the type checker and all tests"
	@echo "make test-quick       the same without the slow tests; TESTS=tests/io narrows it"
	@echo "make docs             build the documentation site, in build/docs"
	@echo "make test-windows     build and test a wheel for Windows, under Wine"
	@echo "make test-arm         build and test a wheel for 64-bit ARM Linux, under qemu"
	@echo "make test-versions    the same under the newest and the oldest allowed versions"
	@echo "make test-macos-code  check which symbols the kernels need on macOS"
	@echo "make test-sksparse    test factorize under conda-forge's scikit-sparse 0.5"
	@echo "make test-recipes     check that the solvers of docs/recipes.md take the ordering"
	@echo "make benchmark        print the headline figures, on matrices that it makes"
	@echo "make compare-solvers  check and time R, Octave, FreeFEM, PETSc and Ipopt under blporder run"
	@echo "make clean            remove the virtual environments and what was built"

demo:
	@sh scripts/demo.sh

dev:
	@sh scripts/make-venv.sh "$(VENV)" dev

docs:
	@sh scripts/make-venv.sh "$(VENV)" docs
	@sh scripts/docs.sh "$(BIN)"
	@echo "Open build/docs/html/index.html"

test: dev
	@sh scripts/test.sh "$(BIN)"

test-quick: dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/blporder warmup
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal -m "not slow" $(TESTS)

test-windows test-arm: dev
	@sh scripts/test-platform.sh $(@:test-%=%)

test-versions: dev
	@sh scripts/test-platform.sh newest
	@sh scripts/test-platform.sh oldest

test-macos-code: dev
	$(BIN)/pytest -q -n 2 tests/_kernel/all_kernels_for_macos.py

test-sksparse:
	@sh scripts/test-sksparse.sh

test-recipes: dev
	@sh scripts/test-recipes.sh $(BIN)/python

benchmark:
	@sh scripts/make-venv.sh "$(VENV)" meshes
	@sh scripts/benchmark.sh $(BIN)/python

compare-solvers:
	@sh scripts/make-venv.sh "$(VENV)" meshes
	@sh scripts/compare-solvers.sh $(BIN)/python

clean:
	rm -rf .venv build dist
