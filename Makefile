# `make help` lists the targets and variables.

DEFAULT_ABI := 6.2
ABIS := $(sort $(basename $(notdir $(wildcard src/dict/abi/generations/*.rs))))
# `make test` and its kin cover every generation unless one is named.
EACH_ABI := $(if $(filter undefined,$(origin ABI)),$(ABIS),$(ABI))
ABI ?= $(DEFAULT_ABI)
ifneq ($(words $(ABI)) $(filter $(ABIS),$(ABI)),1 $(ABI))
$(error ABI=$(ABI) is not a generation; choose one of $(ABIS))
endif

CARGO ?= cargo
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Werror
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

NAME := dict-rs-$(ABI)
SONAME := lib$(NAME).so.1
ARCHIVE := build/lib$(NAME).a
DICT_H := $(if $(filter $(DEFAULT_ABI),$(ABI)),include,include/$(ABI))/dict.h
HEADERS := $(DICT_H) include/sds.h include/adlist.h
INCLUDES := -I$(dir $(DICT_H)) -Iinclude
SOURCES := $(shell find src codegen -type f) build.rs Cargo.toml Cargo.lock packaging/package.sh

# $(call need,TOOL,WHAT FOR): a recipe line that stops if a tool is missing.
need = @command -v $(firstword $(1)) >/dev/null || { echo "$(2) needs $(1), which is not installed" >&2; exit 1; }

.PHONY: all example headers clean help
.DELETE_ON_ERROR:
# Generations share one Cargo target folder, and Cargo uses every core itself.
.NOTPARALLEL:

all: $(ARCHIVE) ## build the libraries into build/

# The same recipe makes the shared library and the two objects.
$(ARCHIVE): $(SOURCES)
	$(call need,$(CARGO),building dict-rs)
	DICT_ABI=$(ABI) $(CARGO) rustc --release --lib --crate-type staticlib --target-dir $(TARGET_DIR)
	CC="$(CC)" LDFLAGS="$(LDFLAGS)" sh packaging/package.sh $(TARGET_DIR)/release/libdict_rs.a build $(ABI) $(SONAME)

PROGRAM = $(CC) -std=c99 $(WARNINGS) $(CFLAGS) $(INCLUDES) $< $(ARCHIVE) -o $@

build/$(ABI)/examples/%: examples/%.c examples/any_generation.h $(ARCHIVE) $(HEADERS)
	@mkdir -p $(@D)
	$(PROGRAM) -include examples/any_generation.h

# tests/examples.rs cuts these out of the docs.
build/$(ABI)/samples/%: build/$(ABI)/samples/%.c $(ARCHIVE) $(HEADERS)
	$(PROGRAM)

## FILE=LICENSE      what make example reads
FILE ?= LICENSE
example: build/$(ABI)/examples/word_count ## count the words of FILE
	$< "$(FILE)"

HEADER_TEST = $(CARGO) test --quiet --features headers --test headers
headers: ## regenerate include/ from the source
	UPDATE_HEADERS=1 $(HEADER_TEST)

clean: ## remove everything that was built
	rm -rf build target fuzz/target

include mk/install.mk mk/check.mk mk/bench.mk

help: ## show this
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(MAKEFILE_LIST) | awk -F'|' '{ printf "  make %-12s %s\n", $$1, $$2 }'
	@echo
	@echo "  ABI=$(DEFAULT_ABI)           the generation of dict.c: $(ABIS)"
	@sed -n 's/^## /  /p' $(MAKEFILE_LIST)
