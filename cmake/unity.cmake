# Compiles the sources of each folder, with its subfolders, as one unit. That halves the time of a
# build and of clang-tidy. Highway includes a kernel's file again for each instruction set, so
# those stay apart.
function(fdmstar_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "/fdmstar/kernels/[a-z_/]*\\.cpp$|/build_info\\.cpp$")
  foreach(source IN LISTS sources)
    file(RELATIVE_PATH path "${PROJECT_SOURCE_DIR}" "${source}")
    string(REGEX REPLACE "^(lib/[a-z]+/|experiments/|python/)?([a-z]+)/.*" "\\2" group "${path}")
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()
