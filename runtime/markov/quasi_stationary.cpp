// Let A be minus the generator, or I - P, on the Open states, and G = (A - shift)^-1. Pr(T > t) decays by the
// least eigenvalue of A on any class that the start reaches. For a positive x, the ratios of x to Gx enclose
// that eigenvalue less the shift (Collatz and Wielandt).
//
// If one class alone has it, the walk that survives tends to the left eigenvector n, which lives on that
// class and on the states after it. As nG is a multiple of n, the mean nX/n1 is also nu/nv, where u and v are
// the images of X and 1 under any product of such G. On the class, the ratios of u to v close in on the mean.
// On the states after it, both fade.

#include "runtime/markov/quasi_stationary.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "runtime/markov/closed_class.h"
#include "runtime/markov/inverse_iteration.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The least and the greatest of some positive numbers. A ball around both would lose the least.
struct Extremes {
  void add(const Ball& value) {
    least = is_empty ? value : min(least, value);
    greatest = std::exchange(is_empty, false) ? value : max(greatest, value);
  }
  Ball both() const { return hull(least, greatest); }
  /// Whether the errors of the two are about as great as their distance.
  bool is_blurred(const Ball& factor) const {
    return (greatest.centre() - least.centre() - (greatest * factor).radius().shifted(2)).sign() <= 0;
  }

  Ball least;
  Ball greatest;
  bool is_empty = true;
};

/// Tells when an iteration gains under a bit a step.
class Pace {
 public:
  bool is_slow(double bits) {
    constexpr int kSteps = 4;
    if (steps_++ % kSteps != 0) return false;
    const double gain = std::max(bits, 0.) - std::exchange(bits_, std::max(bits, 0.));
    return steps_ > 1 && gain < kSteps;
  }

 private:
  int steps_ = 0;
  double bits_ = 0;
};

/// A class of Open states, with bounds on its least eigenvalue.
class TransientClass {
 public:
  TransientClass(const Problem& problem, std::vector<Vertex> members)
      : states(std::move(members)), problem_(&problem) {
    std::optional<Rational> least_total;
    std::vector<Rational> exits;
    for (const Vertex from : states) {
      Rational total;
      Rational& exit = exits.emplace_back();
      problem.chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
        if (to != from) total += weight.coefficient();
        if (!std::ranges::binary_search(states, to)) exit += weight.coefficient();
      });
      least_total = std::min(least_total.value_or(total), total);
    }
    const auto [least, greatest] = std::ranges::minmax(exits);
    if (greatest.is_zero()) throw Cancellation();
    const std::int64_t bits = problem.precision.working_bits();
    low = Ball(least, bits).lower();
    high = Ball(std::min(greatest, *least_total), bits).upper();
    if (least == greatest) exact = least;
    is_settled = exact.has_value();
  }

  InverseIteration& iteration() {
    if (!iteration_) iteration_ = std::make_unique<InverseIteration>(*problem_, states);
    return *iteration_;
  }

  void improve() {
    const std::int64_t bits = problem_->precision.working_bits();
    vector_.resize(states.size(), Ball(1, bits));
    const std::vector<Ball> before = vector_;
    const Ball factor = iteration().apply(vector_);
    Extremes ratios;
    for (std::size_t v = 0; v < states.size(); ++v) ratios.add(before[v] / vector_[v]);
    const Ball shift(iteration().shift(), ratios.least.bits());
    const Ball bound = (ratios.least / factor + shift).lower();
    low = max(low, bound).lower();
    high = min(high, ratios.greatest / factor + shift).upper();
    // In discrete time, the decay is 1 less this.
    const Ball both = hull(low, high);
    const double accurate = std::min(
        both.accurate_bits(), problem_->time == Time::Discrete ? (Ball(1) - both).accurate_bits() : HUGE_VAL);
    is_settled = accurate > problem_->precision.bits + 1 || ratios.is_blurred(factor) ||
                 both.accurate_bits() > static_cast<double>(bits) - 8;
    if (is_settled || !pace_.is_slow(both.accurate_bits())) return;
    if (std::exchange(has_symmetrised_, true) || !iteration().symmetrise(vector_, bound))
      iteration().accelerate(vector_, bound, high - low);
  }

  std::vector<Vertex> states;
  Ball low;
  Ball high;
  std::optional<Rational> exact;
  bool is_settled;

 private:
  const Problem* problem_;
  std::unique_ptr<InverseIteration> iteration_;
  std::vector<Ball> vector_;
  Pace pace_;
  bool has_symmetrised_ = false;
};

