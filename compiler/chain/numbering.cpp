#include "compiler/chain/numbering.h"

#include <fmt/format.h>

#include "runtime/support/text.h"

namespace mkc {

std::string shown(const Value& state) {
  std::string label;
  state.write(label);
  return excerpt(label);
}

Numbering::Numbering(const Program& program, std::span<const Value> starts, Chain& chain, Budget& budget)
    : states_(chain.states), budget_(budget), network_(program.network()) {
  for (const Value& state : program.states) number(state);
  is_closed_ = !program.states.empty();
  for (const Value& start : starts) number(start);
  if (!starts.empty()) chain.start = 0;
  if (starts.empty() && program.start) chain.start = number_written(*program.start);
}

Vertex Numbering::number_written(const Written& state) {
  if (const Vertex vertex = number(state.value); vertex != kNoVertex) return vertex;
  fail("not-a-state", state.range, fmt::format("`{}` is not one of the states", shown(state.value)),
       "add it to `states`");
}

std::string Numbering::quoted(Vertex state) const {
  if (network_ == nullptr) return "`" + excerpt(states_.label(state)) + "`";
  constexpr std::size_t kMostShown = 24;
  std::vector<std::int64_t> values(std::min(network_->variables.size(), kMostShown));
  states_.read(state, values);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto& [name, low, high, is_truth] = network_->variables[i];
    parts.push_back(name + "=" + (is_truth ? fmt::to_string(values[i] != 0) : fmt::to_string(values[i])));
  }
  return "(" + joined(parts, ", ") + (network_->variables.size() > kMostShown ? ", ...)" : ")");
}

std::string Numbering::progress_at(bool is_new_state) const {
  if (!is_new_state) return "exploring had found " + counted(states_.size(), "state");
  std::vector<std::string> last;
  for (Vertex back = std::min<Vertex>(states_.size(), network_ != nullptr ? 1 : 3); back > 0; --back)
    last.push_back(quoted(states_.size() - back));
  return fmt::format("new states kept coming; the last {} {}", last.size() == 1 ? "was" : "were",
                     joined(last, ", "));
}

}  // namespace mkc
