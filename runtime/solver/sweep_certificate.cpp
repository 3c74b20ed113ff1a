// The values between the blocks are many and long, so they are found again modulo the prime, where they are
// cheap. Then every equation is tested, and every total.

#include "runtime/solver/sweep_certificate.h"

#include <unordered_map>

#include "runtime/solver/certificate.h"

namespace mkc {
namespace {

using Residues = std::vector<std::uint64_t>;

class Test {
 public:
  /// `numbers` are the residues of the leak, the totals, the blocks, the right-hand side and the readers, in
  /// turn.
  Test(const SweepClaim& claim, ModularPoint& at, Residues numbers)
      : claim_(claim),
        components_(claim.components),
        at_(at),
        numbers_(std::move(numbers)),
        weights_(at(claim.rates.weights().all())),
        sides_(claim.rates.size()),
        values_(claim.rates.size()) {}

  bool passes() {
    auto next = numbers_.begin() + 1 + std::ssize(claim_.totals);
    for (const auto& entry : claim_.in_blocks) values_[entry.first] = *next++;
    for (const auto& entry : claim_.given) sides_[entry.first] = at_.add(sides_[entry.first], *next++);
    fill_in();
    for (std::size_t i = 0; i < claim_.readers.size(); ++i) {
      std::uint64_t total = 0;
      for (const auto& entry : claim_.readers[i])
        total = at_.add(total, at_.multiply(values_[entry.first], *next++));
      if (total != numbers_[1 + i]) return false;
    }
    return equations_hold();
  }

 private:
  void fill_in() {
    Residues gathered = sides_;
    for (std::uint32_t i = 0; i < components_.count(); ++i) {
      const std::uint32_t component = claim_.is_transposed ? components_.count() - 1 - i : i;
      for (const Vertex vertex : components_.members(component)) {
        if (claim_.is_sink[component]) {
          values_[vertex] = gathered[vertex];
          continue;
        }
        if (components_.members(component).size() == 1) solve_for(vertex, gathered[vertex]);
        if (claim_.is_transposed) continue;
        for (const auto [to, weight] : claim_.rates.edges(vertex))
          gathered[to] = at_.add(gathered[to], at_.multiply(values_[vertex], weights_[weight]));
      }
    }
  }

  void solve_for(Vertex vertex, std::uint64_t total) {
    std::uint64_t diagonal = numbers_[0];
    for (const auto [to, weight] : claim_.rates.edges(vertex)) {
      if (to == vertex) continue;
      diagonal = at_.add(diagonal, weights_[weight]);
      if (claim_.is_transposed) total = at_.add(total, at_.multiply(values_[to], weights_[weight]));
    }
    if (total == 0) return;
    const auto [entry, is_new] = inverses_.try_emplace(diagonal);
    if (is_new) entry->second = at_.inverse(diagonal);
    values_[vertex] = at_.multiply(total, entry->second);
  }

  bool equations_hold() const {
    Residues moving = values_;
    for (Vertex vertex = 0; vertex < moving.size() && !claim_.is_transposed; ++vertex) {
      if (claim_.is_sink[components_.of(vertex)]) moving[vertex] = 0;
    }
    const Residues net = (claim_.is_transposed ? drifts : net_inflows)(claim_.rates, weights_, moving, at_);
    for (Vertex vertex = 0; vertex < moving.size(); ++vertex) {
      const std::uint32_t component = components_.of(vertex);
      const bool is_sink = claim_.is_sink[component];
      const std::uint64_t gain = at_.add(sides_[vertex], is_sink && claim_.is_transposed ? 0 : net[vertex]);
      if (!claim_.is_partial[component] && gain != at_.multiply(values_[vertex], is_sink ? 1 : numbers_[0]))
        return false;
    }
    return true;
  }

  const SweepClaim& claim_;
  const Components& components_;
  ModularPoint& at_;
  Residues numbers_;
  Residues weights_;
  Residues sides_;
  Residues values_;
  std::unordered_map<std::uint64_t, std::uint64_t> inverses_;
};

}  // namespace

bool certifies(const SweepClaim& claim) {
  std::vector<RationalFunction> functions{claim.leak};
  functions.insert(functions.end(), claim.totals.begin(), claim.totals.end());
  const auto append = [&](const Sparse<RationalFunction>& vector) {
    for (const auto& entry : vector) functions.push_back(entry.second);
  };
  append(claim.in_blocks);
  append(claim.given);
  for (const Sparse<RationalFunction>& reader : claim.readers) append(reader);
  HashStream words = challenge("sweep", claim.rates, functions);
  return holds_at_random_points(words,
                                [&](ModularPoint& at) { return Test(claim, at, at(functions)).passes(); });
}

}  // namespace mkc