/// The Open states that the walk from `first` reaches, in increasing order.
std::vector<Vertex> open_states_after(const Problem& problem, Vertex first) {
  std::vector<bool> is_seen(problem.chain.size());
  std::vector<Vertex> states;
  const auto enter = [&](Vertex state) {
    if (!is_seen[state] && problem.marks[state] == Mark::Open) states.push_back(state);
    is_seen[state] = true;
  };
  enter(first);
  for (std::size_t next = 0; next < states.size();) {
    for (const Vertex to : problem.chain.successors(states[next++])) enter(to);
  }
  std::ranges::sort(states);
  return states;
}

/// The edges among some states, in increasing order, with their loops and without their weights.
WeightedGraph shape_of(const Problem& problem, std::span<const Vertex> states) {
  WeightedGraph shape;
  const WeightId one = shape.weights().intern(1);
  std::vector<WeightedGraph::Edge> edges;
  for (const Vertex from : states) {
    for (const Vertex to : problem.chain.successors(from)) {
      const auto place = std::ranges::lower_bound(states, to);
      if (place != states.end() && *place == to)
        edges.push_back({static_cast<Vertex>(place - states.begin()), one});
    }
    shape.add_vertex(edges);
    edges.clear();
  }
  return shape;
}

/// Those that may have the least eigenvalue. None if no cycle is reached in discrete time.
std::vector<TransientClass> slowest_classes(const Problem& problem) {
  const std::vector<Vertex> states = open_states_after(problem, problem.starts[0]);
  const WeightedGraph shape = shape_of(problem, states);
  const Components components(shape);
  std::vector<TransientClass> classes;
  for (std::uint32_t c = 0; c < components.count(); ++c) {
    const Vertex first = components.members(c)[0];
    if (problem.time == Time::Discrete && components.members(c).size() == 1 &&
        !std::ranges::binary_search(shape.successors(first), first))
      continue;
    std::vector<Vertex> members;
    for (const Vertex place : components.members(c)) members.push_back(states[place]);
    classes.emplace_back(problem, std::move(members));
  }
  for (bool is_settled = classes.empty(); !is_settled;) {
    Ball bound = classes[0].high;
    for (const TransientClass& each : classes) bound = min(bound, each.high);
    std::erase_if(classes, [&](const TransientClass& each) { return (each.low - bound).sign() > 0; });
    is_settled = std::ranges::all_of(classes, &TransientClass::is_settled);
    for (TransientClass& each : classes) {
      if (!each.is_settled) each.improve();
    }
  }
  return classes;
}

/// The means under the left eigenvector of the one slowest class.
class SurvivorMeans {
 public:
  SurvivorMeans(const Problem& problem, TransientClass& slowest)
      : problem_(problem), slowest_(slowest), states_(open_states_after(problem, slowest.states[0])) {
    if (states_.size() > slowest.states.size()) own_.emplace(problem, states_);
    for (const Vertex state : states_)
      is_in_class_.push_back(std::ranges::binary_search(slowest.states, state));
  }

