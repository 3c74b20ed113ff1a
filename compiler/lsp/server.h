#pragma once

#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "compiler/lsp/findings.h"
#include "compiler/lsp/session.h"

namespace mkc::lsp {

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

}  // namespace mkc::lsp
