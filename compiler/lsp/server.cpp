#include "compiler/lsp/server.h"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "compiler/lsp/commands.h"
#include "compiler/lsp/features.h"
#include "compiler/lsp/findings.h"
#include "compiler/lsp/session.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

/// What a request waits for.
enum class Needs : std::uint8_t { Text, Names, Everything };

struct Feature {
  std::string_view method;
  Json (*answer)(const Query&);
  bool edits = false;
  Needs needs = Needs::Text;
};

constexpr Feature kFeatures[]{
    {"textDocument/hover", hover},
    {"textDocument/completion", completion},
    {"textDocument/definition", definition},
    {"textDocument/references", references},
    {"textDocument/documentSymbol", document_symbols},
    {"textDocument/semanticTokens/full", semantic_tokens},
    {"textDocument/prepareRename", prepare_rename},
    {"textDocument/rename", rename, true},
    {"textDocument/formatting", formatting, true},
    {"textDocument/codeAction", code_actions, true, Needs::Names},
    {"textDocument/inlayHint", inlay_hints, false, Needs::Everything},
    {"textDocument/codeLens", code_lenses},
};

bool is_id(const Json& id) {
  return id.is_text() || id.is_number();
}

/// Clients differ in what they escape, and in the case of a drive: `c%3A` is `C:`.
std::string key_of(std::string_view uri) {
  std::string key;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    unsigned byte = 0;
    const char* digits = uri.data() + i + 1;
    const bool is_escape = uri[i] == '%' && i + 2 < uri.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    key += is_escape ? static_cast<char>(byte) : uri[i];
    if (is_escape) i += 2;
  }
  constexpr std::string_view kRoot = "file:///";
  if (key.starts_with(kRoot) && key.find(':', kRoot.size()) == kRoot.size() + 1)
    key.replace(kRoot.size(), 1, lowered(key.substr(kRoot.size(), 1)));
  return key;
}

/// The state of the protocol: the open documents, and the requests that have no answer yet.
class Server {
 public:
  Server(const Budget& budget, Workers& workers, Sink send)
      : budget_(budget), workers_(workers), send_(std::move(send)) {}

  void receive(const Json& message);
  /// For a message that could not be read.
  void reject(const Refusal& refusal);
  /// For when no more messages are at hand, so that a burst of edits starts one study.
  void start_studies();

  /// The process that the client named in `initialize`, or 0.
  int client_process() const { return session_ ? session_->process : 0; }
  bool has_exited() const { return has_exited_; }
  bool is_shut_down() const { return is_shut_down_; }

 private:
  struct Open {
    Document document;
    Json version;
    Findings findings;
    std::optional<Workers::Id> study;
    /// Whether a change may have been lost. Edits to such a text could wreck the editor's.
    bool is_in_doubt = false;
  };
  /// A request that waits for the study of a document, or for a command of its own.
  struct Pending {
    Json request;
    std::string uri;
    std::optional<Workers::Id> command;
  };

  /// Returns nullopt if the answer comes later.
  std::optional<Json> answer(const Json& request);
  std::optional<Json> answer_feature(const Json& request);
  void start_command(const Json& request);
  void respond(const Json& id, const std::function<std::optional<Json>()>& work);
  void refuse(const Json& id, const Refusal& refusal);
  void abandon(const std::function<bool(const Pending&)>& is_chosen, const Refusal& refusal);

  void take_notice(const std::string& method, const Json& params);
  void change(const Json& params);
  Open& open_at(const Json& uri);
  /// Drops all work on the present version of a document.
  void outdate(Open& open);

  void take_report(Open& open, const Json& report);
  void end_study(Open& open, const std::optional<std::string>& cause);
  void notify(std::string_view method, const Json& params);

  Budget budget_;
  Workers& workers_;
  Sink send_;
  std::optional<Session> session_;
  std::map<std::string, Open> documents_;
  std::list<Pending> pending_;
  std::uint32_t requests_sent_ = 0;
  bool is_shut_down_ = false;
  bool has_exited_ = false;
};

void Server::receive(const Json& message) {
  const Json& id = message["id"];
  const Json& method = message["method"];
  const bool is_response = !message.has("method") && (message.has("result") || message.has("error"));
  if (is_response) return;
  if (!message["jsonrpc"].is("2.0") || !method.is_text() || (message.has("id") && !is_id(id)))
    return refuse(is_id(id) ? id : Json(), {Fault::InvalidRequest, "this is not a request of JSON-RPC 2.0"});
  if (is_id(id)) return respond(id, [&] { return answer(message); });
  try {
    take_notice(method.text(), message["params"]);
  } catch (const Refusal& refusal) {
    constexpr int kWarning = 2;
    notify("window/logMessage",
           object({{"type", kWarning}, {"message", method.text() + ": " + refusal.what()}}));
  }
}

void Server::reject(const Refusal& refusal) {
  for (auto& [uri, open] : documents_) open.is_in_doubt = true;
  refuse({}, refusal);
}

