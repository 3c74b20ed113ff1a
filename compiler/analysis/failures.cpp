#include "compiler/analysis/failures.h"

#include <fmt/core.h>

#include "runtime/support/text.h"

namespace mkc {

bool run_reporting(const Model& model, Diagnostics& diagnostics, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, model.origin));
  } catch (const InfiniteSemigroup& proof) {
    const std::string powers =
        fmt::format("the powers of `{}` are all different; ", excerpt(model.alphabet.spell(proof.witness())));
    diagnostics.add(error(
        "infinite", model.origin, fmt::format("the semigroup is infinite: {}", proof.what()),
        (proof.witness().empty() ? "" : powers) + "add relations, or let the generators act on states"));
  } catch (const DivisionByZero&) {
    diagnostics.add(error("never-positive", model.origin,
                          "no values of the parameters make all the probabilities positive",
                          "some of them cancel one another; check their signs"));
  }
  return false;
}

}  // namespace mkc
