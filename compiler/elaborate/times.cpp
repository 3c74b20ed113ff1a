#include "compiler/elaborate/times.h"

#include <algorithm>

#include "runtime/support/scoped.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class TimeFinder {
 public:
  explicit TimeFinder(const Names& names) : names_(names) {}

  void visit(const Node& node) {
    const std::size_t outer = bound_.size();
    if (node.kind == Syntax::Name && is_in_closed_form_) add_t(node);
    if (node.kind == Syntax::Chain) visit_equations(node);
    // The variables of a list are known in its items, which stand before its clauses.
    for (const Node& clause : node.children) {
      if (clause.is_clause()) visit(clause.children.back());
      if (clause.kind == Syntax::For) bind(clause[0]);
    }
    const std::string_view word = word_called(node);
    if (is_one_of(word, " after within during tail transform discounted ")) add(node[1].ungrouped());
    if (is_one_of(word, " root rootsum ") && node[1].kind == Syntax::Name) bind(node[1]);
    const bool has_head =
        (node.kind == Syntax::Call || node.kind == Syntax::Index) && node[0].kind == Syntax::Name;
    for (std::size_t i = has_head ? 1 : 0; i < node.children.size() && !node[i].is_clause(); ++i) {
      const Scoped inside(is_in_closed_form_, is_in_closed_form_ || is_one_of(word, " exp cos sin ") ||
                                                  (node.kind == Syntax::Power && i == 1));
      visit(node[i]);
    }
    bound_.resize(outer);
  }

  std::vector<std::string> found;

 private:
  static bool is_one_of(std::string_view word, std::string_view words) {
    return !word.empty() && is_among(word, words);
  }

  /// Empty unless `node` is a call with an argument, and not of a function of the file.
  std::string_view word_called(const Node& node) const {
    if (node.kind != Syntax::Call || node.children.size() < 2 || node[0].kind != Syntax::Name) return {};
    const Symbol* symbol = names_.find(node[0].text);
    return symbol != nullptr && symbol->role == Role::Function ? std::string_view() : node[0].text;
  }

  void visit_equations(const Node& chain) {
    const auto is_whole = [](const Node& side) {
      return side.kind == Syntax::Number && side.text.find_first_not_of("0123456789") == std::string::npos;
    };
    for (std::size_t i = 1; i < chain.children.size(); i += 2) {
      if (chain[i].text != "==") continue;
      if (is_whole(chain[i + 1].ungrouped())) add_t(chain[i - 1].ungrouped());
      if (is_whole(chain[i - 1].ungrouped())) add_t(chain[i + 1].ungrouped());
    }
  }

  void bind(const Node& pattern) {
    if (pattern.kind == Syntax::Name) bound_.push_back(pattern.text);
    for (const Node& part : pattern.children) bind(part);
  }

  /// A printed answer has no question around its `t`.
  void add_t(const Node& node) {
    if (node.text == "t") add(node);
  }

  void add(const Node& node) {
    if (node.kind == Syntax::Name && !is_among(node.text, " state inf rest next ") &&
        names_.find(node.text) == nullptr && std::ranges::count(bound_, node.text) == 0 &&
        std::ranges::count(found, node.text) == 0)
      found.push_back(node.text);
  }

  const Names& names_;
  std::vector<std::string> bound_;
  bool is_in_closed_form_ = false;  ///< In an exponent, or in the argument of `exp`, `cos` or `sin`.
};

}  // namespace

std::vector<std::string> undeclared_times(std::span<const Node> questions, const Names& names) {
  TimeFinder finder(names);
  for (const Node& question : questions) finder.visit(question);
  return std::move(finder.found);
}

}  // namespace mkc
