#include "compiler/chain/chain.h"

#include <fmt/format.h>

#include "runtime/support/text.h"

namespace mkc {

std::string describe(const Chain& chain) {
  std::size_t transient = chain.size();
  for (const ClosedClass& closed : chain.classes) transient -= closed.states.size();
  std::string text =
      counted(chain.size(), "state") + (chain.time == Time::Continuous ? " in continuous time" : "");
  if (chain.is_ergodic()) return text + ", ergodic";
  if (chain.components.count() == 1) {
    text += ", irreducible";
  } else {
    text += ", reducible, with " + counted(chain.classes.size(), "closed class", "closed classes");
    if (transient > 0) text += " and " + counted(transient, "transient state");
  }
  if (chain.has_one_closed_class() && chain.classes[0].period > 1)
    text += fmt::format(", of period {}", chain.classes[0].period);
  return text;
}

}  // namespace mkc
