// The language server must cut any stream into the same messages, however it arrives in pieces.

#include <string>

#include "compiler/lsp/transport.h"
#include "runtime/support/ensure.h"

namespace {

/// One mark for each message: whether it was read or refused.
std::string outcomes(std::string_view stream, std::size_t piece) {
  mkc::lsp::MessageReader reader(200);
  std::string marks;
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    reader.feed(stream.substr(at, piece));
    for (bool has_more = true; has_more;) {
      try {
        has_more = reader.next().has_value();
        if (has_more) marks += '+';
      } catch (const mkc::lsp::Refusal&) {
        marks += '-';
      }
    }
  }
  return marks;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  mkc::ensure(outcomes({data, size}, 3) == outcomes({data, size}, size), "pieces make no difference");
  return 0;
}
