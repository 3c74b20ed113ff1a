// A supremum as a formula in the other variables. The function must be continuous, so that it is greatest at
// an end, at a kink, or where its derivative is 0. What the domain does not decide is left to cases.

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/optimum.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/series.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

class Contest {
 public:
  Contest(const ClosedForm& value, const Axis& axis, const Domain& domain)
      : value_(value), axis_(axis), domain_(domain) {}

  [[noreturn]] void refuse(std::string_view why) const {
    std::string names;
    for (FactorId i = 0; axis_.field->is_variable(i); ++i) {
      const auto has_both = [&](const RationalFunction& own) {
        return mentions(own, i) && mentions(own, axis_.variable);
      };
      const auto joins_them = [&](const Constraint& own) { return own.has(has_both); };
      if (i != axis_.variable &&
          (mentions(value_, i) || std::ranges::any_of(domain_.conditions(), has_both) ||
           std::ranges::any_of(domain_.assumptions(), joins_them)))
        names += fmt::format("{}`{}`", names.empty() ? "" : " and ", axis_.field->variables()[i]);
    }
    throw NoValue(fmt::format("mkc cannot find the best `{}` while other parameters are open: {}",
                              axis_.field->variables()[axis_.variable], why),
                  fmt::format("fix {} with --at, or assume more", names.empty() ? "them" : names));
  }

  void enter(const Line& line) {
    if (!is_continuous(value_)) refuse("the function may have a pole or a jump");
    const ClosedForm slope = axis_.is_whole
                                 ? substituted(value_, axis_.variable, axis_.function() + 1) - value_
                                 : derivative(value_, axis_.variable);
    const bool is_smooth = !has_kink(value_);
    const int trend = !mentions(value_, axis_.variable) ? -1
                      : !is_smooth                      ? 0
                      : axis_.is_whole                  ? sign_of(slope, domain_)
                                                        : weak_sign_of(slope, domain_.interior());
    if (axis_.is_whole && (trend == 0 || has_parameter(line))) refuse("it is not proved to rise or to fall");
    const int bend =
        trend != 0 || !is_smooth ? 0 : sign_of(derivative(slope, axis_.variable), domain_.interior());
    for (const Stretch& stretch : line) {
      const std::size_t first = entries_.size();
      if (trend == 0 && bend <= 0) enter_turns(value_, stretch);
      // The one turn of a concave function beats both ends.
      ClosedForm is_needed = 1;
      for (std::size_t i = first; bend < 0 && i < entries_.size(); ++i)
        is_needed = closed::both(is_needed, closed::negation(entries_[i].condition));
      if (is_needed.is_zero()) continue;
      if (trend <= 0) entries_.push_back({stretch.low.value, limit_at(stretch.low, 1), is_needed, -1});
      if (trend >= 0) entries_.push_back({stretch.high.value, limit_at(stretch.high, -1), is_needed, 1});
    }
    is_one_stretch_ = line.size() == 1;
  }

  ClosedForm winner(bool wants_place) {
    if (entries_.size() > 1)
      std::erase_if(entries_, [](const Entry& own) { return closed::infinite_sign(own.height) < 0; });
    if (entries_.empty()) refuse("it finds no place where the function turns");
    const auto is_plain = [](const Entry& own) {
      return own.condition == 1 && closed::infinite_sign(own.height) == 0;
    };
    if (!wants_place && std::ranges::all_of(entries_, is_plain)) {
      std::vector<ClosedForm> heights;
      for (const Entry& entry : entries_) heights.push_back(entry.height);
      return simplified(closed::extreme(std::move(heights), true), domain_);
    }
    // The first that beats all the later ones beats all.
    ClosedForm result = wants_place ? entries_.back().place : entries_.back().height;
    for (std::size_t i = entries_.size() - 1; i-- > 0;) {
      const Entry& own = entries_[i];
      ClosedForm wins = own.condition;
      for (const Entry& later : std::span(entries_).subspan(i + 1)) {
        if (later.condition == closed::negation(own.condition)) continue;
        wins = closed::both(
            wins, closed::either(closed::negation(later.condition), beats(own, later, wants_place)));
      }
      result = closed::cases(simplified(wins, domain_), wants_place ? own.place : own.height, result);
    }
    return result;
  }

 private:
  using Head = Kernel::Head;

  struct Entry {
    ClosedForm place;
    ClosedForm height;
    ClosedForm condition;
    int end = 0;  ///< -1 or 1 for an end of its stretch.
  };

  bool varies(const Kernel& kernel) const {
    return std::ranges::any_of(kernel.arguments,
                               [&](const ClosedForm& own) { return mentions(own, axis_.variable); });
  }

