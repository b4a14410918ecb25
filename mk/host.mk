## HOST=             the folder of a codebase that has a dict.h, there or in its src/
## READ_AHEAD=yes    or no, for make drop-in to leave the host's server.c alone
READ_AHEAD ?= yes
RUSTC ?= rustc
HOST_TOOL := $(BUILD)/host-tool
host = "$(call expand_home,$(HOST))"

.PHONY: generation drop-in drop-out

# It uses no crates, so rustc builds it alone, for this machine whatever the libraries are for.
$(HOST_TOOL): $(wildcard tools/host/*.rs)
	$(call need,$(RUSTC),make generation or drop-in)
	@mkdir -p $(@D) && $(RUSTC) --edition 2024 -C opt-level=1 tools/host/main.rs -o $@

generation: $(HOST_TOOL) ## print the generation of HOST's dict.h
	@$(HOST_TOOL) generation $(host)

drop-in: $(HOST_TOOL) ## build that generation, and put it in place of HOST's dict.c
	@abi=$$($(HOST_TOOL) generation $(host)) && $(MAKE) --no-print-directory --silent ABI=$$abi && \
	    $(HOST_TOOL) drop-in $(host) $(BUILD)/$(if $(filter elf,$(PACKAGING)),dict-rs-$$abi.o,libdict-rs-$$abi.a) "$(READ_AHEAD)"

drop-out: $(HOST_TOOL) ## restore HOST as it was
	@$(HOST_TOOL) drop-out $(host)
