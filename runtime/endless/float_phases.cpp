// A tail whose levels are alike, in balls. G has the chances of the phase in which a walk first comes one
// level lower. The graph and the exact drifts say what is 0, 1 or infinite, so no ball has to.

#include <algorithm>
#include <map>

#include "runtime/endless/level_series.h"
#include "runtime/endless/reduction_in_floats.h"

namespace mkc {
namespace {

class RepeatingInFloats final : public FloatTail {
 public:
  explicit RepeatingInFloats(const TailInFloats& part)
      : part_(part), size_(part.tail().phases), matrices_{part.bits, part.problem.budget} {
    part.problem.budget.foresee(1e3 * size_ * size_ * ball_cost(part.bits),
                                [] { return std::string("the endless part has too many phases"); });
    read_weights();
    BallMatrix descents = possible_descents();
    classify(descents);
    if (!is_forced(descents))
      descents = descents_by_reduction({up_, level_, down_, descents, rising_, is_sure_}, matrices_,
                                       part.limit_bits());
    onward_ = level_ + up_ + times(up_, descents);
    descents_.push_back(std::move(descents));
  }

  std::vector<Sparse<Ball>> ends(std::uint64_t order) override {
    if (leavings_.empty())
      leavings_.push_back(times(matrices_.star_towards(onward_, rows_in_use(jumps_)), jumps_));
    while (leavings_.size() <= order) add_order();
    std::vector<Sparse<Ball>> rows(size_);
    for (Vertex from = 0; from < size_; ++from) {
      Ball rest(1);
      const auto add = [&](Vertex state, const Ball& value) {
        if (value.is_zero()) return;
        rows[from].emplace_back(state, value);
        rest += -value;
      };
      for (Vertex to = 0; to < size_; ++to) add(part_.tail().below[to], descents_[order][from][to]);
      for (std::size_t j = 0; j < targets_.size(); ++j) add(targets_[j], leavings_[order][from][j]);
      if (order == 0 && may_be_lost_[from]) rows[from].emplace_back(part_.miss(), rest);
    }
    return rows;
  }

  // What is earned from the level 1 + x until the walk is lower is a polynomial v(x). With W for `onward_`,
  // v(x) = hold r(1 + x) + W v(x) + up (v(x + 1) - v(x)), which gives its coefficients from the highest down.
  std::vector<Earning> earnings(const std::vector<RationalFunction>& reward) override {
    std::vector<std::vector<Rational>> polynomials;
    std::size_t count = 0;
    std::vector<bool> earns;
    for (Vertex phase = 0; phase < size_; ++phase) {
      polynomials.push_back(hold_[phase][phase].is_zero() ? std::vector<Rational>()
                                                          : about_one(reward[phase]));
      count = std::max(count, polynomials.back().size());
      earns.push_back(!polynomials.back().empty());
    }
    std::vector<Earning> result = divergences(polynomials);
    if (count == 0) return result;
    for (Vertex phase = 0; phase < size_; ++phase) earns[phase] = earns[phase] && !diverges(result[phase]);
    std::vector<bool> is_infinite;
    for (const Earning& earning : result) is_infinite.push_back(diverges(earning));
    const BallMatrix visits = matrices_.star_towards(without_rows(onward_, is_infinite), earns);
    std::vector<BallMatrix> higher(count, zero_matrix(size_, 1));
    for (std::size_t degree = count; degree-- > 0;) {
      BallMatrix own = zero_matrix(size_, 1);
      for (Vertex phase = 0; phase < size_; ++phase) {
        if (degree < polynomials[phase].size()) own[phase][0] = ball(polynomials[phase][degree]);
      }
      const BallMatrix found =
          times(visits, without_rows(times(hold_, own) + times(up_, higher[degree]), is_infinite));
      Rational binomial = 1;
      for (std::size_t lower = 0; lower < degree; ++lower) {
        higher[lower] = higher[lower] + times(found, {{ball(binomial)}});
        binomial =
            binomial * static_cast<std::int64_t>(degree - lower) / static_cast<std::int64_t>(lower + 1);
      }
      for (Vertex phase = 0; degree == 0 && phase < size_; ++phase) result[phase].value = found[phase][0];
    }
    return result;
  }

