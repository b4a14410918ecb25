# `make help` lists the targets and variables.

# BSD's make stops at this line. To GNU's it is a rule that nothing uses.
.error dict-rs needs GNU make: run gmake
.DEFAULT_GOAL := all

DEFAULT_ABI := 6.2
ABIS := $(sort $(basename $(notdir $(wildcard src/dict/generations/*.*.rs))))
# `make test` and its kin cover every generation unless one is named.
EACH_ABI := $(if $(filter undefined,$(origin ABI)),$(ABIS),$(ABI))
ABI ?= $(DEFAULT_ABI)
ifneq ($(words $(ABI)) $(filter $(ABIS),$(ABI)),1 $(ABI))
$(error ABI=$(ABI) is not a generation; choose one of $(ABIS))
endif

## BUILD=build       where to build
## RUST_TARGET=      another target to build for, such as aarch64-unknown-linux-gnu
## CROSS_COMPILE=    the prefix of its tools, such as aarch64-linux-gnu-
## PACKAGING=        elf, or portable for a static library alone; by default elf on Linux
## CHECKED=1         build the library that names misuse at the call that commits it
BUILD ?= build
CARGO ?= cargo
RUSTC ?= rustc
CFLAGS ?= -O2
RUST_TARGET ?= $(CARGO_BUILD_TARGET)
ifneq ($(CROSS_COMPILE),)
$(if $(RUST_TARGET),,$(error CROSS_COMPILE needs RUST_TARGET too, such as aarch64-unknown-linux-gnu))
$(if $(filter default,$(origin CC)),$(eval CC := $(CROSS_COMPILE)gcc))
$(if $(filter default,$(origin AR)),$(eval AR := $(CROSS_COMPILE)ar))
endif
ifeq ($(PACKAGING),)
PACKAGING := $(if $(findstring linux,$(subst Linux,linux,$(or $(RUST_TARGET),$(shell uname -s)))),elf,portable)
else ifeq ($(filter elf portable,$(PACKAGING)),)
$(error PACKAGING=$(PACKAGING) is neither elf nor portable)
endif
ifneq ($(filter-out 0 1,$(CHECKED)),)
$(error CHECKED=$(CHECKED) is neither 0 nor 1)
endif
IS_CHECKED := $(filter 1,$(CHECKED))
WARNINGS := -Wall -Wextra $(if $(STRICT),-Werror)
TARGET_DIR := $(or $(CARGO_TARGET_DIR),$(if $(filter build,$(BUILD)),target,$(BUILD)/cargo))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

NAME := dict-rs-$(ABI)
SONAME := lib$(NAME).so.1
ARCHIVE := $(BUILD)/lib$(NAME).a
DICT_H := $(if $(filter $(DEFAULT_ABI),$(ABI)),include,include/$(ABI))/dict.h
HEADERS := $(DICT_H) include/dict_typed.h include/sds.h include/adlist.h
INCLUDES := -I$(dir $(DICT_H)) -Iinclude
SOURCES := $(shell find src codegen packaging -type f) build.rs Cargo.toml Cargo.lock

# $(call need,TOOL,WHAT FOR): a recipe line that stops if a tool is missing.
need = @command -v $(firstword $(1)) >/dev/null || { echo "$(2) needs $(1), which is not installed" >&2; exit 1; }
# $(call one_word,TEXT): the text as one argument of a command, with its own quotes kept.
one_word = '$(subst ','\'',$(1))'

.PHONY: all example headers dist clean help
.DELETE_ON_ERROR:
# Generations share one Cargo target folder, and Cargo uses every core itself.
.NOTPARALLEL:

include mk/libraries.mk

all: $(ARCHIVE) ## build the libraries into build/

PROGRAM = $(CC) -std=c99 $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(INCLUDES) $< $(ARCHIVE) $(LDFLAGS) $(SYSTEM_LIBRARIES) -o $@

$(BUILD)/$(ABI)/examples/%: examples/%.c $(wildcard examples/*.h) $(ARCHIVE) $(HEADERS)
	@mkdir -p $(@D)
	$(PROGRAM) -D_XOPEN_SOURCE=700 -include examples/any_generation.h

# tests/examples.rs cuts these out of the docs.
$(BUILD)/$(ABI)/samples/%: $(BUILD)/$(ABI)/samples/%.c $(ARCHIVE) $(HEADERS)
	$(PROGRAM)

## FILE=LICENSE      what make example reads
## STATS=1           for make example to add the size of its table
FILE ?= LICENSE
example: $(BUILD)/$(ABI)/examples/word_count ## count the words of FILE
	$< $(if $(STATS),--stats) "$(FILE)"

headers: ## regenerate include/ from the source
	UPDATE_HEADERS=1 $(CARGO) test --quiet --features headers --test headers

DIST := dict-rs-$(VERSION)
dist: ## make a source archive, with its crates, that builds with no network
	rm -rf $(BUILD)/dist && mkdir -p $(BUILD)/dist
	$(CARGO) package --quiet --no-verify --allow-dirty --target-dir $(BUILD)/dist
	tar -xzf $(BUILD)/dist/package/$(DIST).crate -C $(BUILD)/dist
	cd $(BUILD)/dist/$(DIST) && CARGO="$(CARGO)" sh packaging/vendor.sh
	tar -czf $(BUILD)/$(DIST).tar.gz -C $(BUILD)/dist $(DIST)

clean: ## remove everything that was built
	rm -rf $(BUILD) target fuzz/target

include mk/install.mk mk/drop_in.mk mk/check.mk mk/bench.mk

help: ## show this
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(MAKEFILE_LIST) | awk -F'|' '{ printf "  make %-12s %s\n", $$1, $$2 }'
	@echo
	@echo "  ABI=$(DEFAULT_ABI)           the generation of dict.c: $(ABIS)"
	@sed -n 's/^## /  /p' $(MAKEFILE_LIST)
