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

bool serve(Budget budget) {
  // The other cores are the editor's.
  budget.set_threads(1);
  bool is_heard = true;
  Workers workers;
  Server server(budget, workers,
                [&](const Json& message) { is_heard = is_heard && write_message(STDOUT_FILENO, message); });
  MessageReader reader(budget.maximum(Limit::FileSize));
  while (is_heard && !server.has_exited()) {
    if (!workers.wait(STDIN_FILENO)) continue;
    if (!reader.feed_from(STDIN_FILENO)) break;
    deliver(reader, server);
  }
  return server.is_shut_down();
}

}  // namespace mkc::lsp
