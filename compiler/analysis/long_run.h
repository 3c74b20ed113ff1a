#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "compiler/analysis/routes.h"

namespace mkc {

/// What a whole distribution in floats aims at: a relative error of about 2e-13.
inline constexpr Precision kPrecisionOfMasses{42};

/// The long run of a chain, by any route: its stationary distributions, and the means under them. `solve`,
/// `mixing` and the questions all ask here. Exact results are not yet simplified, and have passed the final
/// test. Floats take the route `states`.
template <class Number>
class LongRun {
 public:
  explicit LongRun(Analysis& analysis, Route route = Route::Auto, Precision precision = kPrecisionOfMasses);

  /// The one that was taken, once there is a result.
  Route route() const { return route_; }

  /// The distribution of one closed class, over its own states.
  const std::vector<Number>& masses(std::size_t closed);

  /// Those of all the classes, and if there are several, their mixture from the start. It takes the masses
  /// away.
  Distributions<Number> distributions();

  /// The mean of each of `rewards` from each of `starts`. kNoVertex is 𝟙, or any state if there is one closed
  /// class.
  Table<Number> means(std::span<const Vertex> starts, std::span<const Sparse<Number>> rewards);

 private:
  /// For a closed class, its value in each column where that is not 0.
  using ClassValues = std::function<const Sparse<Number>&(std::uint32_t closed)>;

  /// `rewards` are by the places of the states in the class.
  std::vector<Number> means_in(std::size_t closed, std::span<const Sparse<Number>> rewards);
  /// The same, with one system for all of them.
  std::vector<Number> means_together(std::size_t closed, std::span<const Sparse<Number>> rewards);
  /// The same, without all the masses.
  std::vector<Number> means_by_readings(std::size_t closed, std::span<const Sparse<Number>> rewards);

  /// The expected values of the class in which the walk ends, from states or from 𝟙 alone.
  Table<Number> mixed(std::span<const Vertex> starts, std::size_t columns, const ClassValues& values_of);
  /// The same for one start, with the chances of the classes read off Psi.
  std::vector<Number> mixed_by_psi(Vertex start, std::size_t columns, const ClassValues& values_of);

  /// Calls `use` with the transitions within a class.
  template <class Use>
  auto on_class(std::size_t closed, const Use& use) const;

  Analysis& analysis_;
  const Chain& chain_;
  Route route_;
  Precision precision_;
  PsiTerms<Number> psi_;                     ///< Empty until a route needs it.
  std::vector<std::vector<Number>> masses_;  ///< Empty for a class until they are needed.
};

}  // namespace mkc
