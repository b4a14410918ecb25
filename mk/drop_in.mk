## HOST=             the folder of a codebase that has a dict.h, or that header itself if it has several
## HOST_CFLAGS=      the flags that HOST's files need, for make drop-in to compile them; by default CPPFLAGS and CFLAGS
## READ_AHEAD=auto   no, for make drop-in to add no read-ahead, or yes, to add it despite the host's threads; it is remembered
## DRY_RUN=1         print what make drop-in or drop-out would change as a patch, and write nothing
## CHECK=1           have make drop-in write nothing, and fail if the host's drop-in is out of date
## VENDOR=1          have git track the library in the host, so that a clone needs no Rust
## FORCE=1           drop in even though the host has changed its dict.c; those changes are remembered
HOST_CFLAGS ?= $(CPPFLAGS) $(CFLAGS)
TOOL := $(BUILD)/drop-in-tool
RUN_TOOL = READ_AHEAD="$(READ_AHEAD)" DRY_RUN="$(DRY_RUN)" CHECK="$(CHECK)" FORCE="$(FORCE)" VENDOR="$(VENDOR)" $(TOOL)
host = "$(call expand_home,$(HOST))"

.PHONY: generation drop-in drop-out

# It uses no crates, so rustc builds it alone, for this machine whatever the libraries are for.
# It is built under a name of its own, since another make may be building it too.
$(TOOL): $(shell find tools/drop_in -name '*.rs')
	$(call need,$(RUSTC),make generation or drop-in)
	@mkdir -p $(@D) && $(RUSTC) --edition 2024 -C opt-level=1 tools/drop_in/main.rs -o $@-$$$$ && mv $@-$$$$ $@

# The target is always named, so that no setting of Cargo's can make the library another's.
HOST_TARGET = $(or $(RUST_TARGET),$$($(RUSTC) --print host-tuple))
$(BUILD)/$(ABI)/library.s: $(SOURCES) $(STAMP)
	$(call need,$(CARGO),make drop-in)
	@$(FOR_CARGO) RUST_TARGET="$(HOST_TARGET)" sh packaging/assembly.sh $(ABI) $@

generation: $(TOOL) ## print the generation of HOST's dict.h
	@$(TOOL) generation $(host)

drop-in: $(TOOL) ## build that generation, and put it in place of HOST's dict.c
	@abi=$$($(TOOL) generation $(host)) && $(MAKE) --no-print-directory --silent ABI=$$abi $(BUILD)/$$abi/library.s >&2 && \
	    $(RUN_TOOL) drop-in $(host) $(BUILD)/$$abi/library.s "$(HOST_TARGET)" $(call one_word,$(CC)) $(call one_word,$(HOST_CFLAGS))

drop-out: $(TOOL) ## restore HOST as it was
	@$(RUN_TOOL) drop-out $(host)
