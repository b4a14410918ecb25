# Builds the libraries from the objects of packaging/objects.sh and our few lines of C.

PARTS_DIR := $(BUILD)/$(ABI)/parts
NAMES_ARCHIVE := $(BUILD)/lib$(NAME)-names.a

# Only the target that was last built for has its stamp, so changing targets builds again.
STAMP := $(BUILD)/$(ABI)/built-for-$(or $(RUST_TARGET),this-machine)-$(PACKAGING)$(if $(IS_CHECKED),-checked)
$(STAMP):
	@mkdir -p $(@D) && rm -rf $(@D)/built-for-* $(@D)/objects && touch $@

FOR_CARGO = CARGO="$(CARGO)" RUSTC="$(RUSTC)" CHECKED=$(IS_CHECKED) CARGO_TARGET_DIR="$(TARGET_DIR)"

# A parent's sanitizers and profilers would need a runtime, which the libraries must not. Its warnings and dialect
# are for its own code. Our C is linked with Rust's machine code, so it must be machine code too.
FOR_PROGRAMS_ONLY := -fsanitize% -fno-sanitize% --coverage -ftest-coverage -fcoverage-% -fprofile-% -finstrument-% -pg -static% -pie -no-pie
OUR_CC = $(CC) $(filter-out $(FOR_PROGRAMS_ONLY),$(CPPFLAGS) $(CFLAGS)) -w -std=gnu11 -fPIC -fno-lto -fvisibility=default

# On some processors the library calls dlsym, which before glibc 2.34 is in a library of its own.
SYSTEM_LIBRARIES := $(if $(filter elf,$(PACKAGING)),-ldl)

# The same recipe makes shared.o and host.o.
$(PARTS_DIR)/static.o: $(SOURCES) $(STAMP)
	$(FOR_CARGO) RUST_TARGET="$(RUST_TARGET)" sh packaging/objects.sh $(ABI) $(@D) $(CPPFLAGS) $(CFLAGS)

# $(call compile_c,FORM,FLAGS): compiles our C for one form of the library. $(call c_objects,FORM) are the results.
C_SOURCES := packaging/sds_names.c packaging/list_names.c src/sds/ffi/variadic.c
c_objects = $(patsubst %.c,$(PARTS_DIR)/%-$(1).o,$(notdir $(C_SOURCES)))
compile_c = @for file in $(C_SOURCES); do $(OUR_CC) $(2) -c $$file -o $(PARTS_DIR)/$$(basename $$file .c)-$(1).o || exit; done

# Joins objects into one. The compiler knows which linker suits its flags, unless LD names one.
JOIN = $(if $(filter default,$(origin LD)),$(OUR_CC) $(filter -fuse-ld=%,$(LDFLAGS)) -nostdlib,$(LD)) -r

# The same recipe makes the other libraries, and the two objects for dropping in by hand. A host that takes our sds
# and list in place of its own exports them as it did its own.
$(ARCHIVE): $(PARTS_DIR)/static.o
	$(call need,$(CC),building)
	$(call compile_c,static)
	@rm -f $@ $(NAMES_ARCHIVE)
	@$(AR) rcs $(NAMES_ARCHIVE) $(filter %_names-static.o,$(call c_objects,static))
ifeq ($(PACKAGING),elf)
	$(call compile_c,host,-DDICT_RS_VISIBILITY='"protected"')
	@cp $(PARTS_DIR)/host.o $(BUILD)/$(NAME).o
	@$(JOIN) -o $(BUILD)/$(NAME)-full.o $(PARTS_DIR)/host.o $(call c_objects,host)
	$(call compile_c,shared,-DDICT_RS_SHARED -I$(PARTS_DIR))
	@$(OUR_CC) -shared -o $(BUILD)/$(SONAME) $(PARTS_DIR)/shared.o $(call c_objects,shared) \
	    -Wl,-soname,$(SONAME),--version-script=$(PARTS_DIR)/versions.map \
	    -Wl,-Bsymbolic-functions,--gc-sections,--no-undefined,--as-needed,-z,relro,-z,now \
	    $(filter-out $(FOR_PROGRAMS_ONLY),$(LDFLAGS)) $(SYSTEM_LIBRARIES)
	@ln -sf $(SONAME) $(BUILD)/lib$(NAME).so
endif
	$(AR) rcs $@ $< $(call c_objects,static)
