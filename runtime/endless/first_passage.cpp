// A(z) = down + local z + up z^2 is (up z + local + up G)(z - G). The roots of its determinant that lie
// inside the unit circle are the eigenvalues of G, and so are those on it if their class comes back. So where
// a column b/d of the inverse of A has such poles, G b = z b modulo that part of d. Enough such equations
// give G.

#include "runtime/endless/first_passage.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

/// Finds G from vectors and their images. G x depends only on `down` x, so as many suffice as that has rank.
class KnownImages {
 public:
  KnownImages(const Rows& down, Budget& budget) : down_(down), budget_(budget) {
    const Rows columns = transposed(down);
    for (Vertex phase = 0; phase < columns.size(); ++phase) {
      if (columns[phase].empty()) continue;
      Pair& pair = wanted_[phase] = {Exacts(down.size()), Exacts(down.size())};
      for (const auto& [from, rate] : columns[phase]) pair.fall[from] = rate;
    }
  }

  bool is_complete() const {
    return std::ranges::all_of(wanted_, [](const auto& own) { return are_zero(own.second.fall); });
  }

  void add(const Exacts& vector, Exacts image) {
    Pair pair{down_ * vector, std::move(image)};
    for (const auto& [place, earlier] : basis_) clear(pair, place, earlier);
    const auto first = std::ranges::find_if_not(pair.fall, &Exact::is_zero);
    if (first == pair.fall.end()) return;
    const auto place = static_cast<Vertex>(first - pair.fall.begin());
    const Exact scale = first->inverse();
    for (Exacts* half : {&pair.fall, &pair.image}) {
      for (Exact& value : *half) value = value * scale;
    }
    for (auto& [phase, own] : wanted_) clear(own, place, pair);
    basis_.emplace_back(place, std::move(pair));
  }

  Rows matrix() const {
    Rows rows(down_.size());
    for (const auto& [phase, pair] : wanted_) {
      for (Vertex from = 0; from < rows.size(); ++from) {
        if (!pair.image[from].is_zero()) rows[from][phase] = -pair.image[from];
      }
    }
    return rows;
  }

 private:
  struct Pair {
    Exacts fall;
    Exacts image;
  };

  void clear(Pair& pair, Vertex place, const Pair& by) {
    const Exact multiple = -pair.fall[place];
    for (std::size_t i = 0; i < pair.fall.size() && !multiple.is_zero(); ++i) {
      pair.fall[i] += multiple * by.fall[i];
      (pair.image[i] += multiple * by.image[i]).charge(budget_);
    }
  }

  const Rows& down_;
  Budget& budget_;
  std::vector<std::pair<Vertex, Pair>> basis_;
  std::map<Vertex, Pair>
      wanted_;  ///< What is left of each column of `down`, and minus the image of the rest.
};

bool comes_back(const OpenTail::Class& own, int drift) {
  return own.is_closed && drift <= 0;
}

/// Finds G. With `is_dual` it finds the transpose of R = up (-local - up G)^-1, which solves the same
/// equation for the transposed rates with up and down exchanged. Then each closed class must drift down.
class LeastSolution {
 public:
  LeastSolution(const OpenTail& tail, const LevelRates& rates, std::span<const int> drifts, bool is_dual,
                const Case& known, InnerRoots& roots)
      : tail_(tail),
        rates_(rates),
        drifts_(drifts),
        is_dual_(is_dual),
        known_(known),
        roots_(roots),
        wide_(wider(known.field())),
        z_(last_variable(wide_)),
        images_(rates.down, known.problem.budget) {}

  Rows find() {
    if (!is_dual_ && surely_falls()) {
      Exacts ones;
      for (Vertex phase = 0; phase < tail_.size(); ++phase) ones.emplace_back(tail_.is_open(phase) ? 1 : 0);
      images_.add(ones, ones);
    }
    if (!images_.is_complete()) add_poles();
    ensure(images_.is_complete(), "the roots inside the circle give the first passage");
    return images_.matrix();
  }

 private:
  bool surely_falls() const {
    const auto stays_open = [&](const std::vector<Tail::Move>& moves) {
      return std::ranges::all_of(moves, [&](const Tail::Move& move) { return tail_.is_open(move.to); });
    };
    return tail_.leak.is_zero() && tail_.jumps.empty() && std::ranges::count(drifts_, 1) == 0 &&
           std::ranges::all_of(tail_.moves, stays_open);
  }

  /// A(z), on `phases`, which are in increasing order.
  Rows kernel_on(const std::vector<Vertex>& phases) const {
    Rows rows(phases.size());
    std::int64_t power = 0;
    for (const Rows* rates : {&rates_.down, &rates_.local, &rates_.up}) {
      for (Vertex row = 0; row < phases.size(); ++row) {
        for (const auto& [to, rate] : (*rates)[phases[row]]) {
          const auto place = std::ranges::lower_bound(phases, to);
          if (place != phases.end() && *place == to)
            rows[row][place - phases.begin()] += moved(rate.rational(), wide_) * z_.pow(power);
        }
      }
      ++power;
    }
    return rows;
  }

