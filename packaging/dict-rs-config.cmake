# find_package(dict-rs) defines, for each generation that is installed:
#   dict-rs::6.2, dict-rs::6.2-static, and so on
# and for the generation that DICT_RS_ABI names, or else for 6.2:
#   dict-rs::dict-rs, dict-rs::static
# Naming generations as COMPONENTS makes their absence an error.
file(GLOB _dict_rs_generations "${CMAKE_CURRENT_LIST_DIR}/generation-*.cmake")
foreach(_dict_rs_generation IN LISTS _dict_rs_generations)
  include("${_dict_rs_generation}")
endforeach()

set(_dict_rs_default 6.2)
if(DICT_RS_ABI)
  set(_dict_rs_default "${DICT_RS_ABI}")
endif()
if(TARGET dict-rs::${_dict_rs_default} AND NOT TARGET dict-rs::dict-rs)
  add_library(dict-rs::dict-rs INTERFACE IMPORTED)
  add_library(dict-rs::static INTERFACE IMPORTED)
  set_property(TARGET dict-rs::dict-rs PROPERTY INTERFACE_LINK_LIBRARIES dict-rs::${_dict_rs_default})
  set_property(TARGET dict-rs::static PROPERTY INTERFACE_LINK_LIBRARIES dict-rs::${_dict_rs_default}-static)
elseif(DICT_RS_ABI AND NOT TARGET dict-rs::${DICT_RS_ABI})
  set(dict-rs_FOUND FALSE)
  set(dict-rs_NOT_FOUND_MESSAGE "run `make install ABI=${DICT_RS_ABI}` in dict-rs")
endif()

foreach(_dict_rs_generation IN LISTS dict-rs_FIND_COMPONENTS)
  if(NOT TARGET dict-rs::${_dict_rs_generation} AND dict-rs_FIND_REQUIRED_${_dict_rs_generation})
    set(dict-rs_FOUND FALSE)
    set(dict-rs_NOT_FOUND_MESSAGE "run `make install ABI=${_dict_rs_generation}` in dict-rs")
  endif()
endforeach()
