#include "compiler/lsp/notes.h"

#include <fmt/format.h>

#include "compiler/emit/text/readable.h"
#include "compiler/query/query.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

/// The text stops soon after it is longer than anything that is shown.
void write(std::string& text, const AnswerTree& answer, FormulaPrinter& printer) {
  constexpr std::size_t kLongest = 4'000;
  if (answer.shape == AnswerTree::Shape::Single) {
    text += readable_after_name(answer.value, printer, QueryOptions().digits());
    return;
  }
  const bool is_law = answer.shape == AnswerTree::Shape::Law;
  text += is_law ? '{' : '[';
  for (std::size_t i = 0; i < answer.items.size() && text.size() < kLongest; ++i)
    write(text += (i > 0 ? ", " : "") + (is_law ? answer.labels[i] + ": " : ""), answer.items[i], printer);
  text += is_law ? '}' : ']';
}

}  // namespace

void AnswerNotes::learn(std::size_t number, const mkc::Query& query, const AnswerTree& answer,
                        const Parameters& parameters) {
  Known known{query.name, query.range};
  FormulaPrinter printer(FormulaPrinter::Audience::Reader);
  write(known.text, answer, printer);
  if (parameters.assumed) known.hypothesis = fmt::format(", assuming `{}`", *parameters.assumption());
  known_.try_emplace(number, std::move(known));
}

std::string AnswerNotes::describe(const std::string& name) const {
  for (const auto& [number, known] : known_) {
    if (known.name == name)
      return fmt::format("query `{}` = {}{}", name, as_code(known.text), known.hypothesis);
  }
  return "";
}

Json::Array AnswerNotes::hints(const Document& document) const {
  std::map<Range, std::string> texts;
  for (const auto& [number, known] : known_) {
    std::string& text = texts[known.range];
    text = excerpt(text.empty() ? known.text : text + ", " + known.text, " …");
  }
  Json::Array hints;
  for (const auto& [range, text] : texts) {
    hints.push_back(object({{"position", document.position(range.end)},
                            {"label", (text.starts_with("≈") ? "" : "= ") + text},
                            {"paddingLeft", true}}));
  }
  return hints;
}

}  // namespace mkc::lsp
