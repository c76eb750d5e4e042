# Both targets set up all that they need, in a virtual environment of their own.
VENV ?= .venv
BIN = $(VENV)/bin
KERNEL_TESTS = tests/graph tests/symbolic tests/separator tests/ordering

.PHONY: help demo test test-sksparse compare-solvers clean

help:
	@echo "make demo    order an example matrix, and compare with AMD and METIS"
	@echo "make test    run the linter, the type checker and the tests"
	@echo "make test-sksparse   test factorize under conda-forge's scikit-sparse 0.5"
	@echo "make compare-solvers time MUMPS, Ipopt and PETSc with and without blporder run"
	@echo "make clean   remove the virtual environment and what was built"

demo:
	@sh scripts/make-venv.sh "$(VENV)" cvxopt,metis
	@mkdir -p build
	$(BIN)/python -c "import blporder, scipy.io; scipy.io.mmwrite('build/grid.mtx', blporder.gallery.laplacian(30, 30, 30))"
	$(BIN)/blporder order build/grid.mtx -o build/grid.perm.txt
	$(BIN)/blporder compare build/grid.mtx

test:
	@sh scripts/make-venv.sh "$(VENV)" dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest --doctest-modules blporder tests
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/_kernel/bounds_are_checked.py $(KERNEL_TESTS)

test-sksparse:
	@sh scripts/test-sksparse.sh

compare-solvers:
	@sh scripts/make-venv.sh "$(VENV)" meshes
	@sh scripts/compare-solvers.sh $(BIN)/python

clean:
	rm -rf .venv build dist