  std::vector<Ball> of(std::span<const Sparse<Ball>> rewards) {
    std::vector<Part> parts;
    for (std::size_t j = 0; j < rewards.size(); ++j) {
      Sparse<Ball> by_place;
      for (const auto& [state, value] : rewards[j]) {
        const auto place = std::ranges::lower_bound(states_, state);
        if (place != states_.end() && *place == state) by_place.emplace_back(place - states_.begin(), value);
      }
      for (const auto& [values, factor] : positive_parts(by_place, problem_.precision))
        parts.push_back({j, factor, dense(values, static_cast<Vertex>(states_.size()))});
    }
    std::vector<Ball> means(rewards.size());
    for (Pace pace; !parts.empty();) {
      const std::vector<Ball> before = ones_;
      slack_ = slack_ * iteration().apply(ones_);
      fading_ = (fading_ * (slowest_.high - Ball(iteration().shift(), 4 * bits_))).upper();
      double least_bits = HUGE_VAL;
      std::erase_if(parts, [&](Part& part) {
        const auto [mean, is_settled] = improved(part);
        least_bits = std::min(least_bits, mean.accurate_bits());
        if (is_settled) means[part.reward].add_product(mean, part.factor);
        return is_settled;
      });
      if (parts.empty() || !pace.is_slow(least_bits)) continue;
      Extremes ratios;
      for (std::size_t v = 0; v < states_.size(); ++v) ratios.add(before[v] / ones_[v]);
      // The shift may already be nearer than these vectors can prove.
      const Ball bound = ratios.least + Ball(iteration().shift(), ratios.least.bits());
      if ((ratios.least.shifted(6) - (slowest_.high - bound)).sign() > 0)
        iteration().accelerate(ones_, bound, ratios.least);
    }
    return means;
  }

 private:
  struct Part {
    std::size_t reward;
    Ball factor;
    std::vector<Ball> image;
    Ball slack = Ball(1);  ///< Holds the ratio of each true entry to that of `image`.
  };

  InverseIteration& iteration() { return own_ ? *own_ : slowest_.iteration(); }

  /// The mean after one more step, and whether more would be of no use.
  std::pair<Ball, bool> improved(Part& part) {
    part.slack = part.slack * iteration().apply(part.image);
    Extremes ratios;
    Ball later_ones;
    Ball later_image;
    for (std::size_t v = 0; v < states_.size(); ++v) {
      if (is_in_class_[v]) {
        ratios.add(part.image[v] / ones_[v]);
      } else {
        later_ones = max(later_ones, ones_[v]);
        later_image = max(later_image, part.image[v]);
      }
    }
    // The states after the class have at most so much of nv and of nu, each over nv.
    const Ball error = (fading_ * (later_ones * slack_ * ratios.greatest + later_image * slack_)).upper();
    const Ball slack = part.slack / slack_;
    const Ball mean = ratios.both().widened(error) * slack;
    const bool is_blurred = ratios.is_blurred(slack) && ((ratios.least * slack).radius() - error).sign() >= 0;
    return {mean, mean.accurate_bits() > problem_.precision.bits || is_blurred};
  }

  const Problem& problem_;
  TransientClass& slowest_;
  std::int64_t bits_ = problem_.precision.working_bits();
  std::vector<Vertex> states_;
  std::vector<bool> is_in_class_;
  std::optional<InverseIteration> own_;
  std::vector<Ball> ones_ = std::vector<Ball>(states_.size(), Ball(1, bits_));
  Ball slack_ = Ball(1);
  Ball fading_ = Ball(1);  ///< At least n1/nv.
};

}  // namespace

std::optional<QuasiStationary> quasi_stationary(const Problem& problem,
                                                std::span<const Sparse<Ball>> rewards) {
  std::vector<TransientClass> classes = slowest_classes(problem);
  if (classes.empty()) return {};
  const std::int64_t bits = problem.precision.working_bits();
  QuasiStationary result;
  for (const TransientClass& each : classes) {
    // The bits must reach from 1 down to those of the eigenvalue, and from it down to those of a small decay.
    const Ball rate = each.exact ? Ball(*each.exact, bits + static_cast<std::int64_t>(each.exact->bits()))
                                 : hull(each.low, each.high);
    const Ball own = problem.time == Time::Continuous
                         ? rate
                         : Ball(1, bits + std::lround(std::abs(rate.log2_size()))) - rate;
    result.decay = &each == classes.data()            ? own
                   : problem.time == Time::Continuous ? min(result.decay, own)
                                                      : max(result.decay, own);
  }
  const WeightedGraph shape = shape_of(problem, classes[0].states);
  if (classes.size() == 1 && closed_classes(shape, Components(shape), problem.time)[0].period == 1)
    result.means = SurvivorMeans(problem, classes[0]).of(rewards);
  problem.budget.plan().record(Method::InverseIteration, shape.size(), [&] {
    return fmt::format(
        "Enclosed the decay of the slowest class, of {}, by the bounds of Collatz and Wielandt.",
        counted(shape.size(), "state"));
  });
  return result;
}

}  // namespace mkc
