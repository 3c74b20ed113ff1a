// A distribution steps forward from each start, or the matrix is squared. In balls, the stationary
// distribution is taken from each row before the squares, so that a tiny distance keeps its digits.

#include "runtime/markov/distance_at.h"

#include <fmt/format.h>

#include "runtime/markov/distance.h"
#include "runtime/markov/float_steps.h"
#include "runtime/markov/integer_steps.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// `excess` is a law less the stationary one.
template <class Number>
Number gauged(Gauge gauge, std::span<const Number> excess, std::span<const Number> stationary) {
  using std::max;
  Number result;
  for (std::size_t y = 0; y < excess.size(); ++y) {
    if (gauge == Gauge::TotalVariation) {
      result += excess[y].abs();
    } else if (!stationary[y].is_zero()) {
      result = max(result, -excess[y] / stationary[y]);
    }
  }
  return gauge == Gauge::TotalVariation ? result / Number(2) : result;
}

void record_distance(const Problem& problem, bool is_squared, std::string_view arithmetic) {
  problem.budget.plan().record(is_squared ? Method::Squaring : Method::Stepping, problem.chain.size(), [&] {
    return fmt::format(
        "{} {} for the distance from {}, {}.", is_squared ? "Squared the matrix of" : "Took steps on",
        counted(problem.chain.size(), "state"), counted(problem.starts.size(), "start"), arithmetic);
  });
}

/// Rows of integers over one denominator.
struct IntegerMatrix {
  Table<Rational> rows;
  Rational denominator = 1;
};

void pay_for_integers(const Problem& problem, double bits, double work) {
  problem.budget.check(Limit::Digits, work_units(bits * std::log10(2)),
                       "the exact distance grew past it; try --float");
  problem.budget.spend(Limit::Work, work_units(work), "the exact distance was being followed");
}

double integer_product_cost(double bits) {
  return 30 + 2 * std::pow(bits / 64, 1.6);
}

IntegerMatrix integer_product(const Problem& problem, const IntegerMatrix& a, const IntegerMatrix& b) {
  const std::size_t size = a.rows.size();
  IntegerMatrix result{Table<Rational>(size, std::vector<Rational>(size)), a.denominator * b.denominator};
  const auto bits = static_cast<double>(result.denominator.bits());
  pay_for_integers(problem, bits, std::pow(size + 2, 3) * integer_product_cost(bits / 2));
  Rational common = result.denominator;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t j = 0; j < size; ++j)
        IntegerSteps::add_product(result.rows[i][j], a.rows[i][k], b.rows[k][j]);
    }
    for (const Rational& entry : result.rows[i]) common = gcd(common, entry);
  }
  for (std::vector<Rational>& row : result.rows) {
    for (Rational& entry : row) entry = entry / common;
  }
  result.denominator = result.denominator / common;
  return result;
}

IntegerMatrix integer_power(const Problem& problem, const Cleared& weights, Rational exponent) {
  const Vertex size = problem.chain.size();
  IntegerMatrix square{Table<Rational>(size, std::vector<Rational>(size)), weights.denominator};
  for (Vertex from = 0; from < size; ++from) {
    for (const auto [to, weight] : problem.chain.edges(from))
      square.rows[from][to] = weights.numerators[weight];
  }
  std::optional<IntegerMatrix> power;
  for (;; square = integer_product(problem, square, square)) {
    if (!(exponent / 2).is_integer()) power = power ? integer_product(problem, *power, square) : square;
    exponent = (exponent / 2).floor();
    if (exponent.is_zero()) return power.value();
  }
}

Ball ball_around(const Ball& value) {
  return value;
}
Ball ball_around(long double value) {
  return Ball::around(value);
}

