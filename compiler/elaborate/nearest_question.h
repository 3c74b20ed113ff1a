#pragma once

#include <string>
#include <string_view>

namespace mkc {

/// A hint for a function that is not declared, if its name is another word for a question. Else empty.
std::string hint_on_question(std::string_view name);

}  // namespace mkc
