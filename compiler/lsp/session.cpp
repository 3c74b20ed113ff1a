#include "compiler/lsp/session.h"

#include <array>

#include "compiler/lsp/commands.h"
#include "compiler/lsp/features.h"

namespace mkc::lsp {
namespace {

/// In the order of the enum Encoding.
constexpr std::array<std::string_view, 3> kEncodings{"utf-8", "utf-16", "utf-32"};

/// The client lists them with its favourite first.
Encoding first_known(const Json& offered) {
  for (const Json& name : offered.items()) {
    for (std::size_t i = 0; i < kEncodings.size(); ++i) {
      if (name.is(kEncodings[i])) return static_cast<Encoding>(i);
    }
  }
  return Encoding::Utf16;
}

Json option(const Json& params, const std::string& name, double standard) {
  const Json& given = params["initializationOptions"][name];
  if (given.is_null()) return standard;
  if (given.is_number() && given.number() > 0) return given;
  throw Refusal(Fault::InvalidParams, "the option `" + name + "` must be a positive number");
}

}  // namespace

Session::Session(const Json& params)
    : client(params["capabilities"]["textDocument"]),
      encoding(first_known(params["capabilities"]["general"]["positionEncodings"])),
      can_refresh_hints(params["capabilities"]["workspace"]["inlayHint"]["refreshSupport"].is_true()),
      for_study{option(params, "seconds", 5).number(), option(params, "megabytes", 2048).count()},
      for_command{option(params, "commandSeconds", 60).number(), for_study.megabytes} {
  // A client outside the server's container names a process that is not here.
  const Json& id = params["processId"];
  if (id.is_number() && id.number() >= 1 && id.number() <= INT32_MAX &&
      is_running(static_cast<int>(id.number())))
    process = static_cast<int>(id.number());
}

Json Session::answer() const {
  constexpr int kIncremental = 2;
  const bool prepares = client["rename"]["prepareSupport"].is_true();
  const bool takes_edits = client["codeAction"].has("codeActionLiteralSupport");
  const Json capabilities = object({
      {"positionEncoding", kEncodings[static_cast<std::size_t>(encoding)]},
      {"textDocumentSync", object({{"openClose", true}, {"change", kIncremental}})},
      {"hoverProvider", true},
      {"completionProvider", object({})},
      {"definitionProvider", true},
      {"referencesProvider", true},
      {"documentSymbolProvider", true},
      {"semanticTokensProvider", object({{"legend", semantic_legend()}, {"full", true}})},
      {"renameProvider", prepares ? object({{"prepareProvider", true}}) : Json(true)},
      {"documentFormattingProvider", true},
      {"codeActionProvider",
       takes_edits ? object({{"codeActionKinds", Json::Array{"quickfix"}}}) : Json(false)},
      {"inlayHintProvider", true},
      {"codeLensProvider", object({})},
      {"executeCommandProvider",
       object({{"commands", Json::Array{kSolveCommand, kDumpCommand, kSpectrumCommand, kGuessCommand}}})},
  });
  return object(
      {{"capabilities", capabilities}, {"serverInfo", object({{"name", "mkc"}, {"version", MKC_VERSION}})}});
}

}  // namespace mkc::lsp
