# The harness is linked into the programs and the Python module, and is not installed.
file(GLOB ranking_sources CONFIGURE_DEPENDS ranking/*.cpp)
add_library(fdmstar_ranking STATIC EXCLUDE_FROM_ALL ${ranking_sources})
fdmstar_unite_folders(fdmstar_ranking)
set_target_properties(fdmstar_ranking PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(fdmstar_ranking PRIVATE -O1)
target_link_libraries(fdmstar_ranking PUBLIC fdmstar_internal)

if(FDMSTAR_COMMAND)
  file(GLOB harness_sources CONFIGURE_DEPENDS runs/*.cpp command/*.cpp contests/*.cpp)
  add_library(fdmstar_harness STATIC ${harness_sources})
  fdmstar_unite_folders(fdmstar_harness)
  target_link_libraries(fdmstar_harness PUBLIC fdmstar_ranking CLI11::CLI11 ${CMAKE_DL_LIBS})
  # Nothing here is hot, and CLI11 is slow to optimise.
  target_compile_options(fdmstar_harness PUBLIC -O1)
endif()
