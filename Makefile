# Each target sets up what it needs in .venv, with the versions in constraints.txt.
PYTHON ?= $(shell for p in python3.11 python3; do $$p -c '' 2>/dev/null && echo $$p && break; done)
VENV := .venv
CONSTRAINTS := constraints.txt
BIN := $(VENV)/bin

.PHONY: demo install test test-slow test-library studies oldest lint bench interop constraints

demo: install
	$(BIN)/surefoot run tour

install: $(VENV)/.installed

# ROS 2's wheels are not there for every Python. Without them its tests are skipped.
test: $(VENV)/.installed-test
	-$(MAKE) $(VENV)/.installed-test-ros2
	$(BIN)/pytest -n auto --dist worksteal -m "not slow and not study"

test-slow: $(VENV)/.installed-test
	-$(MAKE) $(VENV)/.installed-test-ros2
	$(BIN)/pytest -n auto --dist worksteal -m "slow and not study"

# The library's tests, with only the library installed.
test-library:
	$(PYTHON) -m venv .venv-library
	.venv-library/bin/pip install --quiet --constraint $(CONSTRAINTS) ./controller pytest pytest-xdist
	.venv-library/bin/pytest -n auto tests/library

studies: $(VENV)/.installed-test
	-$(MAKE) $(VENV)/.installed-test-ros2
	$(BIN)/pytest -n auto -m study

# The tests again, with each dependency at the oldest version that pyproject.toml allows.
oldest:
	mkdir -p .venv-oldest
	sed -n 's/^ *"\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml > .venv-oldest/constraints.txt
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-oldest/numba $(MAKE) test test-slow VENV=.venv-oldest CONSTRAINTS=.venv-oldest/constraints.txt

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A peer that will not install is skipped. TSID compiles for some minutes, and needs a C++ compiler.
bench: install
	-$(MAKE) .venv-peers/placo/.installed
	-$(MAKE) .venv-peers/tsid/.installed
	$(BIN)/python benchmarks/tick.py
	$(BIN)/python benchmarks/worst_tick.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/step_cost.py

# Unitree's own message types as a peer, on Cyclone DDS 11 and on 0.10.2. The second needs Debian's cyclonedds-dev.
interop: $(VENV)/.installed-test .venv-peers/unitree11/.installed .venv-peers/unitree0.10/.installed
	$(BIN)/python benchmarks/interop.py .venv-peers/unitree0.10/bin/python .venv-peers/unitree11/bin/python

.venv-peers/unitree11/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet cyclonedds==11.0.1
	$(@D)/bin/pip install --quiet --no-deps unitree-sdk2==1.0.1
	touch $@

.venv-peers/unitree0.10/.installed: MULTIARCH = $(shell gcc -print-multiarch)
.venv-peers/unitree0.10/.installed:
	$(PYTHON) -m venv $(@D)
	mkdir -p $(@D)/cyclone
	ln -sfn /usr/include /usr/bin $(@D)/cyclone/
	ln -sfn /usr/lib/$(MULTIARCH) $(@D)/cyclone/lib
	CYCLONEDDS_HOME=$(CURDIR)/$(@D)/cyclone CFLAGS=-I/usr/include/$(MULTIARCH) \
	  $(@D)/bin/pip install --quiet --no-cache-dir cyclonedds==0.10.2
	$(@D)/bin/pip install --quiet --no-deps unitree-sdk2==1.0.1
	touch $@

.venv-peers/placo/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet placo==0.10.2
	touch $@

# Built against any other Pinocchio than the one that it runs with, TSID corrupts memory.
.venv-peers/tsid/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet 'pip>=25.3'
	echo 'libpinocchio==4.0.0' > $(@D)/build-constraints.txt
	CMEEL_RUN_TESTS=false CMEEL_CMAKE_ARGS=-DBUILD_TESTING=OFF \
	  $(@D)/bin/pip install --quiet --build-constraint $(@D)/build-constraints.txt tsid==1.10.0 pin==4.0.0
	touch $@

# Pin what is installed now.
constraints: $(VENV)/.installed-test $(VENV)/.installed-test-ros2 $(VENV)/.installed-lint
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint $(CONSTRAINTS) --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint $(CONSTRAINTS) --editable '.[$*]'
	touch $@
