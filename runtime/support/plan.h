#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mkc {

/// The steps from a program to an answer.
enum class Method : std::uint8_t {
  // Shortcuts. No answer depends on them, so each can be switched off.
  Horizon,
  Semigroup,
  Bisimulation,
  Contraction,
  DetailedBalance,
  Lumping,
  Readings,
  QuickElimination,
  EarlySymbolic,
  Refinement,
  ProductForm,
  Odds,
  Modular,
  Padic,
  Iteration,
  MeanBounds,
  Squaring,
  Complement,
  CosineFactors,
  ShortRoots,
  Poles,
  Settling,
  Leaps,
  Hub,
  Images,
  Bands,
  Pieces,
  // The other steps.
  Exploring,
  Counter,
  Route,
  Graph,
  Sweep,
  Symbolic,
  FloatElimination,
  Stepping,
  Search,
  InverseIteration,
  Spectrum,
  Test,
};

/// The names of the shortcuts, in the order of the enum.
inline constexpr std::array<std::string_view, 27> kShortcuts{"horizon",
                                                             "semigroup",
                                                             "bisimulation",
                                                             "contraction",
                                                             "detailed-balance",
                                                             "lumping",
                                                             "readings",
                                                             "quick-elimination",
                                                             "early-symbolic",
                                                             "refinement",
                                                             "product-form",
                                                             "odds",
                                                             "modular",
                                                             "p-adic",
                                                             "iteration",
                                                             "mean-bounds",
                                                             "squaring",
                                                             "complement",
                                                             "cosine-factors",
                                                             "short-roots",
                                                             "poles",
                                                             "settling",
                                                             "leaps",
                                                             "hub",
                                                             "images",
                                                             "bands",
                                                             "pieces"};
static_assert(kShortcuts.size() == static_cast<std::size_t>(Method::Exploring));

/// Which shortcuts the planner may take, and the steps that it took. --explain prints those.
class Plan {
 public:
  struct Step {
    Method method;
    std::string text;        ///< On the largest use.
    std::uint64_t size = 0;  ///< Of that use.
    std::uint64_t uses = 1;
  };
  /// The steps towards one result.
  struct Part {
    std::string title;
    std::vector<Step> steps;
  };

  bool allows(Method shortcut) const { return !switched_off_[static_cast<std::size_t>(shortcut)]; }
  void switch_off(Method shortcut) { switched_off_[static_cast<std::size_t>(shortcut)] = true; }

  /// Nothing is recorded before this.
  void start_recording() { parts_.emplace_back(); }
  /// The steps that follow belong to this result.
  void begin_part(const std::function<std::string()>& title);
  /// A method that one part uses many times, as on each of a million components, takes one line.
  void record(Method method, std::uint64_t size, const std::function<std::string()>& sentence);

  /// `listener` is called once, when much work first seems to lie ahead.
  void listen_for_long_work(std::function<void()> listener) { listener_ = std::move(listener); }
  void note_long_work() {
    if (listener_) std::exchange(listener_, nullptr)();
  }

  bool has_used(Method method) const;
  std::string explained() const;

 private:
  std::bitset<kShortcuts.size()> switched_off_;
  std::vector<Part> parts_;
  std::function<void()> listener_;
};

}  // namespace mkc