/// No term is negative, so counting the roundings bounds the error of each chance.
template <class Arithmetic>
Ball distance_by_steps(const Problem& problem, const SteppingChain& chain, Gauge gauge, const Rational& mean,
                       std::span<const Ball> stationary) {
  using Real = typename Arithmetic::Value;
  const std::int64_t bits = problem.precision.working_bits() + 64;
  const auto entries = static_cast<double>(chain.graph.edge_count() + chain.graph.size());
  const double each_step = static_cast<double>(problem.starts.size()) * entries * Arithmetic::cost(bits);
  problem.budget.foresee(mean.to_double() * each_step,
                         [] { return "the time that was asked for is too long"; });
  std::vector<Real> weights;
  for (const RationalFunction& weight : chain.graph.weights().all())
    weights.push_back(weight.is_number() ? Arithmetic::of(Ball(weight.coefficient(), bits)) : Real());

  double least = 0;
  for (const Ball& mass : stationary) least = mass.is_zero() ? least : std::min(least, mass.log2_size());
  const Ball negligible = Ball(1).shifted((gauge == Gauge::Separation ? std::lround(least) : 0) - bits);
  StepCount count(mean, problem.time, bits);
  // The chances of the numbers of steps, from the first that counts.
  std::vector<Real> chances;
  std::size_t steps = 0;
  for (;; count.advance(), ++steps) {
    pay_for_steps(problem, 1, each_step + 200);
    if (const Real chance = Arithmetic::of(count.chance()); !chances.empty() || !Arithmetic::is_zero(chance))
      chances.push_back(chance);
    if ((negligible - count.beyond()).sign() > 0) break;
  }
  const auto last = static_cast<double>(steps);
  const Ball factor = Arithmetic::enclosed(Arithmetic::of(Ball(1)), chain.roundings(last), 0).with_bits(bits);
  const Ball error =
      Arithmetic::enclosed(Real(), 0, 4 * (last + 1) * (entries + last + 1)).widened(count.beyond());

  Ball worst;
  for (const Vertex start : problem.starts) {
    pay_for_steps(problem, chain.graph.size(), 5 * ball_cost(bits));
    Steps<Arithmetic> walk(chain.graph, weights, Direction::Forward,
                           dense(Sparse<Real>{{start, Arithmetic::of(Ball(1))}}, chain.graph.size()));
    std::vector<Real> law(chain.graph.size());
    for (std::size_t left = steps + 1; left > 0; --left) {
      for (Vertex y = 0; left <= chances.size() && y < law.size(); ++y)
        Arithmetic::add_product(law[y], walk.now()[y], chances[chances.size() - left]);
      if (left > 1) walk.advance();
    }
    std::vector<Ball> excess;
    for (Vertex y = 0; y < law.size(); ++y)
      excess.push_back(ball_around(law[y]) * factor + error - stationary[y]);
    worst = max(worst, gauged<Ball>(gauge, excess, stationary));
  }
  return worst;
}

Ball distance_by_squares(const Problem& problem, Gauge gauge, const Rational& time, std::int64_t squares,
                         std::span<const Ball> stationary) {
  const std::int64_t bits = bits_for_squares(problem.precision, 2 * squares);
  const bool is_discrete = problem.time == Time::Discrete;
  const Rational leaps = is_discrete ? time : Rational(2).pow(squares);
  BallMatrix matrix(stationary.size(), std::vector<Ball>(stationary.size()));
  for (Vertex from = 0; from < problem.chain.size(); ++from) {
    problem.chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      if (!is_discrete && to == from) return;
      matrix[from][to] = Ball(weight.coefficient() * time / leaps, bits);
      if (!is_discrete) matrix[from][from] += -matrix[from][to];
    });
  }
  if (!is_discrete) matrix = matrix_exponential(matrix, bits);
  for (std::vector<Ball>& row : matrix) {
    for (std::size_t y = 0; y < row.size(); ++y) row[y] += -stationary[y];
  }
  matrix = matrix_power(matrix, leaps, bits);
  Ball worst;
  for (const Vertex start : problem.starts)
    worst = max(worst, gauged<Ball>(gauge, matrix[start], stationary));
  return worst;
}

}  // namespace

