#include "compiler/commands/commands.h"

namespace mkc {
namespace {

class Check : public Command {
 public:
  Results run(Compilation& compilation, View /*view*/) override {
    if (compilation.format() == InputFormat::Mkir) {
      compilation.ir_file();
    } else {
      if (compilation.has_queries()) compilation.queries();
      compilation.is_endless();
    }
    return {};
  }
};

}  // namespace

std::unique_ptr<Command> check_command() {
  return std::make_unique<Check>();
}

}  // namespace mkc
