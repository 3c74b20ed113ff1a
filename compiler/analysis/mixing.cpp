#include "compiler/analysis/mixing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "compiler/analysis/figures.h"
#include "compiler/analysis/forms.h"
#include "compiler/analysis/long_run.h"
#include "compiler/analysis/spectrum.h"
#include "compiler/analysis/time_formula.h"
#include "runtime/expression/spelled.h"
#include "runtime/markov/distance.h"
#include "runtime/solver/exact_solvers.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Operations on machine words, for each of the two decays. This is about a second.
constexpr std::uint64_t kExactAllowance = 500'000'000;

/// `value` rounded up. Where its ball leaves that open, the result is `end` rounded up, as a ball that holds
/// the other possibilities.
Scalar rounded_up(const Ball& value, const Ball& end) {
  if (!value.is_proven()) return value.centre().ceil().widened(Ball::estimate(0));
  const Ball guess = end.ceil().centre();
  const Ball spread = value.upper().ceil() - value.lower().ceil();
  if (spread.is_zero() && guess.to_double() < 0x1p53) return RationalFunction(guess.to_rational());
  return guess.widened(spread);
}

/// What a distance is measured from.
struct Target {
  std::vector<Rational> exact;  ///< Empty under --float.
  std::vector<Ball> rounded;
};

class MixingAnalysis {
 public:
  MixingAnalysis(Analysis& analysis, const MixingOptions& options)
      : analysis_(analysis),
        options_(options),
        chain_(analysis.stepping_chain()),
        in_floats_(options.in_floats && analysis.is_numeric()) {}

  Mixing run() && {
    analysis_.check_labels();
    for (const std::string& label : options_.states)
      states_.push_back(analysis_.state_named("--state", label));
    if (!chain_.has_one_closed_class()) note_obstacle(*obstacle_to_distance(analysis_));
    point_to_time();
    result_.has_tau = chain_.has_one_closed_class() && is_tau_a_bound();
    if (result_.has_tau) {
      analysis_.timings()("tau", [&] { follow_tau(); });
    } else if (!options_.paths.empty() || !states_.empty()) {
      note("Without tau, {} has nothing to show.", states_.empty() ? "--path" : "--state");
    }
    if (!chain_.has_one_closed_class()) return std::move(result_);
    if (chain_.classes[0].period > 1)
      note("The {}chain has period {}, so it does not converge and has no mixing time.",
           analysis_.program().time == Time::Continuous ? "uniformised " : "", chain_.classes[0].period);
    if (analysis_.is_numeric()) {
      attempt("The distance", [&] { analysis_.timings()("distance", [&] { follow_distance(); }); });
      if (chain_.classes[0].period == 1) follow_spectrum();
    } else {
      note("{} need numbers: give values to {} with --at.",
           options_.in_floats ? "Floats, the bounds, the distance and the mixing time"
                              : "The bounds, the distance and the mixing time",
           excerpt(joined(analysis_.parameters().names(), ", ")));
    }
    return std::move(result_);
  }

 private:
  /// Whoever asks how fast an absorbing chain mixes mostly wants the time until it is absorbed.
  void point_to_time() {
    constexpr std::size_t kMostShown = 4;
    const auto is_absorbing = [](const ClosedClass& closed) { return closed.states.size() == 1; };
    if (chain_.size() == chain_.classes.size() || !std::ranges::all_of(chain_.classes, is_absorbing)) return;
    const auto written = [&](Vertex state) {
      const std::string label = analysis_.label(state);
      return analysis_.program().has_text_labels ? '"' + replaced(label, "\"", "\"\"") + '"' : label;
    };
    std::vector<std::string> ends;
    for (std::size_t c = 0; c < std::min(chain_.classes.size(), kMostShown + 1); ++c)
      ends.push_back(c < kMostShown ? written(chain_.classes[c].states[0]) : "...");
    std::string question =
        ends.size() == 1 ? "time(state == " + ends[0] + ")" : "time(state in [" + joined(ends, ", ") + "])";
    Vertex first = 0;
    while (chain_.is_recurrent(first)) ++first;
    if (!chain_.start) question = fmt::format("from({}, {})", written(first), question);
    note("The chain is absorbing. For the time until it is absorbed, ask mkc query for {}.",
         on_one_line(question));
  }

