find_program(ANTLR4 antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR4_LIBRARY antlr4-runtime REQUIRED)

foreach(grammar Mkc Prism)
  set(outputs Lexer.cpp Lexer.h Parser.cpp Parser.h)
  list(TRANSFORM outputs PREPEND ${CMAKE_CURRENT_BINARY_DIR}/${grammar})
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND ${ANTLR4} -Dlanguage=Cpp -no-listener -Werror -o ${CMAKE_CURRENT_BINARY_DIR} ${grammar}.g4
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
target_include_directories(mkc_grammar SYSTEM PUBLIC ${ANTLR4_INCLUDE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
mkc_link_quickly(mkc_grammar ${ANTLR4_LIBRARY})
# ANTLR 4.7 writes u8"..." where it means char.
target_compile_options(mkc_grammar PRIVATE -fno-char8_t -w)
