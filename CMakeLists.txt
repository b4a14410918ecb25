# For add_subdirectory and FetchContent. It defines the installed package's targets for one
# generation, and dict-rs::dict-rs and dict-rs::static stand for that one.
cmake_minimum_required(VERSION 3.14)
project(dict-rs C)
set(DICT_RS_ABI 6.2 CACHE STRING "The generation of dict.c")
set(DICT_RS_RUST_TARGET "" CACHE STRING "Rust's name for the target, when cross-compiling")

function(dict_rs_define_targets ABI)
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

  set(LIBDIR "${PROJECT_BINARY_DIR}")
  set(INCLUDEDIR "${PROJECT_SOURCE_DIR}/include")
  if(EXISTS "${INCLUDEDIR}/${ABI}")
    set(INCLUDEDIR "${INCLUDEDIR}/${ABI};${INCLUDEDIR}")
  endif()
  set(libraries "${LIBDIR}/libdict-rs-${ABI}.a" "${LIBDIR}/libdict-rs-${ABI}-names.a")
  set(PACKAGING portable)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    set(PACKAGING elf)
    list(APPEND libraries "${LIBDIR}/libdict-rs-${ABI}.so.1")
  endif()

  string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/* codegen/* packaging/*)
  add_custom_command(OUTPUT ${libraries}
    COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS "CARGO=${DICT_RS_CARGO}" "CARGO_TARGET_DIR=${LIBDIR}/cargo"
      "RUST_TARGET=${DICT_RS_RUST_TARGET}" "PACKAGING=${PACKAGING}" "CC=${CMAKE_C_COMPILER}" "AR=${CMAKE_AR}"
      "LD=${CMAKE_LINKER}" "NM=${CMAKE_NM}" "OBJCOPY=${CMAKE_OBJCOPY}" "CFLAGS=-O2 ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}}"
      "LDFLAGS=${CMAKE_SHARED_LINKER_FLAGS}" sh "${PROJECT_SOURCE_DIR}/packaging/build.sh" "${ABI}" "${LIBDIR}"
    DEPENDS ${sources} build.rs Cargo.toml Cargo.lock
    VERBATIM)
  add_custom_target(dict-rs-libraries ALL DEPENDS ${libraries})

  set(SCOPE GLOBAL)
  configure_file(packaging/generation.cmake.in generation.cmake @ONLY)
  include("${LIBDIR}/generation.cmake")
  add_dependencies(dict-rs::${ABI} dict-rs-libraries)
  add_dependencies(dict-rs::${ABI}-static dict-rs-libraries)
  add_library(dict-rs::dict-rs ALIAS dict-rs::${ABI})
  add_library(dict-rs::static ALIAS dict-rs::${ABI}-static)
endfunction()

dict_rs_define_targets("${DICT_RS_ABI}")
