#include <fmt/format.h>

#include <map>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string describe_classes(const Chain& chain) {
  std::map<std::pair<std::size_t, std::uint32_t>, std::size_t> counts;
  for (const ClosedClass& closed : chain.classes) ++counts[{closed.states.size(), closed.period}];
  std::vector<std::string> kinds;
  for (const auto& [shape, count] : counts) {
    kinds.push_back(
        fmt::format("{} of {} and period {}", grouped(count), counted(shape.first, "state"), shape.second));
  }
  return joined(kinds, "; ");
}

Fact count(std::string key, std::uint64_t number, std::string label = {}) {
  return {std::move(key), number, std::move(label), grouped(number)};
}

Section semigroup_of(Analysis& analysis) {
  const Green& green = analysis.green();
  const std::size_t size = analysis.semigroup().size();
  const std::size_t r_classes = green.r_classes.count() - 1;
  Section whole{"semigroup", fmt::format("Semigroup S: {} on {}{}{}.", counted(size, "element"),
                                         counted(analysis.alphabet().size(), "letter"),
                                         analysis.has_derived_letters() ? " derived from the diagram" : "",
                                         green.group_order() == size ? ", a group"
                                         : r_classes == size         ? ", R-trivial"
                                                                     : "")};
  whole.add(count("size", size));
  whole.add(count("r_classes", r_classes, "R-classes"));
  whole.add(count("l_classes", green.l_classes.count() - 1, "L-classes"));
  whole.add(count("h_classes", green.count_h_classes(), "H-classes"));
  whole.add(count("d_classes", green.count_d_classes(), "D-classes"));
  Section& ideal = whole.add(Section{.title = fmt::format("Minimal ideal K(S): {}, {}left zero.",
                                                          counted(green.ideal.size(), "element"),
                                                          green.is_left_zero() ? "" : "not ")});
  ideal.add(count("ideal_size", green.ideal.size()));
  ideal.add(count("", green.minimal_right_ideals, "minimal right ideals"));
  ideal.add(count("", green.minimal_left_ideals, "minimal left ideals"));
  ideal.add(count("group_order", green.group_order(), "order of its group"));
  ideal.add(Fact{"left_zero", green.is_left_zero()});
  return whole;
}

class Info : public Command {
 public:
  Results run(Compilation& compilation, View view) override {
    Analysis& analysis = compilation.analysis();
    analysis.chain();
    if (view == View::Picture) {
      Results results{.origin = analysis.program().origin};
      results.add(egg_box_diagram(analysis));
      return results;
    }
    try {
      analysis.green();
    } catch (const LimitReached& limit) {
      compilation.diagnostics().add(
          warning("semigroup-left-out", analysis.program().origin,
                  fmt::format("the semigroup is left out: {}", limit.what()),
                  fmt::format("{} N raises the limit", describe(limit.limit()).flag)));
      return structure_of(analysis, false);
    }
    return structure_of(analysis, true);
  }
};

}  // namespace

Results structure_of(Analysis& analysis, bool has_semigroup) {
  const Chain& chain = analysis.chain();
  const std::vector<std::string>& parameters = analysis.parameters().names();
  Results results = results_on(analysis, "Chain", parameters);
  results.add(Fact{.label = "parameters", .shown = parameters.empty() ? "none" : joined(parameters, ", ")});
  results.add(Fact{.label = "closed classes", .shown = describe_classes(chain)});
  results.add(count("states", chain.size()));
  if (has_semigroup) {
    results.add(semigroup_of(analysis));
    if (chain.time == Time::Continuous) results.add(Notes{meaning_of_steps(analysis)});
  } else {
    results.add(Fact{"semigroup", nullptr});
  }
  Section& classes = results.add(Section{.key = "closed_classes", .layout = Section::Layout::List});
  for (const ClosedClass& closed : chain.classes) classes.add(facts_of(closed));
  results.add(Fact{"ergodic", chain.is_ergodic()});
  return results;
}

std::unique_ptr<Command> info_command() {
  return std::make_unique<Info>();
}

}  // namespace mkc