void Server::respond(const Json& id, const std::function<std::optional<Json>()>& work) {
  try {
    if (const std::optional<Json> result = work())
      send_(object({{"jsonrpc", "2.0"}, {"id", id}, {"result", *result}}));
  } catch (const Refusal& refusal) {
    refuse(id, refusal);
  } catch (const std::exception& bug) {
    refuse(id, {Fault::Internal, std::string("internal check failed: ") + bug.what()});
  }
}

void Server::refuse(const Json& id, const Refusal& refusal) {
  const Json error = object({{"code", static_cast<int>(refusal.fault)}, {"message", refusal.what()}});
  send_(object({{"jsonrpc", "2.0"}, {"id", id}, {"error", error}}));
}

void Server::notify(std::string_view method, const Json& params) {
  send_(object({{"jsonrpc", "2.0"}, {"method", method}, {"params", params}}));
}

void Server::abandon(const std::function<bool(const Pending&)>& is_chosen, const Refusal& refusal) {
  pending_.remove_if([&](const Pending& pending) {
    if (!is_chosen(pending)) return false;
    if (pending.command) workers_.stop(*pending.command);
    refuse(pending.request["id"], refusal);
    return true;
  });
}

std::optional<Json> Server::answer(const Json& request) {
  const Json& method = request["method"];
  if (is_shut_down_) throw Refusal(Fault::InvalidRequest, "the server has shut down");
  if (method.is("initialize")) {
    if (session_) throw Refusal(Fault::InvalidRequest, "the server is already initialized");
    return session_.emplace(request["params"]).answer();
  }
  if (!session_) throw Refusal(Fault::NotInitialized, "the first request must be `initialize`");
  if (method.is("shutdown")) {
    abandon([](const Pending& /*any*/) { return true; }, {Fault::Cancelled, "the server is shutting down"});
    for (auto& [uri, open] : documents_) outdate(open);
    documents_.clear();
    is_shut_down_ = true;
    return Json();
  }
  if (!method.is("workspace/executeCommand")) return answer_feature(request);
  start_command(request);
  return {};
}

std::optional<Json> Server::answer_feature(const Json& request) {
  const std::string& method = request["method"].text();
  const Feature* feature = std::find_if(std::begin(kFeatures), std::end(kFeatures),
                                        [&](const Feature& f) { return f.method == method; });
  if (feature == std::end(kFeatures)) throw Refusal(Fault::MethodNotFound, "there is no method " + method);
  const Json& params = request["params"];
  const Open& open = open_at(params["textDocument"]["uri"]);
  if (feature->edits && open.is_in_doubt)
    throw Refusal(Fault::RequestFailed,
                  "a change to this file may have been lost; close it and open it again");
  // A client that can be told to ask again gets the hints as they come.
  const bool must_wait = feature->needs == Needs::Names
                             ? open.findings.names.is_null()
                             : feature->needs == Needs::Everything && !session_->can_refresh_hints;
  if (!must_wait || open.findings.is_complete)
    return open.document.format() == InputFormat::Prism && feature->answer != code_actions
               ? Json()
               : feature->answer({open.document, open.findings, params, session_->client, budget_});
  pending_.push_back({request, open.document.uri()});
  return {};
}

void Server::start_command(const Json& request) {
  const Json& params = request["params"];
  check_command(params);
  const Document& document = open_at(params["arguments"].items()[0]).document;
  const auto pending = pending_.insert(pending_.end(), {request, document.uri()});
  const auto outcome = std::make_shared<Json>();
  const auto run = [&](const Sink& report) {
    yield_priority();
    report(run_command(document, params, budget_));
  };
  const auto finish = [this, pending, outcome](const std::optional<std::string>& cause) {
    respond(pending->request["id"], [&] {
      if (cause) throw Refusal(Fault::RequestFailed, "the command was stopped: " + *cause);
      if (outcome->has("error")) throw Refusal(Fault::RequestFailed, (*outcome)["error"].text());
      return *outcome;
    });
    pending_.erase(pending);
  };
  try {
    pending->command = workers_.start(
        {session_->for_command, run, [outcome](const Json& report) { *outcome = report; }, finish});
  } catch (const Refusal& refusal) {
    finish(refusal.what());
  }
}

void Server::take_notice(const std::string& method, const Json& params) {
  if (method == "exit") has_exited_ = true;
  if (!session_ || is_shut_down_) return;
  const Json& item = params["textDocument"];
  if (method == "$/cancelRequest") {
    abandon([&](const Pending& pending) { return pending.request["id"].written() == params["id"].written(); },
            {Fault::Cancelled, "the request was cancelled"});
  } else if (method == "textDocument/didOpen") {
    const std::string& uri = item["uri"].text();
    const std::string& text = item["text"].text();
    const Language language =
        language_of(item["languageId"].is_text() ? item["languageId"].text() : "", uri, text);
    Open opened{{uri, text, session_->encoding, language}, item["version"]};
    if (documents_.contains(key_of(uri))) outdate(documents_.at(key_of(uri)));
    documents_.insert_or_assign(key_of(uri), std::move(opened));
  } else if (method == "textDocument/didChange") {
    change(params);
  } else if (method == "textDocument/didClose") {
    outdate(open_at(item["uri"]));
    documents_.erase(key_of(item["uri"].text()));
    notify("textDocument/publishDiagnostics", object({{"uri", item["uri"]}, {"diagnostics", Json::Array()}}));
  }
}

