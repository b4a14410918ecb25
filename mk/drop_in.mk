## HOST=             the folder of a codebase that has a dict.h, or that header itself if it has several
## READ_AHEAD=yes    or no, for make drop-in to leave the host's server.c alone
## DRY_RUN=1         print what make drop-in or drop-out would change as a patch, and write nothing
## FORCE=1           drop in even though the host has changed its dict.c
RUSTC ?= rustc
TOOL := $(BUILD)/drop-in-tool
RUN_TOOL = READ_AHEAD="$(READ_AHEAD)" DRY_RUN="$(DRY_RUN)" FORCE="$(FORCE)" $(TOOL)
host = "$(call expand_home,$(HOST))"

.PHONY: generation drop-in drop-out

# It uses no crates, so rustc builds it alone, for this machine whatever the libraries are for.
$(TOOL): $(wildcard tools/drop_in/*.rs)
	$(call need,$(RUSTC),make generation or drop-in)
	@mkdir -p $(@D) && $(RUSTC) --edition 2024 -C opt-level=1 tools/drop_in/main.rs -o $@

# Cargo does not know of the assembly, so that is kept with Cargo's own files and lasts as long as they do.
# Jump tables are turned off, because each of their targets would need a landing pad.
EMITTED = $(abspath $(TARGET_DIR))/library-$(ABI)$(RUST_TARGET)$(CHECKED).s
$(BUILD)/$(ABI)/library.s: $(SOURCES) $(STAMP)
	$(call need,$(CARGO),make drop-in)
	@DICT_ABI=$(ABI) CC="$(CC)" $(CARGO) rustc --quiet --release --locked --lib --crate-type staticlib \
	    --target-dir "$(TARGET_DIR)" $(addprefix --target ,$(RUST_TARGET)) $(FEATURES) -- --emit "asm=$(EMITTED)" \
	    -C llvm-args=-min-jump-table-entries=4000000000
	@cp "$(EMITTED)" $@

generation: $(TOOL) ## print the generation of HOST's dict.h
	@$(TOOL) generation $(host)

drop-in: $(TOOL) ## build that generation, and put it in place of HOST's dict.c
	@abi=$$($(TOOL) generation $(host)) && $(MAKE) --no-print-directory --silent ABI=$$abi $(BUILD)/$$abi/library.s >&2 && \
	    $(RUN_TOOL) drop-in $(host) $(BUILD)/$$abi/library.s "$(or $(RUST_TARGET),$$($(RUSTC) --print host-tuple))" "$(CC)"

drop-out: $(TOOL) ## restore HOST as it was
	@$(RUN_TOOL) drop-out $(host)
