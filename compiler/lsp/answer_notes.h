#pragma once

#include <map>
#include <string>

#include "compiler/lsp/document.h"
#include "compiler/program/program.h"
#include "compiler/query/answer_tree.h"

namespace mkc::lsp {

/// The answers that are known so far, in words.
class AnswerNotes {
 public:
  /// A second answer to a query is ignored.
  void learn(std::size_t number, const mkc::Query& query, const AnswerTree& answer,
             const Parameters& parameters);
  std::size_t count() const { return known_.size(); }

  /// For a hover. Empty if the answer is not known.
  std::string describe(const std::string& name) const;
  /// The inlay hints, one after each query. That of a family shows its first members.
  Json::Array hints(const Document& document) const;

 private:
  struct Known {
    std::string name;
    Range range;
    std::string text;
    std::string hypothesis;
  };

  std::map<std::size_t, Known> known_;
};

}  // namespace mkc::lsp
