file(GLOB command_sources CONFIGURE_DEPENDS *.cpp)
add_executable(fdmstar_command ${command_sources})
fdmstar_unite_folders(fdmstar_command)
string(JOIN "," experiment_list ${experiments})
target_compile_definitions(fdmstar_command PRIVATE
  "FDMSTAR_EXPERIMENTS=\"${experiment_list}\"" EIGEN_DONT_VECTORIZE)
target_include_directories(fdmstar_command PRIVATE ..)
target_link_libraries(fdmstar_command PRIVATE fdmstar_experiment_support Eigen3::Eigen)
set_target_properties(fdmstar_command PROPERTIES
  OUTPUT_NAME fdmstar RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
install(TARGETS fdmstar_command DESTINATION bin)
