# In the order in which `fdmstar reproduce` runs them.
set(experiments
  figure1 figure2 figure3 figure4 figure5 figure6 figure7 figure8 table1 table2 figure9 table3
  figure10 figure11 figure12 table4 figure13 table5 table6 claims)
set(experiments ${experiments} PARENT_SCOPE)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(fdmstar_experiment_support STATIC ${support_sources})
fdmstar_unite_folders(fdmstar_experiment_support)
target_include_directories(fdmstar_experiment_support PUBLIC .)
target_link_libraries(fdmstar_experiment_support PUBLIC fdmstar_harness)

foreach(experiment IN LISTS experiments)
  add_executable(fdmstar_${experiment} ${experiment}.cpp)
  target_link_libraries(fdmstar_${experiment} PRIVATE fdmstar_experiment_support)
  set_target_properties(fdmstar_${experiment} PROPERTIES INSTALL_RPATH "$ORIGIN/../../lib"
    OUTPUT_NAME ${experiment} RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/libexec/fdmstar")
  install(TARGETS fdmstar_${experiment} DESTINATION libexec/fdmstar)
endforeach()
target_link_libraries(fdmstar_claims PRIVATE Eigen3::Eigen)
target_compile_definitions(fdmstar_claims PRIVATE EIGEN_DONT_VECTORIZE)

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cpp)
add_executable(fdmstar-bench ${benchmark_sources})
fdmstar_unite_folders(fdmstar-bench)
target_link_libraries(fdmstar-bench PRIVATE fdmstar_experiment_support benchmark::benchmark)
set_target_properties(fdmstar-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
install(TARGETS fdmstar-bench DESTINATION bin)
