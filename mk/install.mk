## PREFIX=/usr/local where to install
## LIBDIR=PREFIX/lib where the libraries go; a relative path is under PREFIX
## DESTDIR=          a staging folder to put in front of both
PREFIX ?= /usr/local
LIBDIR ?= lib

# Installed files record these paths, so they are made absolute. A shell may have left a ~ as it is.
expand_home = $(if $(filter ~ ~/%,$(firstword $(1))),$(HOME)$(patsubst ~%,%,$(1)),$(1))
under = $(if $(filter /%,$(firstword $(2))),$(2),$(1)/$(2))
prefix := $(call under,$(CURDIR),$(call expand_home,$(PREFIX)))
libdir := $(call under,$(prefix),$(call expand_home,$(LIBDIR)))
includedir := $(prefix)/include/dict-rs/$(ABI)
datadir := $(prefix)/share/dict-rs

LIB := $(DESTDIR)$(libdir)
CMAKE := $(LIB)/cmake/dict-rs
OBJECTS := $(NAME).o $(NAME)-full.o

# What `make drop-in` would build in a host, which finds these files in its place.
FOR_HOSTS := $(DESTDIR)$(includedir)/dict-rs
HOOKS := glue/read_ahead.h glue/read_ahead_file.h
SHARED_FILES := glue/dict.c $(HOOKS) packaging/dict_rs_gdb.py LICENSE NOTICES

# $(call escaped,CHARACTERS,TEXT): the text with a backslash before each of those characters.
escaped = $(if $(1),$(call escaped,$(wordlist 2,99,$(1)),$(subst $(firstword $(1)),\$(firstword $(1)),$(2))),$(2))
space := $(subst ,, )
hash := \#
as_it_is = $(1)
for_pkg_config = $(subst $(space),\$(space),$(call escaped,' $(hash),$(1)))

# $(call fill,TEMPLATE,OUTPUT,FUNCTION,LIBDIR): each value goes through the function, which writes it as that file needs.
replace = -e $(call one_word,s|@$(1)@|$(call escaped,\ & |,$(call $(3),$(2)))|g)
fill = sed -e 's|@ABI@|$(ABI)|g; s|@VERSION@|$(VERSION)|; s|@PACKAGING@|$(PACKAGING)|; s|@SCOPE@||; s|@SYSTEM_LIBRARIES@|$(SYSTEM_LIBRARIES)|' \
    $(call replace,PREFIX,$(prefix),$(3)) $(call replace,LIBDIR,$(4),$(3)) $(call replace,INCLUDEDIR,$(includedir),$(3)) \
    packaging/$(1) >"$(2)" && chmod 644 "$(2)"

# pkg-config can move an install whose libdir is given from its prefix. The " marks the start of the path.
libdir_from_prefix = $(subst ",,$(subst "$(prefix)/,$${prefix}/,"$(libdir)))

# The shell, CMake or pkg-config would each misread one of these characters.
refuse_odd_paths = $(foreach character," ` $$ \ ;,$(if $(findstring $(character),$(DESTDIR)$(prefix)$(libdir)), \
    $(error PREFIX, LIBDIR and DESTDIR cannot have the character $(character))))

.PHONY: install uninstall

install: $(ARCHIVE) ## install one generation, beside any others
	$(refuse_odd_paths)
	install -d "$(FOR_HOSTS)" "$(DESTDIR)$(datadir)" "$(LIB)/pkgconfig" "$(LIB)/dict-rs" "$(CMAKE)"
	install -m 644 $(HEADERS) "$(DESTDIR)$(includedir)"
	install -m 644 glue/installed/*.h $(HOOKS) "$(FOR_HOSTS)"
	install -m 644 glue/use.h "$(FOR_HOSTS)/use-$(ABI).h"
	install -m 644 glue/dict.c "$(FOR_HOSTS)/glue.h"
	install -m 644 $(SHARED_FILES) "$(DESTDIR)$(datadir)"
	install -m 644 $(ARCHIVE) $(NAMES_ARCHIVE) "$(LIB)"
ifeq ($(PACKAGING),elf)
	install -m 644 $(addprefix $(BUILD)/,$(OBJECTS)) "$(LIB)/dict-rs"
	install -m 755 $(BUILD)/$(SONAME) "$(LIB)"
	ln -sf $(SONAME) "$(LIB)/lib$(NAME).so"
endif
	install -m 644 packaging/dict-rs-config.cmake "$(CMAKE)"
	@$(call fill,dict-rs-config-version.cmake.in,$(CMAKE)/dict-rs-config-version.cmake,as_it_is)
	@$(call fill,generation.cmake.in,$(CMAKE)/generation-$(ABI).cmake,as_it_is,$(libdir))
	@$(call fill,dict-rs.pc.in,$(LIB)/pkgconfig/$(NAME).pc,for_pkg_config,$(libdir_from_prefix))
ifeq ($(ABI),$(DEFAULT_ABI))
	ln -sf $(NAME).pc "$(LIB)/pkgconfig/dict-rs.pc"
endif
	@echo "Installed. Compile with: cc program.c \$$(pkg-config --cflags --libs $(NAME))"
	@echo "If pkg-config cannot find it:   export PKG_CONFIG_PATH=$(libdir)/pkgconfig"
	@echo "If the program cannot load it:  run ldconfig, or export LD_LIBRARY_PATH=$(libdir)"

uninstall: ## remove one generation, and the shared files with the last
	$(refuse_odd_paths)
	rm -f "$(FOR_HOSTS)"/*.h $(foreach header,$(notdir $(HEADERS)),"$(DESTDIR)$(includedir)/$(header)") \
	    $(foreach file,lib$(NAME).a lib$(NAME)-names.a lib$(NAME).so $(SONAME) pkgconfig/$(NAME).pc $(addprefix dict-rs/,$(OBJECTS)) \
	        cmake/dict-rs/generation-$(ABI).cmake $(if $(filter $(DEFAULT_ABI),$(ABI)),pkgconfig/dict-rs.pc),"$(LIB)/$(file)")
	@ls "$(CMAKE)"/generation-*.cmake >/dev/null 2>&1 || rm -f "$(CMAKE)"/dict-rs-config*.cmake \
	    $(foreach file,$(notdir $(SHARED_FILES)),"$(DESTDIR)$(datadir)/$(file)")
	@rmdir "$(FOR_HOSTS)" "$(DESTDIR)$(includedir)" "$(DESTDIR)$(prefix)/include/dict-rs" "$(DESTDIR)$(datadir)" \
	    "$(LIB)/dict-rs" "$(CMAKE)" 2>/dev/null || true
