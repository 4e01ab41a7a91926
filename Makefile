# make reproduce [SIZE=quick|full] [ONLY=table1,table2] [NAME=name]   see REPRODUCE.md
# make build | test | lint | clean

BUILD ?= build
JOBS ?= $(shell nproc)

# A NAME or SIZE in the environment is someone else's. Those given to make reach the recipes as
# shell variables, unexpanded, so that any text stays text.
given = $(if $(filter command line,$(origin $1)),$(value $1),$2)
override RUN_NAME := $(call given,NAME)
override RUN_SIZE := $(call given,SIZE,quick)
override RUN_ONLY := $(call given,ONLY)
export RUN_NAME RUN_SIZE RUN_ONLY
unexport NAME SIZE ONLY
MAKEOVERRIDES :=

# $1: the package groups; $2: more options for CMake.
define configure
	@scripts/install-packages $1
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $2 $(CMAKE_OPTIONS) >/dev/null
endef

.PHONY: build reproduce test lint clean

build:
	$(call configure,build,-DFDMSTAR_TESTS=OFF)
	@cmake --build $(BUILD) --parallel $(JOBS)

reproduce: build
	@$(BUILD)/bin/fdmstar reproduce --size="$$RUN_SIZE" $${RUN_NAME:+--name="$$RUN_NAME"} \
		$${RUN_ONLY:+--only="$$RUN_ONLY"}

test:
	$(call configure,build test,-DFDMSTAR_TESTS=ON)
	@cmake --build $(BUILD) --parallel $(JOBS)
	$(BUILD)/tests/fdmstar_tests --gtest_brief=1
	FDMSTAR_BUILD=$(BUILD) $$(scripts/find-python pytest matplotlib) -B -m pytest -q -rs tests

lint:
	$(call configure,build test lint,-DFDMSTAR_TESTS=ON)
	scripts/lint $(BUILD)

clean:
	rm -rf $(BUILD)
