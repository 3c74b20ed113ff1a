// The door to Z3. Loading it takes longer than most runs do, so that waits for the first question.

#include "runtime/algebra/satisfiable.h"

#include <fmt/format.h>
#include <z3.h>

#include <map>

#include "runtime/support/shared_library.h"

namespace mkc {
namespace {

class Z3Library {
 public:
  bool is_loaded() const { return library_.is_loaded(); }

  /// What Z3 prints for a script in SMT-LIB. A new context keeps one question from changing the next.
  std::string run(const std::string& script) const {
    Z3_config config = MKC_FUNCTION(library_, Z3_mk_config)();
    Z3_context context = MKC_FUNCTION(library_, Z3_mk_context)(config);
    MKC_FUNCTION(library_, Z3_set_error_handler)(context, nullptr);
    std::string reply = MKC_FUNCTION(library_, Z3_eval_smtlib2_string)(context, script.c_str());
    MKC_FUNCTION(library_, Z3_del_context)(context);
    MKC_FUNCTION(library_, Z3_del_config)(config);
    return reply;
  }

 private:
  SharedLibrary library_{MKC_Z3_LIBRARY, "libz3.so.4"};
};

/// Writes a constraint on the signs of its irreducible factors, which is how Z3's method reads it.
class SmtScript {
 public:
  explicit SmtScript(const Constraint& constraint) : assertion_(formula(constraint)) {}

  /// Z3 does not count all of its work on algebraic numbers, which grows with this.
  double weight() const { return weight_; }

  std::string text(std::uint64_t steps) const {
    std::string script = fmt::format("(set-option :rlimit {})", steps);
    for (std::size_t i = 0; i < field_->variables().size(); ++i)
      script += fmt::format("(declare-const x{} Real)", i);
    // The default tactic reads a clock.
    return fmt::format("{}{}(assert {})(check-sat-using qfnra-nlsat)(get-info :rlimit)", script, definitions_,
                       assertion_);
  }

 private:
  std::string name_of(FactorId factor) {
    const auto [entry, is_new] = names_.try_emplace(factor, fmt::format("f{}", names_.size()));
    if (!is_new) return entry->second;
    const Polynomial& polynomial = field_->factor(factor);
    weight_ += polynomial.size() * static_cast<double>(polynomial.degree());
    definitions_ += fmt::format("(define-fun {} () Real (+ 0.0", entry->second);
    for (const Term& term : polynomial.terms()) {
      definitions_ += fmt::format(" (* 1.0 ({} 0.0 {}.0)", term.coefficient.sign() < 0 ? '-' : '+',
                                  term.coefficient.abs().to_string());
      for (std::size_t i = 0; i < term.exponents.size(); ++i) {
        for (std::uint64_t k = 0; k < term.exponents[i]; ++k) definitions_ += fmt::format(" x{}", i);
      }
      definitions_ += ')';
    }
    definitions_ += "))";
    return entry->second;
  }

  std::string formula(const Constraint& constraint) {
    if (!constraint.is_sign()) {
      std::string text = constraint.kind == Constraint::Kind::All ? "(and true" : "(or false";
      for (const Constraint& part : constraint.parts) text += ' ' + formula(part);
      return text + ')';
    }
    field_ = constraint.value.field();
    std::string is_positive = constraint.value.coefficient().sign() > 0 ? "true" : "false";
    std::string is_zero = "(or false";
    std::string has_value;
    for (const auto [factor, exponent] : Powers(constraint.value.factored().powers())) {
      const std::string name = name_of(factor);
      if (exponent % 2 != 0) is_positive = fmt::format("(xor {} (< {} 0.0))", is_positive, name);
      if (exponent > 0) is_zero += fmt::format(" (= {} 0.0)", name);
      if (exponent < 0) has_value += fmt::format(" (not (= {} 0.0))", name);
    }
    return constraint.kind == Constraint::Kind::Positive
               ? fmt::format("(and {} (not {})){})", is_positive, is_zero, has_value)
               : fmt::format("(and (or {} {})) true{})", is_positive, is_zero, has_value);
  }

  FieldPointer field_;
  std::map<FactorId, std::string> names_;
  std::string definitions_;
  double weight_ = 0;
  std::string assertion_;
};

}  // namespace

std::optional<bool> is_satisfiable(const Constraint& constraint, std::uint64_t allowance) {
  constexpr double kMostWeight = 20'000;
  constexpr std::uint64_t kWorkOfAStart = 5'000'000;
  const Constraint plain = constraint.mapped(std::identity());
  if (plain.is_true() || plain.is_false()) return plain.is_true();
  FieldPointer field;
  plain.has([&](const RationalFunction& value) { return (field = value.field()) != nullptr; });
  Budget& budget = field->ring()->budget();
  std::optional<bool> answer;
  budget.attempt({{Limit::Work, allowance}}, [&] {
    budget.spend(Limit::Work, kWorkOfAStart, "a condition was being decided");
    const SmtScript script(plain);
    if (script.weight() > kMostWeight) return;
    static const Z3Library kLibrary;
    if (!kLibrary.is_loaded()) return;
    const std::uint64_t step = work_units(1'000 + 10 * script.weight());
    const std::uint64_t steps = (budget.maximum(Limit::Work) - budget.spent(Limit::Work)) / step;
    if (steps == 0) return;
    const std::string reply = kLibrary.run(script.text(steps));
    if (reply.starts_with("sat") || reply.starts_with("unsat")) answer = reply.starts_with("sat");
    constexpr std::string_view kCount = "(:rlimit ";
    const std::size_t count = reply.rfind(kCount);
    const std::uint64_t taken =
        count == std::string::npos ? steps : std::stoull(reply.substr(count + kCount.size()));
    budget.spend(Limit::Work, step * std::min(taken, steps), "a condition was being decided");
  });
  return answer;
}

}  // namespace mkc
