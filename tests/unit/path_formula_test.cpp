// `ltl` is set against the questions that it generalises, and against the laws of its own operators.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/unit/asking.h"

namespace mkc {
namespace {

std::string drawn_path_formula(const Drawn& chain, int depth) {
  const auto inner = [&] { return drawn_path_formula(chain, depth - 1); };
  const int kind = depth == 0 ? 0 : draw(0, 6);
  if (kind == 0)
    return fmt::format("state {} {}",
                       draw(0, 1) == 0 ? "==" : "!=", draw(0, 1) == 0 ? chain.some : chain.other);
  const std::string first = inner();
  if (kind < 5)
    return fmt::format("{}({})", std::array{"not ", "nexttime", "eventually", "always"}[kind - 1], first);
  return kind == 5 ? fmt::format("until({}, {})", first, inner())
                   : fmt::format("(({}) and ({}))", first, inner());
}

TEST(PathFormulas, AgreeWithTheOtherQuestions) {
  check_property(
      [] {
        const Drawn chain(any_odds());
        const std::string f = drawn_path_formula(chain, 3);
        const std::string g = drawn_path_formula(chain, 2);
        require_true(
            chain.text,
            fmt::format(
                "[from(s, ltl(until(state != {0}, state == {1})) == reach(state == {1}, state == {0}) and "
                "ltl(always(eventually(state == {2}))) == reach(state in {3}) and "
                "ltl(nexttime({4})) == jump(from(state, ltl({4}))) and "
                "ltl(({4}) and ({5})) + ltl(({4}) and not ({5})) == ltl({4}) and "
                "ltl(until({4}, {5})) == ltl(({5}) or (({4}) and nexttime(until({4}, {5}))))) for s in {6}]",
                chain.some, chain.other, chain.recurrent, chain.last_class, f, g, chain.states));
      },
      60);
}

}  // namespace
}  // namespace mkc