Rational distance_at(const Problem& problem, Gauge gauge, const Rational& time,
                     std::span<const Rational> stationary) {
  const WeightedGraph& chain = problem.chain;
  const std::uint64_t most_bits = 4 * problem.budget.maximum(Limit::Digits);
  const Cleared weights(chain.weights().all(), std::mem_fn(&RationalFunction::coefficient), most_bits);
  const Cleared target(stationary, std::identity(), most_bits);
  pay_for_integers(problem, static_cast<double>(std::max(weights.denominator, target.denominator).bits()), 0);
  const auto starts = static_cast<double>(problem.starts.size());
  const auto each_step = static_cast<double>(weights.denominator.bits());
  const double bits = time.to_double() * std::max(Ball(weights.denominator).log2_size(), 0.);
  const double by_steps = time.to_double() * starts * static_cast<double>(chain.edge_count() + chain.size()) *
                          (30 + bits / 64 * (1 + each_step / 64));
  const double by_squares = std::pow(chain.size() + 2, 3) *
                            (3 * integer_product_cost(bits / 2) + 60 * static_cast<double>(time.bits()));
  // So many steps are hopeless unless the powers cancel, which only the squares notice.
  const bool is_squared = problem.budget.plan().allows(Method::Squaring) && !time.is_zero() &&
                          (by_squares < by_steps || (time > 1'000'000 && chain.size() < 500));
  const IntegerMatrix power = is_squared ? integer_power(problem, weights, time) : IntegerMatrix();
  if (!is_squared) pay_for_integers(problem, bits, by_steps);
  const Rational scale = is_squared ? power.denominator : weights.denominator.pow(time.to_int64().value());
  pay_for_integers(problem, 0,
                   starts * chain.size() * 10 *
                       integer_product_cost(static_cast<double>(scale.bits() + target.denominator.bits())));
  Rational worst;
  for (const Vertex start : problem.starts) {
    Steps<IntegerSteps> walk(
        chain, weights.numerators, Direction::Forward,
        is_squared ? power.rows[start] : dense(Sparse<Rational>{{start, 1}}, chain.size()));
    for (std::int64_t step = 0; !is_squared && step < time; ++step) walk.advance();
    std::vector<Rational>& excess = walk.now();
    for (Vertex y = 0; y < chain.size(); ++y)
      excess[y] = excess[y] * target.denominator - target.numerators[y] * scale;
    worst = std::max(worst, gauged<Rational>(gauge, excess, target.numerators));
  }
  record_distance(problem, is_squared, "exactly");
  return worst / (gauge == Gauge::TotalVariation ? scale * target.denominator : scale);
}

Ball distance_at(const Problem& problem, Gauge gauge, const Rational& time,
                 const std::function<std::vector<Ball>(Precision)>& stationary) {
  const SteppingChain chain(problem);
  const Rational mean = time * chain.clock;
  const WalkSize size = chain.walk_size(mean, problem.time, problem.starts.size(), 1);
  const auto choice = [&](Precision precision) {
    return time.is_zero() ? Stepping::Balls : choose_stepping(size, precision, problem.budget);
  };
  const auto by = [&](Stepping stepping, Precision precision) {
    Problem own = problem;
    own.precision = precision;
    record_distance(problem, stepping == Stepping::Squaring, "in floats with proven bounds");
    if (stepping == Stepping::Squaring) {
      const auto bits = static_cast<double>(bits_for_squares(precision, 2 * size.squares));
      return distance_by_squares(own, gauge, time, size.squares, stationary({bits}));
    }
    return (stepping == Stepping::Doubles ? distance_by_steps<NativeSteps<double>>
            : stepping == Stepping::LongDoubles
                ? distance_by_steps<NativeSteps<long double>>
                : distance_by_steps<BallSteps>)(own, chain, gauge, mean, stationary({precision.bits + 4}));
  };
  // The error of steps is absolute, so a small distance takes more bits.
  Ball distance = by(choice(problem.precision), problem.precision);
  const std::uint64_t allowance = work_units(allowance_for_bits(problem.budget));
  double bits = problem.precision.bits;
  for (int round = 0; round < 4 && distance.accurate_bits() < problem.precision.bits; ++round) {
    bits =
        distance.sign() == 0 ? 3 * bits : std::max(bits, problem.precision.bits - distance.log2_size()) + 4;
    const Stepping stepping = choice({bits});
    if (!problem.budget.attempt({{Limit::Work, allowance}}, [&] { distance = by(stepping, {bits}); })) break;
  }
  // These bounds are rougher, but they decay with the distance.
  if (distance.accurate_bits() < 20 && gauge == Gauge::TotalVariation && problem.time == Time::Discrete &&
      time < 1'000'000) {
    problem.budget.attempt({}, [&] {
      const DistanceProblem list{problem.chain, problem.starts, static_cast<std::uint32_t>(*time.to_int64())};
      const Ball last =
          float_distances(list, stationary({Precision::kMachineBits}), problem.budget).values.back();
      if (last.is_proven() && (distance.radius() - last.radius()).sign() > 0) distance = last;
    });
  }
  return distance;
}

}  // namespace mkc
