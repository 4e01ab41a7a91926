# make reproduce [SIZE=quick|full] [ONLY=table1,figure9] [NAME=name]   see REPRODUCE.md
# make reproduce SHARD=k/n | merge RUNS="results/a results/b" | scaling  see docs/clusters.md
# make profile [GROUP=FLOPS_DP | COUNTERS=PAPI_TOT_CYC] [NAME=name]     see docs/profiling.md
# make compare | thresholds | bench | ceed | derham | report [NAME=name] see docs/commands.md
# make compare-machines RUNS="results/a results/b" [FAIL_ABOVE=10%]
# make install [PREFIX=/usr/local] | package                            see docs/library.md
# make python | test-wheel | bench-python                               see docs/python.md
# make build | test | test-manual | lint | fuzz [INPUTS=n SEED=n] | sanitize | portability [ONLY=jobs] | clean

BUILD ?= build
JOBS ?= $(shell scripts/build-jobs)
PREFIX ?= /usr/local

# A NAME or SIZE in the environment is someone else's. Those given to make reach the recipes as
# shell variables, unexpanded, so that any text stays text.
given = $(if $(filter command line,$(origin $1)),$(value $1),$2)
override RUN_NAME := $(call given,NAME)
override RUN_SIZE := $(call given,SIZE,quick)
override RUN_ONLY := $(call given,ONLY)
override RUN_SHARD := $(call given,SHARD)
override RUN_GROUP := $(call given,GROUP)
override RUN_COUNTERS := $(call given,COUNTERS)
override RUN_FOLDERS := $(call given,RUNS)
override RUN_FAIL_ABOVE := $(call given,FAIL_ABOVE)
export RUN_FAIL_ABOVE RUN_FOLDERS RUN_NAME RUN_SIZE RUN_ONLY RUN_SHARD RUN_GROUP RUN_COUNTERS
export CMAKE_OPTIONS
unexport FAIL_ABOVE RUNS NAME SIZE ONLY SHARD GROUP COUNTERS
MAKEOVERRIDES :=

# Shards may start in one checkout at the same time.
in_turn := $(if $(shell command -v flock),flock Makefile)

# Runs the rest of a line with the compiler and the libraries that scripts/set-up chose.
with_tools = . $(BUILD)/environment.sh &&
set_up = $(in_turn) scripts/set-up $(BUILD)

# $1: the package groups; $2: more options for CMake. Its summary is shown when it changes.
define configure
	@$(set_up) $1
	@before=$$(cat $(BUILD)/summary.txt 2>/dev/null); \
	$(with_tools) $(in_turn) cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $2 $(CMAKE_OPTIONS) >/dev/null && \
	{ [ "$$before" = "$$(cat $(BUILD)/summary.txt)" ] || cat $(BUILD)/summary.txt; }
endef

compile = $(with_tools) $(in_turn) cmake --build $(BUILD) --parallel $(JOBS)
fdmstar = $(with_tools) $(BUILD)/bin/fdmstar
plot = $(with_tools) PYTHONPATH=python "$$(scripts/find-python matplotlib)" -B -m fdmstar.plotting
interpreter = "$$(command -v "$$(scripts/find-python numpy scipy)")"
with_module = -DFDMSTAR_PYTHON_MODULE=ON -DPython_EXECUTABLE=$(interpreter)
pytest = $(with_tools) FDMSTAR_BUILD=$(BUILD) \
	"$$(scripts/find-python pytest matplotlib meshio vtkmodules)" -B -m pytest -q -rs
name_option = $${RUN_NAME:+--name="$$RUN_NAME"}
reproduce = $(fdmstar) reproduce $(name_option) --size="$$RUN_SIZE" \
	$${RUN_ONLY:+--only="$$RUN_ONLY"}

.PHONY: build reproduce merge scaling compare thresholds compare-machines profile bench ceed derham
.PHONY: report install package test lint fuzz sanitize portability clean
.PHONY: python test-manual test-wheel bench-python

