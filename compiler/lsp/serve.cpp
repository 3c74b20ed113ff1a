#include "compiler/lsp/serve.h"

#include <unistd.h>

#include "compiler/lsp/server.h"

namespace mkc::lsp {
namespace {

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