  /// Only a closed class has roots on the circle, and they are those of 1 to its period.
  bool is_on_circle(const RationalFunction& factor, const OpenTail::Class& own) const {
    return own.is_closed && factors_in((z_.pow(own.period) - 1) / factor, last_of(wide_), true).empty();
  }

  void add_poles() {
    Budget& budget = known_.problem.budget;
    roots_.count({{z_, 1}}, 1);
    std::vector<std::pair<std::size_t, std::size_t>> columns;
    for (std::size_t i = 0; i < tail_.classes.size(); ++i) {
      const OpenTail::Class& own = tail_.classes[i];
      auto factors =
          factors_in(Equations(kernel_on(own.phases), budget).determinant().rational(), last_of(wide_));
      std::erase_if(factors, [&](const auto& factor) { return is_on_circle(factor.first, own); });
      roots_.count(std::move(factors), std::ssize(own.phases) - (has_circle(i) ? own.period : 0));
      for (std::size_t place = 0; place < own.phases.size(); ++place) columns.emplace_back(place, i);
    }
    std::vector<Vertex> all(tail_.size());
    std::iota(all.begin(), all.end(), 0);
    const Equations kernel(kernel_on(all), budget);
    const auto add = [&](Vertex phase, std::optional<std::size_t> place_of_class) {
      if (images_.is_complete()) return;
      Exacts unit(tail_.size());
      unit[phase] = 1;
      add_column(kernel.solve(unit), place_of_class);
    };
    // One column of each class mostly suffices.
    std::ranges::sort(columns);
    for (const auto& [place, i] : columns) {
      add(tail_.classes[i].phases[place], i);
      if (place > 0 || i + 1 < tail_.classes.size()) continue;
      for (const Vertex phase : all) {
        if (!tail_.is_open(phase)) add(phase, {});
      }
    }
  }

  /// Whether the roots on the circle of a class are eigenvalues of the solution.
  bool has_circle(std::size_t i) const { return !is_dual_ && comes_back(tail_.classes[i], drifts_[i]); }

  void add_column(const Exacts& column, std::optional<std::size_t> place_of_class) {
    std::map<FactorId, std::int64_t> poles;
    for (const Exact& entry : column) {
      for (const auto& [factor, exponent] : factors_in(entry.rational(), last_of(wide_), true)) {
        std::int64_t& order = poles[factor.powers()[0].factor];
        order = std::max(order, -exponent);
      }
    }
    Powers powers;
    for (const auto& [factor, order] : poles) powers.push_back({factor, order});
    const RationalFunction denominator = RationalFunction::product_of(wide_, powers);
    std::vector<Exacts> numerators;
    for (const Exact& entry : column) {
      const Univariate own = coefficients_of(entry.rational() * denominator, wide_);
      numerators.emplace_back(own.begin(), own.end());
    }
    for (const auto& [id, order] : poles) {
      if (images_.is_complete()) return;
      const RationalFunction factor = RationalFunction::product_of(wide_, {{id, 1}});
      Exacts modulus{1};
      if (std::ranges::none_of(tail_.classes, [&](const auto& own) { return is_on_circle(factor, own); })) {
        for (std::int64_t i = 0; i < order; ++i) modulus = product_of(modulus, roots_.part_of(factor));
      } else if (place_of_class && has_circle(*place_of_class)) {
        const Univariate own = coefficients_of(factor, wide_);
        modulus = made_monic({own.begin(), own.end()});
      }
      if (modulus.size() > 1) add_remainders(numerators, modulus);
    }
  }

  void add_remainders(const std::vector<Exacts>& numerators, const Exacts& modulus) {
    std::vector<Exacts> vectors(modulus.size() - 1, Exacts(tail_.size()));
    std::vector<Exacts> images = vectors;
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      Exacts rest = numerators[phase];
      for (std::vector<Exacts>* table : {&vectors, &images}) {
        divide(rest, modulus);
        for (std::size_t k = 0; k < rest.size(); ++k) (*table)[k][phase] = rest[k];
        rest.insert(rest.begin(), 0);
      }
    }
    for (std::size_t k = 0; k < vectors.size() && !images_.is_complete(); ++k)
      images_.add(vectors[k], images[k]);
  }

  const OpenTail& tail_;
  const LevelRates& rates_;
  std::span<const int> drifts_;
  bool is_dual_;
  const Case& known_;
  InnerRoots& roots_;
  FieldPointer wide_;
  RationalFunction z_;
  KnownImages images_;
};