 private:
  static bool diverges(const Earning& earning) { return earning.rises || earning.falls; }
  Ball ball(const Rational& number) const { return Ball(number, part_.bits); }
  BallMatrix times(const BallMatrix& a, const BallMatrix& b) const { return matrices_.times(a, b); }

  /// The coefficients of `polynomial` at 1 + x.
  std::vector<Rational> about_one(const RationalFunction& polynomial) const {
    if (polynomial.is_zero()) return {};
    if (polynomial.is_number()) return {polynomial.coefficient()};
    std::vector<Rational> numbers;
    for (const RationalFunction& coefficient : coefficients_of(polynomial, wider(part_.problem.chain.field)))
      numbers.push_back(number_in(coefficient));
    return coefficients_about(std::move(numbers), 1);
  }

  /// Loops play no part. A phase in which the walk stops has one jump, which takes no time.
  void read_weights() {
    const Tail& tail = part_.tail();
    std::vector<Tail::Link> jumps;
    std::vector<Rational> totals(size_);
    for (Vertex phase = 0; phase < size_; ++phase) {
      const Mark mark = part_.mark(phase);
      if (mark != Mark::Open) jumps.push_back({phase, mark == Mark::Goal ? part_.goal() : part_.miss(), 1});
      if (mark == Mark::Open && !part_.leak.is_zero()) jumps.push_back({phase, part_.miss(), part_.leak});
    }
    for (const Tail::Link& jump : tail.jumps) {
      if (part_.mark(jump.phase) == Mark::Open) jumps.push_back(jump);
    }
    std::map<Vertex, std::size_t> column_of{{part_.miss(), 0}};
    targets_ = {part_.miss()};
    for (const Tail::Link& jump : jumps) {
      totals[jump.phase] += number_in(jump.weight);
      if (column_of.emplace(jump.state, targets_.size()).second) targets_.push_back(jump.state);
    }
    for (const Tail::Move& move : tail.moves) {
      if (part_.mark(move.from) != Mark::Open || (move.step == 0 && move.from == move.to)) continue;
      totals[move.from] += number_in(move.weight);
      moves_.push_back(move);
    }
    up_ = level_ = down_ = hold_ = zero_matrix(size_, size_);
    jumps_ = zero_matrix(size_, targets_.size());
    for (const Tail::Link& jump : jumps)
      jumps_[jump.phase][column_of[jump.state]] += ball(jump.weight.coefficient() / totals[jump.phase]);
    for (const Tail::Move& move : moves_) {
      BallMatrix& matrix = move.step > 0 ? up_ : move.step < 0 ? down_ : level_;
      matrix[move.from][move.to] += ball(move.weight.coefficient() / totals[move.from]);
    }
    for (Vertex phase = 0; phase < size_; ++phase) {
      if (part_.mark(phase) == Mark::Open)
        hold_[phase][phase] = ball(totals[phase].is_zero() ? 1 : 1 / totals[phase]);
    }
  }

  /// It has 1 where G is not 0. G is the least solution of G = down + F G, where F = level + up G.
  BallMatrix possible_descents() const {
    std::vector<std::vector<bool>> descends(size_, std::vector<bool>(size_));
    std::vector<std::vector<bool>> returns = descends;  // F, by columns.
    std::vector<std::vector<Vertex>> climbers(size_);
    std::vector<std::pair<Vertex, Vertex>> stack;
    BallMatrix result = zero_matrix(size_, size_);
    const auto add = [&](Vertex from, Vertex to) {
      if (descends[from][to]) return;
      descends[from][to] = true;
      result[from][to] = ball(1);
      stack.emplace_back(from, to);
    };
    for (const Tail::Move& move : moves_) {
      if (move.step < 0) add(move.from, move.to);
      if (move.step == 0) returns[move.to][move.from] = true;
      if (move.step > 0) climbers[move.to].push_back(move.from);
    }
    while (!stack.empty()) {
      const auto [from, to] = stack.back();
      stack.pop_back();
      part_.problem.budget.spend(Limit::Work, 4 * std::uint64_t{size_}, "the phases were being searched");
      for (Vertex before = 0; before < size_; ++before) {
        if (returns[from][before]) add(before, to);
      }
      for (const Vertex before : climbers[from]) {
        if (returns[to][before]) continue;
        returns[to][before] = true;
        for (Vertex end = 0; end < size_; ++end) {
          if (descends[to][end]) add(before, end);
        }
      }
    }
    return result;
  }

