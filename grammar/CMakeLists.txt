set(ANTLR4_JAR "$ENV{ANTLR4_JAR}" CACHE FILEPATH "The complete jar of ANTLR, to use in place of the program antlr4")
if(ANTLR4_JAR)
  find_package(Java REQUIRED COMPONENTS Runtime)
  set(antlr ${Java_JAVA_EXECUTABLE} -jar ${ANTLR4_JAR})
else()
  find_program(ANTLR4 antlr4 REQUIRED)
  set(antlr ${ANTLR4})
endif()
find_path(ANTLR4_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR4_LIBRARY antlr4-runtime REQUIRED)

# The code that the tool writes changed in 4.10, and in each version since. Only those runtimes say their version.
execute_process(COMMAND ${antlr} OUTPUT_VARIABLE banner ERROR_VARIABLE complaint)
string(REGEX MATCH "4\\.[0-9]+" tool_version "${banner}")
if(NOT tool_version)
  message(FATAL_ERROR "ANTLR's tool does not run. ${complaint}")
endif()
set(runtime_version "4.9 or earlier")
if(EXISTS ${ANTLR4_INCLUDE_DIR}/Version.h)
  file(STRINGS ${ANTLR4_INCLUDE_DIR}/Version.h minor REGEX "define ANTLRCPP_VERSION_MINOR")
  string(REGEX REPLACE "[^0-9]*([0-9]+).*" "4.\\1" runtime_version "${minor}")
endif()
if(NOT tool_version STREQUAL runtime_version AND NOT (tool_version VERSION_LESS 4.10 AND runtime_version MATCHES earlier))
  message(FATAL_ERROR "ANTLR's tool has the version ${tool_version}, but its C++ runtime has ${runtime_version}. "
                      "Give the jar of the runtime's version with -DANTLR4_JAR=FILE, as ./dev does.")
endif()

foreach(grammar Mkc Prism)
  set(outputs Lexer.cpp Lexer.h Parser.cpp Parser.h)
  list(TRANSFORM outputs PREPEND ${CMAKE_CURRENT_BINARY_DIR}/${grammar})
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND ${antlr} -Dlanguage=Cpp -no-listener -Werror -o ${CMAKE_CURRENT_BINARY_DIR} ${grammar}.g4
    DEPENDS ${grammar}.g4
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    COMMENT "Generating the parser for ${grammar}.g4"
    VERBATIM)
  list(APPEND generated ${outputs})
endforeach()

# Clang rejects one of ANTLR's headers under C++20. Nothing needs it, so the parser gets an umbrella without it,
# and without the one header that would include the real umbrella again.
file(READ ${ANTLR4_INCLUDE_DIR}/antlr4-runtime.h umbrella)
string(REGEX REPLACE "#include .(misc/InterpreterDataReader|tree/xpath/XPathLexer).h." "" umbrella "${umbrella}")
file(CONFIGURE OUTPUT antlr4-runtime.h CONTENT "${umbrella}" @ONLY)

add_library(mkc_grammar STATIC ${generated})
set_target_properties(mkc_grammar PROPERTIES UNITY_BUILD ${MKC_HAS_BATCHES})
target_include_directories(mkc_grammar SYSTEM PUBLIC ${ANTLR4_INCLUDE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
mkc_link_quickly(mkc_grammar ${ANTLR4_LIBRARY})
# ANTLR 4.7 writes u8"..." where it means char.
target_compile_options(mkc_grammar PRIVATE -fno-char8_t -w)
