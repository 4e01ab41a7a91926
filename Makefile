# make reproduce [SIZE=quick|full] [ONLY=table1,figure9] [NAME=name]   see REPRODUCE.md
# make reproduce SHARD=k/n | merge RUNS="results/a results/b" | scaling  see docs/clusters.md
# make profile [GROUP=FLOPS_DP | COUNTERS=PAPI_TOT_CYC] [NAME=name]     see docs/profiling.md
# make compare | bench | report [NAME=name]
# make compare-machines RUNS="results/a results/b"
# make install [PREFIX=/usr/local] | package                            see docs/library.md
# make build | test | lint | fuzz [INPUTS=n SEED=n] | sanitize | clean

BUILD ?= build
JOBS ?= $(shell nproc)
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
export RUN_FOLDERS RUN_NAME RUN_SIZE RUN_ONLY RUN_SHARD RUN_GROUP RUN_COUNTERS
unexport RUNS NAME SIZE ONLY SHARD GROUP COUNTERS
MAKEOVERRIDES :=

# Shards may start in one checkout at the same time.
in_turn := $(if $(shell command -v flock),flock Makefile)

# $1: the package groups; $2: more options for CMake.
define configure
	@$(in_turn) scripts/install-packages $1
	@$(in_turn) cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $2 $(CMAKE_OPTIONS) >/dev/null
endef

name_option = $${RUN_NAME:+--name="$$RUN_NAME"}
reproduce = $(BUILD)/bin/fdmstar reproduce $(name_option) --size="$$RUN_SIZE" \
	$${RUN_ONLY:+--only="$$RUN_ONLY"}

.PHONY: build reproduce merge scaling compare compare-machines profile bench report
.PHONY: install package test lint fuzz sanitize clean

build:
	$(call configure,build plots,-DFDMSTAR_TESTS=OFF)
	@$(in_turn) cmake --build $(BUILD) --parallel $(JOBS)

reproduce: build
	@$(reproduce) $${RUN_SHARD:+--shard="$$RUN_SHARD"}

merge: build
	@$(reproduce) --merge $$RUN_FOLDERS

scaling: build
	@$(BUILD)/bin/fdmstar scaling $(name_option)

compare: build
	@$(BUILD)/bin/fdmstar study $(name_option)

compare-machines:
	@scripts/install-packages plots
	@$$(scripts/find-python matplotlib) -B -m plotting compare-machines -- $$RUN_FOLDERS

profile: build
	@[ -z "$$RUN_GROUP" ] || scripts/install-packages likwid
	@$(BUILD)/bin/fdmstar profile $(name_option) $${RUN_GROUP:+--group="$$RUN_GROUP"} \
		$${RUN_COUNTERS:+--counters="$$RUN_COUNTERS"}

bench: build
	@$(BUILD)/bin/fdmstar bench $(name_option)

# From the CSV alone: it builds nothing.
report:
	@scripts/install-packages plots
	@$$(scripts/find-python matplotlib) -B -m plotting report -- "results/$${RUN_NAME:-$$(uname -n)}"

install: build
	@cmake --install $(BUILD) --prefix "$(PREFIX)"

# For any CPU of this architecture: the kernels are chosen at run time.
package:
	@$(MAKE) --no-print-directory build BUILD=$(BUILD)/package CMAKE_OPTIONS=-DFDMSTAR_NATIVE=OFF
	@scripts/install-packages package
	@cd $(BUILD)/package && cpack && mv fdmstar_*.deb ..

test:
	$(call configure,build plots test,-DFDMSTAR_TESTS=ON)
	@$(in_turn) cmake --build $(BUILD) --parallel $(JOBS)
	$(BUILD)/tests/fdmstar_tests --gtest_brief=1
	FDMSTAR_BUILD=$(BUILD) $$(scripts/find-python pytest matplotlib meshio vtkmodules) -B -m pytest -q -rs tests

lint:
	$(call configure,build plots test lint,-DFDMSTAR_TESTS=ON)
	scripts/lint $(BUILD)

fuzz:
	$(call configure,build fuzz)
	@$(in_turn) cmake --build $(BUILD) --parallel $(JOBS) --target fdmstar
	scripts/fuzz $(BUILD) $(call given,INPUTS,40000) $(call given,SEED,2022)

# Open MPI keeps memory until exit, so leaks are not looked for.
sanitize:
	ASAN_OPTIONS=detect_leaks=0 FDMSTAR_SANITIZED=1 $(MAKE) test BUILD=$(BUILD)/sanitize \
		CMAKE_OPTIONS="-DFDMSTAR_SANITIZE=ON -DCMAKE_BUILD_TYPE=Debug"

clean:
	rm -rf $(BUILD)
