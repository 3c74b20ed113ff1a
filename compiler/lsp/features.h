#pragma once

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
