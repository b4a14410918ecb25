# For add_subdirectory and FetchContent. It defines the installed package's targets for one
# generation, and dict-rs::dict-rs and dict-rs::static stand for that one.
cmake_minimum_required(VERSION 3.14)
project(dict-rs C)
set(DICT_RS_ABI 6.2 CACHE STRING "The generation of dict.c")
set(DICT_RS_RUST_TARGET "" CACHE STRING "Rust's name for the target, when cross-compiling")
option(DICT_RS_CHECKED "Build the library that names misuse at the call that commits it" OFF)

set(ABI "${DICT_RS_ABI}")
file(GLOB generations RELATIVE "${PROJECT_SOURCE_DIR}/src/dict/generations" src/dict/generations/*.*.rs)
string(REPLACE ".rs" "" generations "${generations}")
if(NOT ABI IN_LIST generations)
  message(FATAL_ERROR "DICT_RS_ABI=${ABI} is not a generation; choose one of ${generations}")
elseif(CMAKE_CROSSCOMPILING AND NOT DICT_RS_RUST_TARGET)
  message(FATAL_ERROR "Cross-compiling dict-rs needs DICT_RS_RUST_TARGET, such as aarch64-unknown-linux-gnu")
endif()
find_program(DICT_RS_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT DICT_RS_CARGO)
  message(FATAL_ERROR "dict-rs needs cargo, which is not installed")
endif()

# ---- The Rust ----

# Of the parent's flags, Rust needs only those about debugging information.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
separate_arguments(debug_flags UNIX_COMMAND "${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}}")
get_directory_property(options COMPILE_OPTIONS)
list(APPEND debug_flags ${options})
list(FILTER debug_flags INCLUDE REGEX "^-(g|f[a-z]*-prefix-map=)[^>]*$")
if(CMAKE_CONFIGURATION_TYPES)
  list(INSERT debug_flags 0 "$<IF:$<OR:$<CONFIG:Debug>,$<CONFIG:RelWithDebInfo>>,-g,-g0>")
endif()

set(parts "${PROJECT_BINARY_DIR}/parts")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/* codegen/* packaging/*)
add_custom_command(OUTPUT "${parts}/static.o" "${parts}/shared.o" "${parts}/versions.map" "${parts}/symbol_version.h"
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS "CARGO=${DICT_RS_CARGO}" "CARGO_TARGET_DIR=${PROJECT_BINARY_DIR}/cargo"
    "RUST_TARGET=${DICT_RS_RUST_TARGET}" "CHECKED=$<BOOL:${DICT_RS_CHECKED}>"
    sh "${PROJECT_SOURCE_DIR}/packaging/objects.sh" "${ABI}" "${parts}" ${debug_flags}
  DEPENDS ${sources} build.rs Cargo.toml Cargo.lock
  VERBATIM)
# Each library waits for this one target, so that a parallel build does not run Cargo twice.
add_custom_target(dict-rs-rust DEPENDS "${parts}/static.o")

# ---- The libraries ----

# Our few lines of C are compiled as the parent's are, but not with its warnings, dialect, sanitizers or LTO.
function(dict_rs_add_library target kind name)
  add_library(${target} ${kind} EXCLUDE_FROM_ALL packaging/sds_names.c packaging/list_names.c ${ARGN})
  add_dependencies(${target} dict-rs-rust)
  target_compile_options(${target} PRIVATE -w -std=gnu11 -fPIC -fno-lto -fno-sanitize=all -fvisibility=default)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} PREFIX lib UNITY_BUILD OFF INTERPROCEDURAL_OPTIMIZATION OFF
    C_CLANG_TIDY "" LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  # The targets that the parent uses name these files, so no configuration may rename or move them.
  foreach(configuration IN LISTS CMAKE_CONFIGURATION_TYPES CMAKE_BUILD_TYPE)
    string(TOUPPER "${configuration}" upper)
    set_target_properties(${target} PROPERTIES ${upper}_POSTFIX "" INTERPROCEDURAL_OPTIMIZATION_${upper} OFF
      ARCHIVE_OUTPUT_DIRECTORY_${upper} "${PROJECT_BINARY_DIR}" LIBRARY_OUTPUT_DIRECTORY_${upper} "${PROJECT_BINARY_DIR}")
  endforeach()
endfunction()

dict_rs_add_library(dict-rs-archive STATIC dict-rs-${ABI} src/sds/ffi/variadic.c "${parts}/static.o")
add_custom_target(dict-rs-libraries ALL)
add_dependencies(dict-rs-libraries dict-rs-archive)
if(NOT CMAKE_INSTALL_DATADIR)
  set(CMAKE_INSTALL_DATADIR share)
endif()
install(FILES LICENSE NOTICES DESTINATION "${CMAKE_INSTALL_DATADIR}/dict-rs")

set(PACKAGING portable)
get_property(has_shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND has_shared_libraries)
  set(PACKAGING elf)
  dict_rs_add_library(dict-rs-names STATIC dict-rs-${ABI}-names)
  dict_rs_add_library(dict-rs-shared SHARED dict-rs-${ABI} src/sds/ffi/variadic.c "${parts}/shared.o")
  target_compile_definitions(dict-rs-shared PRIVATE DICT_RS_SHARED)
  target_include_directories(dict-rs-shared PRIVATE "${parts}")
  target_link_libraries(dict-rs-shared PRIVATE ${CMAKE_DL_LIBS})
  target_link_options(dict-rs-shared PRIVATE "SHELL:-Xlinker \"--version-script=${parts}/versions.map\""
    LINKER:-Bsymbolic-functions,--gc-sections,--as-needed,-z,relro,-z,now)
  set_property(TARGET dict-rs-shared PROPERTY SOVERSION 1)
  # The shared library is built, and so installed, only for a parent that links it.
  install(PROGRAMS "${PROJECT_BINARY_DIR}/libdict-rs-${ABI}.so.1" TYPE LIB OPTIONAL)
endif()

# ---- The targets that the parent uses ----

# These are imported, as the installed package's are, so a parent can export a library that links them.
set(SCOPE GLOBAL)
set(LIBDIR "${PROJECT_BINARY_DIR}")
set(INCLUDEDIR "${PROJECT_SOURCE_DIR}/include")
if(EXISTS "${INCLUDEDIR}/${ABI}")
  set(INCLUDEDIR "${INCLUDEDIR}/${ABI};${INCLUDEDIR}")
endif()
configure_file(packaging/generation.cmake.in generation.cmake @ONLY)
include("${LIBDIR}/generation.cmake")
add_dependencies(dict-rs::${ABI}-static dict-rs-archive)
if(PACKAGING STREQUAL "elf")
  add_dependencies(dict-rs::${ABI} dict-rs-shared dict-rs-names)
endif()
add_library(dict-rs::dict-rs ALIAS dict-rs::${ABI})
add_library(dict-rs::static ALIAS dict-rs::${ABI}-static)