build:
	$(call configure,build plots,-DFDMSTAR_TESTS=OFF)
	@$(compile)

reproduce: build
	@$(reproduce) $${RUN_SHARD:+--shard="$$RUN_SHARD"}

merge: build
	@$(reproduce) --merge $$RUN_FOLDERS

scaling: build
	@$(fdmstar) scaling $(name_option)

compare: build
	@$(fdmstar) study $(name_option)

thresholds: build
	@$(fdmstar) thresholds $(name_option)

compare-machines:
	@$(set_up) plots
	@$(plot) compare-machines $${RUN_FAIL_ABOVE:+--fail-above="$$RUN_FAIL_ABOVE"} -- $$RUN_FOLDERS

profile: build
	@[ -z "$$RUN_GROUP" ] || $(set_up) likwid
	@$(fdmstar) profile $(name_option) $${RUN_GROUP:+--group="$$RUN_GROUP"} \
		$${RUN_COUNTERS:+--counters="$$RUN_COUNTERS"}

bench: build
	@$(fdmstar) bench $(name_option)

ceed: build
	@$(fdmstar) ceed $(name_option) $${RUN_ONLY:+--only="$$RUN_ONLY"}

derham: build
	@$(fdmstar) derham $(name_option)

# From the CSV alone: it builds nothing.
report:
	@$(set_up) plots
	@$(plot) report -- "results/$${RUN_NAME:-$$(uname -n)}"

install: build
	@$(with_tools) cmake --install $(BUILD) --prefix "$(PREFIX)"

# For any CPU of this architecture: the kernels are chosen at run time.
package:
	@$(MAKE) --no-print-directory build BUILD=$(BUILD)/package CMAKE_OPTIONS=-DFDMSTAR_NATIVE=OFF
	@$(set_up) package
	@cd $(BUILD)/package && cpack && mv fdmstar_*.deb ..

python:
	$(call configure,build plots python,$(with_module))
	@$(compile) --target fdmstar_python
	@$(with_tools) echo "To use it: PYTHONPATH=$$(cd $(BUILD) && pwd)/python" $(interpreter)

bench-python: python
	@$(compile) --target fdmstar_python_twin
	@$(with_tools) PYTHONPATH=$(BUILD)/python $(interpreter) -B python/benchmarks/overhead.py \
		$(BUILD)/bin/python-twin

# The package's tests start MPI, which the others' child processes must not inherit.
test:
	$(call configure,build plots python test,-DFDMSTAR_TESTS=ON $(with_module))
	@$(compile)
	$(BUILD)/tests/fdmstar_tests --gtest_brief=1
	$(pytest) tests/package
	$(pytest) tests --ignore=tests/package

test-manual: build
	@$(set_up) test
	export FDMSTAR_WHOLE_MANUAL=1 && $(pytest) tests/end_to_end/test_manual.py

test-wheel:
	@$(set_up) build plots python test
	$(with_tools) scripts/test-wheel $(interpreter)

lint:
	$(call configure,build plots python test lint,-DFDMSTAR_TESTS=ON $(with_module))
	$(with_tools) scripts/lint $(BUILD)

fuzz:
	$(call configure,build fuzz)
	@$(compile) --target fdmstar
	$(with_tools) scripts/fuzz $(BUILD) $(call given,INPUTS,40000) $(call given,SEED,2022)

# Open MPI keeps memory until exit, so leaks are not looked for. Python cannot load a sanitized module.
sanitize:
	ASAN_OPTIONS=detect_leaks=0 FDMSTAR_SANITIZED=1 $(MAKE) test BUILD=$(BUILD)/sanitize \
		CMAKE_OPTIONS="-DFDMSTAR_SANITIZE=ON -DFDMSTAR_PYTHON_MODULE=OFF -DCMAKE_BUILD_TYPE=Debug"

portability:
	@$(set_up) build plots test portability
	scripts/portability $(BUILD)/portability $$(echo "$$RUN_ONLY" | tr , " ")

clean:
	rm -rf $(BUILD)
