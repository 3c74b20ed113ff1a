#pragma once

#include <algorithm>

#include "compiler/lsp/findings.h"

namespace mkc::lsp {

/// A request about one document, with all that its answer may depend on.
struct Query {
  std::uint32_t offset() const { return document.offset_of(params["position"]); }

  const Document& document;
  const Findings& findings;
  const Json& params;
  const Json& client;  ///< Its capabilities for text documents.
  const Budget& budget;
};

/// The first of `kinds` that is in the client's `valueSet`, or else the first in that set. A client with no
/// set knows the kinds up to 18.
inline int supported_kind(const Json& capability, std::initializer_list<int> kinds) {
  const Json::Array& known = capability["valueSet"].items();
  for (const int kind : kinds) {
    const auto is_it = [&](const Json& each) { return each.is_number() && each.number() == kind; };
    if (known.empty() ? kind <= 18 : std::ranges::any_of(known, is_it)) return kind;
  }
  return !known.empty() && known[0].is_number() ? static_cast<int>(std::clamp(known[0].number(), 1.0, 99.0))
                                                : 1;
}

// Each of these gives the result of the request of its name, or throws Refusal. None evaluates anything.

Json hover(const Query& query);
Json completion(const Query& query);

Json definition(const Query& query);
Json references(const Query& query);
Json document_symbols(const Query& query);
Json semantic_tokens(const Query& query);
Json semantic_legend();

Json prepare_rename(const Query& query);
Json rename(const Query& query);
Json formatting(const Query& query);
Json code_actions(const Query& query);

Json inlay_hints(const Query& query);
Json code_lenses(const Query& query);

}  // namespace mkc::lsp
