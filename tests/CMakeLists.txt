file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
list(FILTER test_sources EXCLUDE REGEX "/data/")
add_executable(fdmstar_tests ${test_sources})
# Most of their time goes into reading GoogleTest and Eigen, so they are compiled in large units.
set_target_properties(fdmstar_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
set_source_files_properties(kernels/flop_count_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(fdmstar_tests PRIVATE .)
# The library is what is optimised; the tests only need to compile quickly. GCC 12 warns about
# its own AVX-512 header inside Eigen.
target_compile_options(fdmstar_tests PRIVATE -O1
  $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized -Wno-maybe-uninitialized>)
target_link_libraries(fdmstar_tests PRIVATE
  fdmstar_ranking GTest::gmock GTest::gtest Eigen3::Eigen OpenMP::OpenMP_CXX
  external::rapidcheck external::hwy)
if(TARGET external::papi AND TARGET external::sde)
  target_link_libraries(fdmstar_tests PRIVATE external::papi external::sde)
  set_source_files_properties(measure/counters_test.cpp PROPERTIES COMPILE_DEFINITIONS FDMSTAR_HAS_SDE)
endif()

add_library(pmu_stand_in MODULE pmu_stand_in.cpp)
# It is also preloaded into mpirun and Python, which lack the sanitizers' runtime.
target_compile_options(pmu_stand_in PRIVATE -fno-sanitize=all)
target_link_libraries(pmu_stand_in PRIVATE ${CMAKE_DL_LIBS})
add_test(NAME library COMMAND fdmstar_tests)
