#include "compiler/emit/structure.h"

#include <map>

#include "compiler/emit/chain_facts.h"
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

}  // namespace

void write_structure(Output& out, Analysis& analysis, bool has_semigroup) {
  const Model& model = analysis.model();
  out << "Chain: " << describe(analysis.chain()) << ".\n";
  write_hypotheses(out, model);
  write_table(out, {{"parameters", model.parameters().empty() ? "none" : joined(model.parameters(), ", ")},
                    {"closed classes", describe_classes(analysis.chain())}});
  if (!has_semigroup) return;
  const Green& green = analysis.green();
  const std::size_t size = analysis.semigroup().size();
  const std::size_t r_classes = green.r_classes.count() - 1;
  out.print("\nSemigroup S: {} on {}{}{}.\n", counted(size, "element"),
            counted(analysis.alphabet().size(), "letter"),
            model.kind == ChainKind::Diagram ? " derived from the diagram" : "",
            green.group_order() == size ? ", a group"
            : r_classes == size         ? ", R-trivial"
                                        : "");
  write_table(out, {{"R-classes", grouped(r_classes)},
                    {"L-classes", grouped(green.l_classes.count() - 1)},
                    {"H-classes", grouped(green.count_h_classes())},
                    {"D-classes", grouped(green.count_d_classes())}});
  out.print("\nMinimal ideal K(S): {}, {}left zero.\n", counted(green.ideal.size(), "element"),
            green.is_left_zero() ? "" : "not ");
  write_table(out, {{"minimal right ideals", grouped(green.minimal_right_ideals)},
                    {"minimal left ideals", grouped(green.minimal_left_ideals)},
                    {"order of its group", grouped(green.group_order())}});
}

void write_structure(JsonWriter& json, Analysis& analysis, bool has_semigroup) {
  const Chain& chain = analysis.chain();
  const auto semigroup = [&] {
    const Green& green = analysis.green();
    json.key("size").value(analysis.semigroup().size());
    json.key("r_classes").value(green.r_classes.count() - 1);
    json.key("l_classes").value(green.l_classes.count() - 1);
    json.key("h_classes").value(green.count_h_classes());
    json.key("d_classes").value(green.count_d_classes());
    json.key("ideal_size").value(green.ideal.size());
    json.key("group_order").value(green.group_order());
    json.key("left_zero").value(green.is_left_zero());
  };
  json.object([&] {
    json.key("parameters").value(analysis.model().parameters());
    write_hypotheses(json, analysis.model());
    json.key("states").value(chain.size());
    has_semigroup ? json.key("semigroup").object(semigroup) : json.key("semigroup").value(nullptr);
    json.key("closed_classes").array(chain.classes, [&](const ClosedClass& closed) {
      const auto members = [&] {
        json.key("size").value(closed.states.size());
        json.key("period").value(closed.period);
      };
      json.object(members, JsonWriter::Layout::Inline);
    });
    json.key("ergodic").value(chain.is_ergodic());
  });
}

}  // namespace mkc
