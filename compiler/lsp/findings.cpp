#include "compiler/lsp/findings.h"

#include <fmt/format.h>

#include <array>

namespace mkc::lsp {

Json diagnostic_for(const Document& document, const Diagnostic& diagnostic) {
  // In the order of the enum Severity: the protocol's Error, Hint, Warning and Information.
  constexpr std::array<int, 4> kSeverities{1, 4, 2, 3};
  // The command line will give such a constant its value.
  const Severity severity = diagnostic.name == "open-constant" ? Severity::Note : diagnostic.severity;
  const Hint& hint = diagnostic.hint;
  Json::Object members =
      object({{"range", document.range(diagnostic.range)},
              {"severity", kSeverities[static_cast<std::size_t>(severity)]},
              {"code", diagnostic.name},
              {"source", "mkc"},
              {"message", hint.text.empty() ? diagnostic.message : diagnostic.message + "\n" + hint.text}})
          .members();
  if (const std::optional<Fix>& fix = hint.fix) {
    const std::string_view verb = fix->range.begin == fix->range.end ? "Insert" : "Change to";
    members.emplace_back("data", object({{"title", fmt::format("{} `{}`", verb, fix->text)},
                                         {"edit", document.workspace_edit({&*fix, 1})}}));
  }
  return members;
}

}  // namespace mkc::lsp
