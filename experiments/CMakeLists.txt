# In the order in which `fdmstar reproduce` runs them.
set(experiments table1 table2 table3 table4 table5 table6)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(fdmstar_cli STATIC ${support_sources})
target_include_directories(fdmstar_cli PUBLIC .)
target_link_libraries(fdmstar_cli PUBLIC fdmstar CLI11::CLI11)
# Nothing here is hot, and CLI11 is slow to optimise.
target_compile_options(fdmstar_cli PUBLIC -O1)

file(GLOB command_sources CONFIGURE_DEPENDS command/*.cpp)
add_executable(fdmstar_command ${command_sources})
string(JOIN "," experiment_list ${experiments})
target_compile_definitions(fdmstar_command PRIVATE "FDMSTAR_EXPERIMENTS=\"${experiment_list}\"")
target_link_libraries(fdmstar_command PRIVATE fdmstar_cli)
set_target_properties(fdmstar_command PROPERTIES
  OUTPUT_NAME fdmstar RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

foreach(experiment IN LISTS experiments)
  add_executable(${experiment} ${experiment}.cpp)
  target_link_libraries(${experiment} PRIVATE fdmstar_cli)
  set_target_properties(${experiment} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/libexec/fdmstar")
endforeach()
