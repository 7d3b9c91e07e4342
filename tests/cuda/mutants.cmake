# quadbound_mutant_NAME: the harness's tests, with the kernels of SOURCE compiled from a copy of
# cuda/ in which one FILE has a fault. Its tests must fail.
function(add_mutant name kernels source file pattern replacement)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/mutants/${name})
  set(original ${PROJECT_SOURCE_DIR}/cuda/${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${original})
  file(READ ${original} text)
  string(REGEX REPLACE "${pattern}" "${replacement}" mutated "${text}")
  if(mutated STREQUAL text)
    message(FATAL_ERROR "cuda/${file} no longer has the place to mutate: ${pattern}")
  endif()
  file(CONFIGURE OUTPUT ${folder}/cuda/${file} CONTENT "${mutated}" @ONLY)
  file(CONFIGURE OUTPUT ${folder}/mutant.cpp CONTENT "#include \"cuda/${source}\"\n")

  add_harness_program(quadbound_mutant_${name} ${kernels} ${folder}/mutant.cpp)
  target_include_directories(quadbound_mutant_${name} BEFORE PRIVATE ${folder})
  set_target_properties(quadbound_mutant_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
