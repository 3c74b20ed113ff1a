#include "compiler/analysis/failures.h"

#include <fmt/core.h>

#include "compiler/model/positivity.h"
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
  } catch (const InputError& failure) {
    diagnostics.add(failure.diagnostic);
  } catch (const Cancellation&) {
    diagnostics.add(never_positive(model));
  }
  return false;
}

}  // namespace mkc