  template <class... Arguments>
  void note(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    result_.notes.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  void note_obstacle(std::string clause) {
    clause[0] = static_cast<char>(std::toupper(clause[0]));
    note("{}.", clause);
  }

  void begin_part(const char* title) {
    analysis_.budget().plan().begin_part([&] { return title; });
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
    if (!attempt("Tau needs the semigroup, and", [&] {
          if (analysis_.images_for_tau() == nullptr) analysis_.green();
        }))
      return false;
    const std::optional<std::string> obstacle = obstacle_to_tau(analysis_);
    if (obstacle) note_obstacle(*obstacle);
    return !obstacle;
  }

  void follow_tau() {
    begin_part("Tau");
    for (const std::string& path : options_.paths) condition_on_path(path);
    for (const Vertex state : states_) condition_on_state(state);
    in_floats_ ? find_means<Ball>() : find_means<RationalFunction>();
    if (result_.expected_tau && analysis_.is_numeric())
      result_.markov_bound = markov_bound(*result_.expected_tau);
    if (!in_floats_) find_tail_formula();
    attempt("The tail", [&] {
      if (!analysis_.is_numeric()) {
        const std::vector<RationalFunction> tail = tail_of_tau(analysis_, options_.steps);
        result_.tail.values.assign(tail.begin(), tail.end());
        return;
      }
      const WeightedGraph stopped = stopped_walk(analysis_);
      Target end{std::vector<Rational>(stopped.size()), std::vector<Ball>(stopped.size())};
      end.exact.back() = 1;
      end.rounded.back() = Ball(1);
      result_.tail =
          decay({stopped, {&kRoot, 1}, options_.steps, options_.epsilon}, end, "tail", "bound from the tail");
    });
  }

  /// It gets little work, since `tail(t)` can be asked for.
  void find_tail_formula() {
    constexpr std::uint64_t kAllowance = 100'000'000;
    constexpr std::size_t kLongest = 2'000;
    constexpr std::uint64_t kMostBits = 100;
    std::vector<std::string> names = analysis_.parameters().names();
    names.push_back(fresh_name("t", names));
    const FieldPointer timed = std::make_shared<FunctionField>(names, analysis_.budget());
    const RationalFunction time = last_variable(timed);
    const SpellingStyle style{
        [&](const RationalFunction& value) { return analysis_.parameters().simplified(value); }, {time}};
    const Budget::Account own(analysis_.budget(), Limit::Work);
    analysis_.budget().attempt({{Limit::Work, kAllowance}}, [&] {
      const FormulaTree formula = spelled(tail_formula(analysis_, time, timed), style);
      bool is_short = formula.text().size() <= kLongest;
      for (PartId id = 0; id <= formula.root; ++id)
        is_short &= (*formula.graph)[id].integer.bits() <= kMostBits;
      if (is_short) result_.tail_formula = formula;
    });
    result_.tail_variables = std::move(names);
    if (!result_.tail_formula)
      note("The tail as a formula is long, so it is left out. Ask mkc query for tail(t).");
  }

  Scalar scalar(const RationalFunction& mean) const { return analysis_.parameters().simplified(mean); }
  static Scalar scalar(const Ball& mean) { return mean; }

  template <class Number>
  void find_means() {
    MeanTau<Number> mean(analysis_);
    attempt("E[tau]", [&] { result_.expected_tau = scalar(mean.overall()); });
    attempt("E[tau] for each state", [&] {
      std::vector<Scalar> means;
      for (const Number& given : mean.given_the_end()) means.push_back(scalar(given));
      result_.expected_tau_given = std::move(means);
    });
  }

  /// The least t with t + 1 >= E[tau]/epsilon.
  Scalar markov_bound(const Scalar& mean) const {
    if (const Rational* exact = number_in(mean)) return -(-*exact / options_.epsilon).floor() - 1;
    // A ball that holds an integer is far more likely equal to it than just above.
    const Ball time = std::get<Ball>(mean) / Ball(options_.epsilon) - Ball(1);
    return rounded_up(time, time.lower());
  }

  void condition_on_path(const std::string& text) {
    Pipeline pipeline = analysis_.pipeline({});
    const Word path = pipeline.restrict_to(text);
    attempt("The conditional tau", [&] {
      const PathFunctions& functions = pipeline.rational();
      result_.conditions.push_back(
          {path, {}, conditional_tau(analysis_, functions.psi[0], functions.letters, options_.steps)});
    });
  }

  void condition_on_state(Vertex state) {
    if (!chain_.is_recurrent(state))
      return note("The state {} is transient, so no walk ends there.", analysis_.label(state));
    attempt("The conditional tau", [&] {
      if (!letters_) letters_ = analysis_.letter_field(false);
      if (psi_.empty()) psi_ = in_paths_form(analysis_, Route::Classes, *letters_).of_class[0];
      const PathsForm& own = psi_[chain_.components.position(state)];
      result_.conditions.push_back({{}, state, conditional_tau(analysis_, own, *letters_, options_.steps)});
    });
  }

  Target stationary_target() {
    if (in_floats_) return {{}, rounded_stationary(analysis_, kPrecisionOfMasses)};
    Target target{exact_stationary(analysis_)};
    for (const Rational& mass : target.exact) target.rounded.emplace_back(mass);
    return target;
  }

  void follow_distance() {
    begin_part("The distance");
    const std::vector<Vertex> starts = every_start(chain_, analysis_.budget());
    const std::optional<Rational> epsilon =
        chain_.classes[0].period == 1 ? std::optional(options_.epsilon) : std::nullopt;
    result_.distance = decay({chain_.transitions, starts, options_.steps, epsilon}, stationary_target(),
                             "distance", "mixing time");
  }

  /// Each eigenvalue r but 1 has |r|^t <= 2 d(t). In a reversible chain, d(t) is also at most the greatest
  /// such power over the least stationary probability.
  void follow_spectrum() {
    constexpr std::uint64_t kAllowance = 2'000'000'000;
    begin_part("The spectral gap");
    const Budget::Account own(analysis_.budget(), Limit::Work);
    std::optional<std::vector<RationalFunction>> masses;
    const bool is_done = analysis_.budget().attempt(
        {{Limit::Work, std::max(kAllowance, analysis_.budget().maximum(Limit::Work) / 50)}}, [&] {
          const ChainSpectrum spectrum = spectrum_of(analysis_, chain_);
          if (spectrum.gap && chain_.is_ergodic())
            masses = solve_reversible(chain_.transitions, analysis_.budget());
          result_.spectral_gap = spectrum.gap;
          result_.relaxation_time = spectrum.relaxation_time;
        });
    if (!is_done || !result_.relaxation_time) {
      if (chain_.size() > 1)
        note(
            "The bounds from the spectral gap are left out, as it is not quick to find. mkc spectrum tries "
            "for longer.");
      return;
    }
    const Ball time = ball_of(*result_.relaxation_time);
    if (in_floats_) {
      result_.spectral_gap = ball_of(*result_.spectral_gap);
      result_.relaxation_time = time;
    }
    // Each bound is rounded away from the mixing time.
    const Ball lower = max(time - Ball(1), Ball()) * max(-Ball(2 * options_.epsilon).log(), Ball());
    result_.spectral_lower_bound = rounded_up(lower, max(lower.lower(), Ball()));
    note(
        "The lower bound is (t_rel - 1) ln(1/(2 epsilon)), where t_rel is the relaxation time. It holds for "
        "any chain that converges.");
    if (!masses)
      return note("The gap gives no upper bound, since the chain is not {}.",
                  chain_.is_ergodic() ? "reversible" : "irreducible");
    const Rational least = std::ranges::min(*masses, {}, &RationalFunction::coefficient).coefficient() /
                           sum(*masses).coefficient();
    const Ball upper = time * -Ball(options_.epsilon * least).log();
    result_.spectral_upper_bound = rounded_up(upper, upper.upper());
    note(
        "The upper bound is t_rel ln(1/(epsilon m)), where m is the least stationary probability. It needs a "
        "reversible chain, which this is.");
  }

  /// Exact as far as that is cheap, and in floating point for the rest.
  Decay decay(const DistanceProblem& problem, const Target& target, std::string_view list,
              std::string_view time) {
    const auto exact =
        in_floats_ ? Distances<Rational>() : exact_distances(problem, target.exact, kExactAllowance);
    const bool has_list = exact.values.size() > problem.steps;
    const bool has_time = exact.time || !problem.epsilon;
    Decay result;
    if (exact.time) result.time = RationalFunction(static_cast<std::int64_t>(*exact.time));
    if (has_list) result.values.assign(exact.values.begin(), exact.values.end());
    analysis_.budget().plan().record(Method::Stepping, problem.chain.size(), [&] {
      return fmt::format("Followed the {} on {} from {}, {}.", list, counted(problem.chain.size(), "state"),
                         counted(problem.starts.size(), "start"),
                         has_list && has_time     ? "in exact steps"
                         : has_list || exact.time ? "in exact steps at first, and then in floating point"
                                                  : "in floating point");
    });
    if (has_list && has_time) return result;
    DistanceProblem rest = problem;
    if (has_list) rest.steps = 0;
    if (has_time) rest.epsilon.reset();
    Distances<Ball> rounded;
    if (!attempt(fmt::format("The {}", has_list ? time : list),
                 [&] { rounded = float_distances(rest, target.rounded, analysis_.budget()); }))
      return result;
    if (!has_list) result.values.assign(rounded.values.begin(), rounded.values.end());
    if (rounded.time && rounded.is_time_proven) {
      result.time = RationalFunction(static_cast<std::int64_t>(*rounded.time));
    } else if (rounded.time) {
      result.time = Ball::estimate(static_cast<double>(*rounded.time));
      note("The {} is an estimate: there, the {} is within its error of epsilon.", time, list);
    }
    if (!has_time && !rounded.time)
      note("The {} is left out: it is too costly to find exactly, and beyond floating point.", time);
    if (has_list && !rounded.time) return result;
    note("The {} computed in floating point{}.",
         has_list       ? fmt::format("{} is", time)
         : rounded.time ? fmt::format("{} and the {} are", list, time)
                        : fmt::format("{} is", list),
         in_floats_
             ? ""
             : fmt::format(", since exact steps would take over {} operations", grouped(kExactAllowance)));
    return result;
  }

  Analysis& analysis_;
  const MixingOptions& options_;
  const Chain& chain_;
  bool in_floats_;
  std::vector<Vertex> states_;  ///< Those of --state.
  std::optional<LetterField> letters_;
  std::vector<PathsForm> psi_;  ///< Of each recurrent state, in `letters_`.
  Mixing result_;
};

}  // namespace

Mixing mixing(Analysis& analysis, const MixingOptions& options) {
  return MixingAnalysis(analysis, options).run();
}

}  // namespace mkc
