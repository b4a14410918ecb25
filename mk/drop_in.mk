## HOST=             the folder of a codebase that has a dict.h, or that header itself if it has several
## READ_AHEAD=yes    or no, for make drop-in to leave the host's server.c, rdb.c and aof.c alone
## DRY_RUN=1         print what make drop-in or drop-out would change as a patch, and write nothing
## VENDOR=1          have git track the library in the host, so that a clone needs no Rust
## FORCE=1           drop in even though the host has changed its dict.c
RUSTC ?= rustc
TOOL := $(BUILD)/drop-in-tool
RUN_TOOL = READ_AHEAD="$(READ_AHEAD)" DRY_RUN="$(DRY_RUN)" FORCE="$(FORCE)" VENDOR="$(VENDOR)" $(TOOL)
host = "$(call expand_home,$(HOST))"

.PHONY: generation drop-in drop-out

# It uses no crates, so rustc builds it alone, for this machine whatever the libraries are for.
$(TOOL): $(wildcard tools/drop_in/*.rs)
	$(call need,$(RUSTC),make generation or drop-in)
	@mkdir -p $(@D) && $(RUSTC) --edition 2024 -C opt-level=1 tools/drop_in/main.rs -o $@

# The target is always named, so that no setting of Cargo's can make the library another's.
HOST_TARGET = $(or $(RUST_TARGET),$$($(RUSTC) --print host-tuple))
$(BUILD)/$(ABI)/library.s: $(SOURCES) $(STAMP)
	$(call need,$(CARGO),make drop-in)
	@$(FOR_CARGO) RUST_TARGET="$(HOST_TARGET)" sh packaging/assembly.sh $(ABI) $@

generation: $(TOOL) ## print the generation of HOST's dict.h
	@$(TOOL) generation $(host)

drop-in: $(TOOL) ## build that generation, and put it in place of HOST's dict.c
	@abi=$$($(TOOL) generation $(host)) && $(MAKE) --no-print-directory --silent ABI=$$abi $(BUILD)/$$abi/library.s >&2 && \
	    $(RUN_TOOL) drop-in $(host) $(BUILD)/$$abi/library.s "$(HOST_TARGET)" "$(CC)"

drop-out: $(TOOL) ## restore HOST as it was
	@$(RUN_TOOL) drop-out $(host)
