## TARGET=dict_calls for make fuzz: that, packed_calls, requests, rdb_file, append_only_file or sds_text
## SECONDS=600       how long make fuzz runs
## PLATFORMS=        for make platforms: any of aarch64 armv7 i686 powerpc musl old-glibc macos macos-x86 freebsd, or Rust targets to type-check
## OTHER_RUST=       for make platforms: the folder of a second Rust, for the targets that the usual one lacks
## MUTANTS=          more arguments for cargo-mutants, such as --shard 0/4
## MUTATED=          the folders of src/dict that make mutants changes; by default those of the three kinds of dict
MUTATED ?= chained engine grouped packed typed
PLATFORMS ?= aarch64 armv7 i686 powerpc musl old-glibc macos macos-x86 freebsd \
    mips-unknown-linux-gnu x86_64-unknown-netbsd x86_64-unknown-openbsd
TARGET ?= dict_calls
SECONDS ?= 600

# $(call for_each_abi,COMMAND)
for_each_abi = @for abi in $(EACH_ABI); do echo "== Generation $$abi"; DICT_ABI=$$abi $(1) || exit; done

# $(call under_valgrind,OPTIONS,TESTS): the harnesses, side by side. A log is shown if it has a failure.
define under_valgrind
$(call need,valgrind,make $@)
@printf '%s\n' $(EACH_ABI) | xargs -n 1 -P "$$(getconf _NPROCESSORS_ONLN)" sh -c 'log=$(BUILD)/$$0/$@.log; \
    DICT_RS_KEEP_SLABS=1 valgrind -q --error-exitcode=99 $(1) $(BUILD)/$$0/harness $(2) >$$log 2>&1 \
    && echo "$$0 under $@: $$(tail -n 1 $$log)" || { cat $$log; exit 1; }'
endef

.PHONY: test test-all lint harnesses valgrind helgrind fuzz platforms mutants

# A test of case needs a Turkish locale. Without the sources for one it tries C, unless STRICT=1.
LOCALES := $(abspath $(BUILD))/locales
WITH_LOCALES = $$([ -d "$(LOCALES)/tr_TR.ISO-8859-9" ] || [ -n "$(STRICT)" ] && echo "TEST_LOCPATH=$(LOCALES)")
$(LOCALES):
	@mkdir -p $@ && { localedef -i tr_TR -f ISO-8859-9 $@/tr_TR.ISO-8859-9 2>/dev/null || rm -rf $@/*; }

RUN_TESTS = env $(WITH_LOCALES) MAKE="$(MAKE)" CC=$(call one_word,$(CC)) CARGO="$(CARGO)" sh tests/run.sh

test: $(LOCALES) ## run the C harness and the traces of every generation (under 3 minutes), or every test of ABI
	$(call need,$(CARGO),make test)
	@$(RUN_TESTS) $(if $(word 2,$(EACH_ABI)),--quick) $(EACH_ABI)

test-all: $(LOCALES) ## run every test of every generation (15 minutes)
	$(call need,$(CARGO),make test-all)
	@$(RUN_TESTS) $(EACH_ABI)

PYTHON_SOURCES := bench packaging/dict_rs_gdb.py
lint: ## run the formatters, linters and type checkers
	$(call need,ruff,make lint)
	$(call need,mypy,make lint)
	$(CARGO) fmt --check
	$(CARGO) clippy --quiet --all-features --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(call for_each_abi,sh -c '$(CARGO) check --quiet --release --features standalone && $(CARGO) clippy --quiet --all-targets -- -D warnings')
	$(CARGO) clippy --quiet --manifest-path fuzz/Cargo.toml --no-default-features --target-dir $(TARGET_DIR) -- -D warnings
	$(CC) -Wall -Wextra -Werror -Iinclude -fsyntax-only src/sds/ffi/variadic.c packaging/*.c
	ruff check $(PYTHON_SOURCES) && ruff format --check $(PYTHON_SOURCES) && mypy --strict $(PYTHON_SOURCES)

HARNESS := $(BUILD)/$(ABI)/harness
HARNESS_SOURCES := $(wildcard c_tests/*.c c_tests/conformance/*.c)
HARNESS_FLAGS ?= -O1 -g
HARNESS_COMPILED := $(BUILD)/$(ABI)/objects/compiled
COMPILE_HARNESS_FILE = name=$$(basename $$0 .c) && $(CC) -std=gnu11 $(HARNESS_FLAGS) -D_GNU_SOURCE $(if $(IS_CHECKED),-DCHECKED) \
    -Dmain=$${name}_main $(WARNINGS) $(INCLUDES) -c $$0 -o $(@D)/$$name.o
$(HARNESS_COMPILED): $(STAMP) $(HEADERS) $(shell find c_tests glue -name '*.[ch]')
	@rm -rf $(@D) && mkdir -p $(@D)
	@printf '%s\n' $(HARNESS_SOURCES) | xargs -n 1 -P 4 sh -c $(call one_word,$(COMPILE_HARNESS_FILE))
	@touch $@

$(HARNESS): $(ARCHIVE) $(HARNESS_COMPILED)
	@$(CC) $(@D)/objects/*.o $(ARCHIVE) -pthread $(SYSTEM_LIBRARIES) -o $@.new
	@mv $@.new $@ # in one step, because make valgrind may be running the old one

harnesses:
	@for abi in $(EACH_ABI); do $(MAKE) --no-print-directory ABI=$$abi $(BUILD)/$$abi/harness || exit; done

valgrind: harnesses ## check the C harness for memory errors and leaks
	$(call under_valgrind,--leak-check=full --errors-for-leak-kinds=all)

helgrind: harnesses ## check the tests of threads for races
	$(call under_valgrind,--tool=helgrind,threads_)

fuzz: ## fuzz TARGET; needs cargo-fuzz and nightly Rust
	$(call need,cargo-fuzz,make fuzz)
	DICT_RS_KEEP_SLABS=1 DICT_ABI=$(ABI) $(CARGO) +nightly fuzz run $(if $(IS_CHECKED),--features checked) $(TARGET) -- -max_total_time=$(SECONDS) -max_len=900 \
	    $(addprefix -dict=,$(wildcard fuzz/targets/$(TARGET).dict))

platforms: ## cross-compile for PLATFORMS, and run the C harness under qemu
	@MAKE="$(MAKE)" BUILD="$(BUILD)" ABIS="$(EACH_ABI)" sh tests/platforms.sh $(PLATFORMS)

# Each change rebuilds the library as quickly as it can, and runs the unit tests and the harness until one fails.
# Unoptimised code would break the bound on the stack. The hints change only speed, and are left out.
QUICK_BUILD := $(addprefix CARGO_PROFILE_RELEASE_,OPT_LEVEL=1 INCREMENTAL=true CODEGEN_UNITS=64)
mutants: ## change the table's algorithms one at a time, and list the changes that no test notices
	$(call need,cargo-mutants,make mutants)
	@mkdir -p $(BUILD)
	DICT_ABI=$(ABI) FAIL_FAST=1 $(QUICK_BUILD) $(CARGO) mutants $(foreach folder,$(MUTATED:table=chained engine),--file 'src/dict/$(folder)/**/*.rs') \
	    --exclude prefetch.rs --output $(BUILD) --cargo-arg=--lib --cargo-arg=--test=c_harness \
	    --cargo-arg=--config=profile.dev.package.dict-rs.opt-level=0 $(MUTANTS)