  /// The sign of the mean step in a closed class of phases.
  int drift_of(const Components& classes, std::uint32_t own) const {
    const std::size_t count = classes.members(own).size();
    WeightedGraph graph;
    std::vector<std::vector<WeightedGraph::Edge>> edges(count);
    std::vector<RationalFunction> steps(count);
    for (const Tail::Move& move : moves_) {
      if (classes.of(move.from) != own) continue;
      const Vertex from = classes.position(move.from);
      edges[from].push_back({classes.position(move.to), graph.weights().intern(move.weight)});
      steps[from] = steps[from] + move.weight * std::int64_t{move.step};
    }
    for (std::vector<WeightedGraph::Edge>& row : edges) graph.add_vertex(row);
    const std::vector<RationalFunction> masses =
        count == 1 ? std::vector<RationalFunction>{1}
                   : stationary_masses<RationalFunction>(graph, {}, part_.problem.budget);
    Rational drift;
    for (std::size_t i = 0; i < count; ++i) drift += masses[i].coefficient() * steps[i].coefficient();
    return drift.sign();
  }

  /// Finds where a stay has no finite mean, or no end. That is in a closed class of phases, where the walk
  /// either cannot come lower, or can climb round a cycle and does not drift down.
  void classify(const BallMatrix& descents) {
    const BallMatrix any_move = up_ + level_ + down_;
    const BallMatrix onward = level_ + up_ + times(up_, descents);
    const Components classes(entries_in(any_move));
    const Components cycles(entries_in(onward));
    const std::vector<bool> may_jump = leading_to(any_move, rows_in_use(jumps_));
    const std::vector<bool> may_descend = rows_in_use(descents);
    std::vector<bool> climbs(cycles.count());
    for (const Tail::Move& move : moves_) {
      if (move.step > 0 && cycles.of(move.from) == cycles.of(move.to)) climbs[cycles.of(move.from)] = true;
    }
    lasts_ = is_confined_ = may_be_lost_ = std::vector<bool>(size_);
    for (const std::uint32_t own : classes.closed()) {
      const std::span<const Vertex> members = classes.members(own);
      if (may_jump[members[0]]) continue;
      const auto is_climbing = [&](Vertex phase) -> bool { return climbs[cycles.of(phase)]; };
      const bool is_free = std::ranges::any_of(members, is_climbing);
      const int drift = is_free ? drift_of(classes, own) : -1;
      if (drift > 0) rising_.emplace_back(members.begin(), members.end());
      for (const Vertex phase : members) {
        is_confined_[phase] = !is_free;
        lasts_[phase] = !may_descend[phase] || (is_climbing(phase) && drift >= 0);
        may_be_lost_[phase] = !may_descend[phase] || (is_climbing(phase) && drift > 0);
      }
    }
    may_be_lost_ = leading_to(onward, may_be_lost_);
    may_jump_ = leading_to(onward, rows_in_use(jumps_));
    is_sure_ = leading_to(any_move, may_be_lost_);
    for (Vertex phase = 0; phase < size_; ++phase) is_sure_[phase] = !is_sure_[phase] && !may_jump[phase];
  }

  /// Whether each row of G is 0, or has one entry that is 1.
  bool is_forced(const BallMatrix& descents) const {
    const PhaseLists lists = entries_in(descents);
    for (Vertex phase = 0; phase < size_; ++phase) {
      if (lists.lists[phase].size() > (may_be_lost_[phase] || may_jump_[phase] ? 0U : 1U)) return false;
    }
    return true;
  }