/// At least its rank.
std::ptrdiff_t rank_bound(const Rows& rows) {
  const auto used = [](const Rows& own) {
    return std::ranges::count_if(own, [](const auto& row) { return !row.empty(); });
  };
  return std::min(used(rows), used(transposed(rows)));
}

/// G is (-local - R down)^-1 down.
Rows passage_by_dual(const OpenTail& tail, const LevelRates& rates, std::span<const int> drifts,
                     const Case& known, InnerRoots& roots) {
  LevelRates dual = rates;
  dual.down = transposed(rates.up);
  dual.local = transposed(rates.local);
  dual.up = transposed(rates.down);
  Rows level = rates.local;
  add_product(level, transposed(LeastSolution(tail, dual, drifts, true, known, roots).find()), rates.down,
              known.problem.budget);
  const Equations equations(std::move(level), known.problem.budget);
  Rows passage(tail.size());
  for (Vertex to = 0; to < tail.size(); ++to) {
    if (dual.up[to].empty()) continue;
    Exacts falls(tail.size());
    for (const auto& [from, rate] : dual.up[to]) falls[from] = -rate;
    const Exacts chances = equations.solve(falls);
    for (Vertex from = 0; from < tail.size(); ++from) {
      if (!chances[from].is_zero()) passage[from][to] = chances[from];
    }
  }
  return passage;
}

void test_equation(const Rows& passage, const LevelRates& rates, Budget& budget) {
  Rows level = rates.local;
  add_product(level, rates.up, passage, budget);
  Rows error = rates.down;
  add_product(error, level, passage, budget);
  for (const auto& row : error) {
    for (const auto& [to, value] : row) ensure(value.is_zero(), "the first passage meets its equation");
  }
}

/// A solution that consists of chances is the least, unless it brings back a class that drifts away.
void test_chances(const Rows& passage, const OpenTail& tail, std::span<const int> drifts, const Case& known) {
  Exacts losses;
  for (const auto& row : passage) {
    Exact& loss = losses.emplace_back(1);
    for (const auto& [to, value] : row) loss -= value;
  }
  for (std::size_t i = 0; i < tail.classes.size(); ++i) {
    const auto is_kept = [&](Vertex phase) { return losses[phase].is_zero(); };
    ensure(!tail.classes[i].is_closed ||
               std::ranges::all_of(tail.classes[i].phases, is_kept) == comes_back(tail.classes[i], drifts[i]),
           "a class comes back just if its drift says so");
  }
  const auto& samples = known.problem.domain.samples(known.field());
  if (samples.empty()) return;
  try {
    // A negative discount gives no chances.
    if (RationalPoint(samples[0])(tail.leak).sign() < 0) return;
    std::map<std::size_t, Ball> roots;
    for (Vertex phase = 0; phase < tail.size(); ++phase) {
      ensure(losses[phase].at(samples[0], roots).sign() >= 0,
             "the chances of a first passage sum to at most 1");
      for (const auto& [to, value] : passage[phase])
        ensure(value.at(samples[0], roots).sign() >= 0, "the chances of a first passage are not negative");
    }
  } catch (const DivisionByZero&) {
    return;  // A formula with roots may have a gap where its conjugate has a pole.
  }
}

}  // namespace

LevelRates::LevelRates(const OpenTail& tail) : down(tail.size()), local(tail.size()), up(tail.size()) {
  for (Vertex phase = 0; phase < tail.size(); ++phase) {
    local[phase][phase] = tail.is_open(phase) ? -tail.leak : -1;
    for (const Tail::Move& move : tail.moves[phase]) {
      (move.step < 0 ? down : move.step > 0 ? up : local)[phase][move.to] += move.weight;
      local[phase][phase] -= move.weight;
    }
  }
  for (const Tail::Link& jump : tail.jumps) local[jump.phase][jump.phase] -= jump.weight;
}

Rows first_passage(const OpenTail& tail, const LevelRates& rates, std::span<const int> drifts,
                   const Case& known, InnerRoots& roots) {
  // The work and the length of the numbers grow with the rank.
  bool is_dual = rank_bound(rates.up) < rank_bound(rates.down) && rank_bound(rates.down) > 1;
  for (std::size_t i = 0; i < drifts.size(); ++i)
    is_dual = is_dual && (!tail.classes[i].is_closed || drifts[i] < 0);
  Rows passage = is_dual ? passage_by_dual(tail, rates, drifts, known, roots)
                         : LeastSolution(tail, rates, drifts, false, known, roots).find();
  test_equation(passage, rates, known.problem.budget);
  test_chances(passage, tail, drifts, known);
  return passage;
}

void add_product(Rows& total, const Rows& a, const Rows& b, Budget& budget) {
  for (Vertex row = 0; row < a.size(); ++row) {
    for (const auto& [middle, left] : a[row]) {
      for (const auto& [column, right] : b[middle]) (total[row][column] += left * right).charge(budget);
    }
  }
}

}  // namespace mkc::tails