  bool has_kink(const ClosedForm& value) const {
    return value.has_kernel([&](const Kernel& own) {
      return (own.head == Head::Abs || own.head == Head::Min || own.head == Head::Max) && varies(own);
    });
  }

  bool is_continuous(const ClosedForm& value) const {
    const auto is_never_zero = [&](const ClosedForm& own) {
      return !mentions(own, axis_.variable) || sign_of(own, domain_.interior()) != 0;
    };
    for (const ClosedTerm& term : value.terms()) {
      for (const auto& [factor, exponent] : factors_in(term.coefficient, axis_.variable, true)) {
        if (!is_never_zero(factor)) return false;
      }
      for (const KernelPower& power : term.kernels) {
        if (!varies(*power.kernel)) continue;
        const bool needs_sign =
            power->head == Head::Sqrt || power->head == Head::Log || power->head == Head::Power;
        if (power->head >= Head::RootSum || (needs_sign && !is_never_zero(power->arguments[0])) ||
            (power.exponent < 0 && !is_never_zero(form_of({power.kernel}, axis_.field))) ||
            !std::ranges::all_of(power->arguments, [&](const ClosedForm& own) { return is_continuous(own); }))
          return false;
      }
    }
    return true;
  }

  void enter_turns(const ClosedForm& piece, const Stretch& stretch) {
    if (!mentions(piece, axis_.variable)) return;
    ClosedForm vanishing;
    if (const std::optional<Branches> branches = branches_of(piece)) {
      enter_turns(branches->yes, stretch);
      enter_turns(branches->no, stretch);
      const Kernel* test = branches->condition.kernel();
      if (test != nullptr && test->head == Head::Compare) vanishing = test->arguments[0] - test->arguments[1];
    } else {
      vanishing = derivative(piece, axis_.variable);
    }
    if (!mentions(vanishing, axis_.variable)) return;
    for (const Zero& zero : zeros_of(vanishing, axis_, {stretch}, domain_)) {
      if (zero.place.ball) refuse("it turns at a place that has no closed form");
      constexpr std::size_t kMostEntries = 8;
      if (entries_.size() >= kMostEntries) refuse("it turns at too many places");
      entries_.push_back({zero.place.value,
                          simplified(substituted(value_, axis_.variable, zero.place.value), domain_),
                          zero.condition});
    }
  }

  ClosedForm limit_at(const Place& end, int side) const {
    if (end.infinite() == 0 && (!end.value.is_rational() || axis_.is_whole))
      return simplified(substituted(value_, axis_.variable, end.value), domain_);
    const Approach approach = end.infinite() != 0
                                  ? Approach{axis_.field, axis_.variable, {}, end.infinite()}
                                  : Approach{axis_.field, axis_.variable, end.value.rational(), side};
    const Ending ending = ending_of(value_, approach, domain_);
    if (!ending.is_infinite) return simplified(ending.value, domain_);
    const int sign = sign_of(ending.value, domain_.interior());
    if (sign == 0) refuse("the sign of an infinite limit depends on them");
    return closed::infinity(sign);
  }

  ClosedForm compared(const ClosedForm& a, const ClosedForm& b, unsigned orders) const {
    const int first = closed::infinite_sign(a);
    const int second = closed::infinite_sign(b);
    return first != 0 || second != 0 ? closed::compare(first, second, orders)
                                     : simplified(closed::compare(a, b, orders), domain_);
  }

  /// A tie goes to the lesser place.
  ClosedForm beats(const Entry& a, const Entry& b, bool wants_place) const {
    const ClosedForm is_first = !wants_place ? 1
                                : is_one_stretch_ && a.end != b.end
                                    ? ClosedForm(a.end < b.end ? 1 : 0)
                                    : compared(a.place, b.place, Kernel::kLess | Kernel::kEqual);
    const ClosedForm holds_out = compared(a.height, b.height, Kernel::kGreater | Kernel::kEqual);
    if (is_first == 1) return holds_out;
    return closed::either(compared(a.height, b.height, Kernel::kGreater), closed::both(holds_out, is_first));
  }

  const ClosedForm& value_;
  const Axis& axis_;
  const Domain& domain_;
  std::vector<Entry> entries_;
  bool is_one_stretch_ = true;
};

}  // namespace

Place supremum_beside_others(const ClosedForm& value, const Axis& axis, const std::optional<Line>& line,
                             const Domain& domain, bool wants_place) {
  Contest contest(value, axis, domain);
  if (!line) contest.refuse("its range depends on them");
  contest.enter(*line);
  return Place(contest.winner(wants_place));
}

}  // namespace mkc