  /// A reward diverges where a stay may last, and meet it again and again.
  std::vector<Earning> divergences(const std::vector<std::vector<Rational>>& polynomials) const {
    std::vector<Earning> result(size_);
    for (const int sign : {1, -1}) {
      const auto has_sign = [&](const Rational& number) { return number.sign() == sign; };
      std::vector<bool> marked;
      for (Vertex phase = 0; phase < size_; ++phase) {
        const std::vector<Rational>& own = polynomials[phase];
        // A walk that is confined to a few levels sees more than the leading term.
        marked.push_back(!own.empty() &&
                         (is_confined_[phase] ? own[0].is_zero() || std::ranges::any_of(own, has_sign)
                                              : has_sign(own.back())));
      }
      marked = leading_to(onward_, marked);
      for (Vertex phase = 0; phase < size_; ++phase) marked[phase] = marked[phase] && lasts_[phase];
      marked = leading_to(onward_, marked);
      for (Vertex phase = 0; phase < size_; ++phase)
        (sign > 0 ? result[phase].rises : result[phase].falls) = marked[phase];
    }
    return result;
  }

  /// The next Taylor coefficients in t, where each path counts exp(tT). Then G = t hold G + down + level G +
  /// up G^2, and the chances to jump are H = t hold H + jumps + (level + up + up G) H.
  void add_order() {
    const std::size_t order = descents_.size();
    const std::vector<bool> is_slow = leading_to(onward_, lasts_);
    const BallMatrix up = without_rows(up_, is_slow);
    const BallMatrix hold = without_rows(hold_, is_slow);
    const BallMatrix visits = matrices_.star(without_rows(level_, is_slow) + times(up, descents_[0]));
    BallMatrix known = times(hold, descents_.back());
    for (std::size_t i = 1; i < order; ++i)
      known = known + times(up, times(descents_[i], descents_[order - i]));
    descents_.push_back(sum_between(times(visits, up), times(visits, known), descents_[0]));
    known = times(hold, leavings_.back());
    for (std::size_t i = 1; i <= order; ++i)
      known = known + times(up, times(descents_[i], leavings_[order - i]));
    leavings_.push_back(times(matrices_.star(without_rows(onward_, is_slow)), known));
  }

  /// The sum of left^n `middle` right^n, by doubling. It is 0 where G is, and `right` is substochastic.
  BallMatrix sum_between(BallMatrix left, BallMatrix middle, BallMatrix right) const {
    for (std::int64_t round = 0; greatest_row_sum(left).log2_size() > -static_cast<double>(part_.bits);
         ++round) {
      if (round == part_.bits) throw TooFewBits();
      middle = middle + times(left, times(middle, right));
      left = times(left, left);
      right = times(right, right);
    }
    const Ball rest = (greatest_row_sum(left) * greatest_row_sum(middle)).shifted(1);
    const PhaseLists entries = entries_in(descents_[0]);
    for (Vertex from = 0; from < size_; ++from) {
      for (const Vertex to : entries.lists[from]) middle[from][to] = middle[from][to].widened(rest);
    }
    return middle;
  }

  TailInFloats part_;
  Vertex size_;
  PositiveMatrices matrices_;
  std::vector<Tail::Move> moves_;
  std::vector<Vertex> targets_;  ///< Of the columns of `jumps_`.
  // The chances of the next move, and on a diagonal the mean time until then.
  BallMatrix up_, level_, down_, jumps_, hold_;
  /// To the next phase in which the walk is on a level that it has not left downwards: level + up + up G.
  BallMatrix onward_;
  std::vector<BallMatrix> descents_, leavings_;  ///< G and H, by their orders.
  std::vector<std::vector<Vertex>> rising_;      ///< The closed classes that drift up.
  std::vector<bool> lasts_, is_confined_, may_be_lost_, may_jump_, is_sure_;
};

}  // namespace

std::unique_ptr<FloatTail> repeating_in_floats(const TailInFloats& part) {
  return std::make_unique<RepeatingInFloats>(part);
}

}  // namespace mkc
