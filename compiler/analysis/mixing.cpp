#include "compiler/analysis/mixing.h"

#include <fmt/core.h>

#include <numeric>

#include "compiler/analysis/forms.h"
#include "runtime/markov/distance.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Operations on machine words, for each of the two decays. This is about a second.
constexpr std::uint64_t kExactAllowance = 500'000'000;

class Mixer {
 public:
  Mixer(Analysis& analysis, const MixingOptions& options)
      : analysis_(analysis), options_(options), chain_(analysis.chain()), result_{options.epsilon} {}

  Mixing run() && {
    analysis_.labels();
    if (options_.state) result_.state = analysis_.state_named("--state", *options_.state);
    if (!chain_.has_one_closed_class()) {
      note("The chain has {} closed classes, so it has no single distribution to mix to.",
           chain_.classes.size());
    }
    if (chain_.has_one_closed_class() && is_tau_a_bound()) {
      analysis_.timings()("tau", [&] { follow_tau(); });
    } else if (options_.path || options_.state) {
      note("Without tau, {} has nothing to show.", options_.path ? "--path" : "--state");
    }
    if (!chain_.has_one_closed_class()) return std::move(result_);
    if (chain_.classes[0].period > 1) {
      note("The chain has period {}, so it does not converge and has no mixing time.",
           chain_.classes[0].period);
    }
    if (analysis_.is_numeric()) {
      attempt("The distance", [&] { analysis_.timings()("distance", [&] { follow_distance(); }); });
    } else {
      note("The bounds, the distance and the mixing time need numbers: give values to {} with --at.",
           excerpt(joined(analysis_.model().parameters(), ", ")));
    }
    return std::move(result_);
  }

 private:
  template <class... Arguments>
  void note(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    result_.notes.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  /// Each part has the limit on work to itself, so that one hopeless part does not take the others with it.
  template <class Work>
  bool attempt(std::string_view what, const Work& work) {
    try {
      const Budget::Account own(analysis_.budget(), Limit::Work);
      work();
      return true;
    } catch (const LimitReached& limit) {
      note("{} is left out: {} ({} raises it).", what, limit.what(), describe(limit.limit()).flag);
      return false;
    }
  }

  bool is_tau_a_bound() {
    if (!attempt("Tau needs the semigroup, and", [&] { analysis_.green(); })) return false;
    if (analysis_.model().kind == ChainKind::Diagram) {
      note(
          "Tau depends on the {} derived from the diagram. Other letters with the same matrix give other "
          "bounds.",
          counted(analysis_.alphabet().size(), "letter"));
    }
    if (!analysis_.green().is_left_zero()) note("K(S) is not left zero, so tau does not bound the distance.");
    return analysis_.green().is_left_zero();
  }

  void follow_tau() {
    if (options_.path) result_.path = ideal_path(analysis_, *options_.path, false);
    if (result_.path || result_.state) attempt("The conditional tau", [&] { condition(); });
    MeanTau<RationalFunction> tau(analysis_);
    attempt("E[tau]", [&] { result_.expected_tau = analysis_.model().simplified(tau.overall()); });
    attempt("E[tau] for each state", [&] {
      result_.expected_tau_given = tau.given_the_end();
      for (auto& [state, value] : *result_.expected_tau_given) value = analysis_.model().simplified(value);
    });
    if (result_.expected_tau && analysis_.is_numeric()) {
      // The least t with t + 1 >= E[tau]/epsilon.
      result_.markov_bound = -(-result_.expected_tau->coefficient() / options_.epsilon).floor() - 1;
    }
    attempt("The tail", [&] {
      if (!analysis_.is_numeric()) {
        for (RationalFunction& value : tail_of_tau(analysis_, options_.steps))
          result_.tail.values.emplace_back(std::move(value));
        return;
      }
      const WeightedGraph stopped = stopped_walk(analysis_);
      std::vector<Rational> end(stopped.size());
      end.back() = 1;
      result_.tail =
          decay({stopped, {&kRoot, 1}, options_.steps, options_.epsilon}, end, "tail", "bound from the tail");
    });
  }

  void condition() {
    if (result_.path) {
      Pipeline pipeline(analysis_, {.only_path = result_.path});
      const PathFunctions& functions = pipeline.rational();
      result_.conditional = conditional_tau(analysis_, functions.psi[0], functions.letters, options_.steps);
    } else if (chain_.is_recurrent(*result_.state)) {
      const LetterField letters(analysis_.alphabet(), analysis_.model(), false, analysis_.budget());
      const auto psi = in_paths_form(analysis_, Route::Classes, letters).of_class[0];
      result_.conditional = conditional_tau(analysis_, psi[chain_.components.position(*result_.state)],
                                            letters, options_.steps);
    } else {
      note("The state {} is transient, so no walk ends there.", analysis_.labels()[*result_.state]);
    }
  }

  void follow_distance() {
    const ClosedClass& closed = chain_.classes[0];
    analysis_.budget().check(Limit::Work, std::uint64_t{chain_.size()} * chain_.transitions.edge_count(),
                             "it takes a walk from each of " + counted(chain_.size(), "state"));
    const std::vector<RationalFunction> values = stationary(analysis_, Route::Auto).found.of_class[0];
    std::vector<Rational> target(chain_.size());
    for (std::size_t i = 0; i < values.size(); ++i) target[closed.states[i]] = values[i].coefficient();
    std::vector<Vertex> starts(chain_.size());
    std::iota(starts.begin(), starts.end(), 0);
    const std::optional<Rational> epsilon =
        closed.period == 1 ? std::optional(options_.epsilon) : std::nullopt;
    result_.distance =
        decay({chain_.transitions, starts, options_.steps, epsilon}, target, "distance", "mixing time");
  }

  /// Exact as far as that is cheap, and in floating point for the rest.
  Decay decay(const DistanceProblem& problem, std::span<const Rational> target, std::string_view list,
              std::string_view time) {
    const Distances<Rational> exact =
        exact_distances(problem, target, options_.in_floats ? 0 : kExactAllowance);
    const bool has_list = exact.values.size() > problem.steps;
    const bool has_time = exact.time || !problem.epsilon;
    Decay result{.time = exact.time, .is_time_exact = has_time};
    if (has_list) result.values.assign(exact.values.begin(), exact.values.end());
    if (has_list && has_time) return result;
    DistanceProblem rest = problem;
    if (has_list) rest.steps = 0;
    if (has_time) rest.epsilon.reset();
    std::vector<double> doubles;
    for (const Rational& p : target) doubles.push_back(p.to_double());
    Distances<double> rounded;
    if (!attempt(fmt::format("The {}", has_list ? time : list),
                 [&] { rounded = float_distances(rest, doubles, analysis_.budget()); }))
      return result;
    if (!has_list) result.values.assign(rounded.values.begin(), rounded.values.end());
    if (!has_time) result.time = rounded.time;
    if (!has_time && !rounded.time)
      note("The {} is left out: it is too costly to find exactly, and beyond floating point.", time);
    if (has_list && !rounded.time) return result;
    note("The {} computed in floating point{}.",
         has_list       ? fmt::format("{} is", time)
         : rounded.time ? fmt::format("{} and the {} are", list, time)
                        : fmt::format("{} is", list),
         options_.in_floats
             ? ""
             : fmt::format(", since exact steps would take over {} operations", grouped(kExactAllowance)));
    return result;
  }

  Analysis& analysis_;
  const MixingOptions& options_;
  const Chain& chain_;
  Mixing result_;
};

}  // namespace

Mixing mixing(Analysis& analysis, const MixingOptions& options) {
  return Mixer(analysis, options).run();
}

}  // namespace mkc
