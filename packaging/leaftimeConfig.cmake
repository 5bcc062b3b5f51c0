# Defines leaftime::leaftime, the shared library, and leaftime::static.
if(TARGET leaftime::leaftime)
  return()
endif()
get_filename_component(_leaftime_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_leaftime_prefix "${_leaftime_prefix}/../../.." ABSOLUTE)

add_library(leaftime::leaftime SHARED IMPORTED)
set_target_properties(leaftime::leaftime PROPERTIES
  IMPORTED_LOCATION "${_leaftime_prefix}/lib/libleaftime.so.1"
  IMPORTED_SONAME "libleaftime.so.1"
  INTERFACE_INCLUDE_DIRECTORIES "${_leaftime_prefix}/include")

add_library(leaftime::static STATIC IMPORTED)
set_target_properties(leaftime::static PROPERTIES
  IMPORTED_LOCATION "${_leaftime_prefix}/lib/libleaftime.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_leaftime_prefix}/include"
  INTERFACE_LINK_LIBRARIES "pthread;dl;m")
unset(_leaftime_prefix)
