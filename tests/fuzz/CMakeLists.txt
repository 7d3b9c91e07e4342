add_executable(quadbound_fuzz target.cpp ../support/files.cpp ../support/parsers.cpp)
target_include_directories(quadbound_fuzz PRIVATE ..)
target_compile_definitions(quadbound_fuzz PRIVATE QUADBOUND_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(quadbound_fuzz PRIVATE
  quadbound_static quadbound_internal fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_link_options(quadbound_fuzz PRIVATE -fsanitize=fuzzer)
set_target_properties(quadbound_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
