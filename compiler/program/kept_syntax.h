#pragma once

#include <string>
#include <vector>

#include "compiler/syntax/ast.h"

namespace mkc {

/// An argument of a question as it was written. Resolving folds the constants in, so `at` resolves it again
/// to give one another value.
struct KeptSyntax {
  Node body;
  std::string target;                  ///< The name that the question sets or varies, if that is known yet.
  std::vector<std::string> variables;  ///< Those of `for` and `def` that it may use.
  std::vector<std::string> built_in;   ///< Its words that no declaration had taken yet.
};

}  // namespace mkc