void Server::change(const Json& params) {
  Open& open = open_at(params["textDocument"]["uri"]);
  outdate(open);
  open.version = params["textDocument"]["version"];
  // The doubt stays if a change is refused.
  bool is_in_doubt = std::exchange(open.is_in_doubt, true);
  for (const Json& each : params["contentChanges"].items()) {
    open.document = open.document.changed(each);
    if (each["range"].is_null()) is_in_doubt = false;
  }
  open.is_in_doubt = is_in_doubt;
}

Server::Open& Server::open_at(const Json& uri) {
  const auto found = documents_.find(key_of(uri.text()));
  if (found == documents_.end()) throw Refusal(Fault::InvalidParams, uri.text() + " is not open");
  return found->second;
}

void Server::outdate(Open& open) {
  if (open.study) workers_.stop(*open.study);
  open.study.reset();
  open.findings = {};
  // A command has its own copy of the text, and its user still waits for it.
  abandon([&](const Pending& pending) { return !pending.command && pending.uri == open.document.uri(); },
          {Fault::ContentModified, "the document has changed"});
}

void Server::start_studies() {
  for (auto& entry : documents_) {
    Open& open = entry.second;
    if (open.study || open.findings.is_complete) continue;
    // Before the fork, so that the text is indexed once and not in both processes.
    open.document.index();
    try {
      open.study = workers_.start(
          {session_->for_study, [&](const Sink& report) { study(open.document, budget_, report); },
           [this, &open](const Json& report) { take_report(open, report); },
           [this, &open](const std::optional<std::string>& cause) { end_study(open, cause); }});
    } catch (const Refusal& refusal) {
      end_study(open, refusal.what());
    }
  }
}

void Server::take_report(Open& open, const Json& report) {
  Findings& findings = open.findings;
  if (report.has("names")) findings.names = report["names"];
  if (report.has("places")) findings.places = report["places"];
  if (report.has("diagnostics")) {
    findings.diagnostics = report["diagnostics"];
    Json::Object params{{"uri", open.document.uri()}, {"diagnostics", findings.diagnostics}};
    if (open.version.is_number()) params.emplace_back("version", open.version);
    notify("textDocument/publishDiagnostics", std::move(params));
  }
  if (report.has("hints") && report["hints"].written() != findings.hints.written()) {
    findings.hints = report["hints"];
    if (session_->can_refresh_hints)
      send_(
          object({{"jsonrpc", "2.0"}, {"id", ++requests_sent_}, {"method", "workspace/inlayHint/refresh"}}));
  }
  std::vector<Json> waiting;
  pending_.remove_if([&](const Pending& pending) {
    const bool waits_for_this = !pending.command && pending.uri == open.document.uri();
    if (waits_for_this) waiting.push_back(pending.request);
    return waits_for_this;
  });
  for (const Json& request : waiting) respond(request["id"], [&] { return answer_feature(request); });
}

void Server::end_study(Open& open, const std::optional<std::string>& cause) {
  open.findings.is_complete = true;
  if (!cause) return take_report(open, {});
  Json::Array diagnostics = open.findings.diagnostics.items();
  diagnostics.push_back(diagnostic_for(
      open.document, {Severity::Limit, "budget", open.document.index().first_keyword(),
                      "the analysis was stopped: " + *cause, "the command line can go further"}));
  take_report(open, object({{"diagnostics", std::move(diagnostics)}}));
}

void deliver(MessageReader& reader, Server& server) {
  while (!server.has_exited()) {
    try {
      const std::optional<Json> message = reader.next();
      if (!message) return server.start_studies();
      server.receive(*message);
    } catch (const Refusal& refusal) {
      server.reject(refusal);
    }
  }
}

}  // namespace

bool serve(Budget budget, int client_process) {
  // The other cores are the editor's.
  budget.set_threads(1);
  bool is_heard = true;
  Workers workers;
  Server server(budget, workers,
                [&](const Json& message) { is_heard = is_heard && write_message(STDOUT_FILENO, message); });
  MessageReader reader(budget.maximum(Limit::FileSize));
  while (is_heard && !server.has_exited()) {
    const int client = client_process != 0 ? client_process : server.client_process();
    if (client != 0 && !is_running(client)) break;
    if (!workers.wait(STDIN_FILENO, client != 0 ? 500 : -1)) continue;
    if (!reader.feed_from(STDIN_FILENO)) break;
    deliver(reader, server);
  }
  return server.is_shut_down();
}

}  // namespace mkc::lsp
