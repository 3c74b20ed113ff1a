#pragma once

#include "compiler/prism/scope.h"

namespace mkc::prism {

/// Checks the types in `tree`, and translates it. Throws InputError or AlreadyReported.
Typed translate(const Tree& tree, Scope& scope, const Site& site);

/// The same where `role` needs this type. An `int` will do for a `double`.
Typed translate_as(Type type, const Tree& tree, std::string_view role, Scope& scope, const Site& site);

}  // namespace mkc::prism
