// Each step first makes a value of its own, which is named by the place of the step. A register is then given
// to each value, and taken back after its last use.

#include "compiler/emit/code/register_program.h"

#include <algorithm>
#include <map>

#include "compiler/emit/code/evaluable.h"
#include "runtime/algebra/residues.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;
using Instruction = RegisterProgram::Instruction;

class Lowering {
 public:
  Lowering(const SharedFormulas& formulas, RegisterProgram& program)
      : formulas_(formulas), program_(program), values_(formulas.graph.size()) {
    for (PartId id = 0; formulas.is_closed && id < formulas.graph.size(); ++id) {
      const FormulaPart& part = formulas.graph[id];
      const auto is_bound = [&](PartId own) { return std::ranges::binary_search(bound_parts_, own); };
      if (is_bound_name(part) || std::ranges::any_of(part.operands, is_bound)) bound_parts_.push_back(id);
    }
  }

  std::uint32_t value(PartId id) {
    const FormulaPart& part = formulas_.graph[id];
    // A short number is loaded again each time, so that it holds no register meanwhile.
    if (part.kind == Kind::Number && part.integer.bits() <= 32) return integer(part.integer);
    if (!values_[id]) values_[id] = compute(part);
    return *values_[id];
  }

 private:
  using Fraction = std::pair<std::uint32_t, std::uint32_t>;

  std::uint32_t add(char op, std::uint32_t a, std::uint32_t b) {
    program_.steps.push_back({op, 0, a, b});
    return static_cast<std::uint32_t>(program_.steps.size() - 1);
  }

  std::uint32_t integer(const Rational& natural) {
    const auto [entry, is_new] = integers_.try_emplace(natural);
    auto& [first, length] = entry->second;
    if (is_new) {
      first = static_cast<std::uint32_t>(program_.digits.size());
      const std::vector<std::uint32_t> halves = to_digits(natural, 1U << 16U);
      for (std::size_t i = 0; i < halves.size(); i += 2, ++length)
        program_.digits.push_back(halves[i] | (i + 1 < halves.size() ? halves[i + 1] << 16U : 0));
    }
    return add('n', first, length);
  }

  /// The exponent -1 stands for the inverse.
  std::uint32_t power(std::uint32_t base, std::int64_t exponent) {
    if (exponent == 1) return base;
    if (const auto known = powers_.find({base, exponent}); known != powers_.end()) return known->second;
    const std::uint32_t left =
        exponent < 0 ? base : power(base, exponent % 2 == 1 ? exponent - 1 : exponent / 2);
    return powers_[{base, exponent}] = add(exponent < 0 ? 'i' : '*', left, exponent % 2 == 1 ? base : left);
  }

  std::uint32_t negated(std::uint32_t own) { return add('-', integer(0), own); }

  /// The part that is not chosen may be undefined.
  std::uint32_t chosen(std::uint32_t condition, std::uint32_t yes, std::uint32_t no) {
    const std::uint32_t first = add('?', condition, yes);
    return add('+', first, add('?', add('-', integer(1), condition), no));
  }

  /// A numerator and a denominator. Sums and products of floats can be exact, unlike their quotients.
  Fraction fraction(PartId id) {
    const FormulaPart& part = formulas_.graph[id];
    const bool is_power_of_fraction = part.kind == Kind::Raise && is_fraction_of_numbers(part.operands[0]);
    if (part.is_leaf() || (part.kind > Kind::Sum && !is_power_of_fraction)) return {value(id), one()};
    auto [above, below] = fraction(part.operands[0]);
    if (is_power_of_fraction) {
      const std::uint32_t exponent = value(part.operands[1]);
      return {add('^', above, exponent), add('^', below, exponent)};
    }
    if (part.kind == Kind::Power)
      return {power(above, *part.integer.to_int64()), power(below, *part.integer.to_int64())};
    if (part.kind == Kind::Negative) return {negated(above), below};
    for (const PartId next : std::span(part.operands).subspan(1)) {
      auto [top, bottom] = fraction(next);
      if (part.kind == Kind::Quotient) {
        // It stays undefined where an inner denominator is 0.
        const std::uint32_t square = times(bottom, bottom);
        bottom = times(top, bottom);
        top = square;
      }
      const std::uint32_t first = times(above, part.kind == Kind::Sum ? bottom : top);
      above = part.kind == Kind::Sum ? add('+', first, times(top, below)) : first;
      below = times(below, bottom);
    }
    return {above, below};
  }

  bool is_fraction_of_numbers(PartId id) const {
    const auto is_number = [&](PartId own) { return formulas_.graph[own].kind == Kind::Number; };
    return formulas_.graph[id].kind == Kind::Quotient &&
           std::ranges::all_of(formulas_.graph[id].operands, is_number);
  }

  std::uint32_t one() {
    if (!one_) one_ = integer(1);
    return *one_;
  }

  std::uint32_t times(std::uint32_t a, std::uint32_t b) {
    return a == one_ ? b : b == one_ ? a : add('*', a, b);
  }

  std::uint32_t comparison(const FormulaPart& part) {
    std::uint32_t holds = one();
    for (std::size_t i = 1; i < part.operands.size(); ++i) {
      const auto [a, b] = fraction(part.operands[i - 1]);
      const auto [c, d] = fraction(part.operands[i]);
      const std::string_view sign = part.sign_before(i);
      const std::uint32_t mask = sign == "!=" ? 5
                                              : (sign[0] == '<'   ? 1
                                                 : sign[0] == '>' ? 4
                                                                  : 0) +
                                                    (sign.size() == 2 ? 2 : 0);
      const std::uint32_t left = times(a, d);
      const std::uint32_t gap = add('-', left, times(c, b));
      holds = add('?', holds, add('<', times(gap, power(times(b, d), -1)), mask));
    }
    return holds;
  }

  /// Leaves the roots of the polynomial where the steps 'z' and 'k' find them, and returns their number.
  std::uint32_t find_roots(std::span<const PartId> coefficients) {
    std::vector<std::uint32_t> own;
    own.reserve(coefficients.size());
    for (const PartId id : coefficients) own.push_back(value(id));
    for (std::uint32_t k = 0; k < own.size(); ++k) add('p', own[k], k);
    const auto degree = static_cast<std::uint32_t>(own.size() - 1);
    add('r', degree, 0);
    return degree;
  }

  /// The steps that depend on the root are written once for each.
  std::uint32_t sum_over_roots(const FormulaPart& call) {
    std::vector<std::uint32_t> roots(find_roots(std::span(call.operands).subspan(2)));
    for (std::uint32_t i = 0; i < roots.size(); ++i) roots[i] = add('z', 0, i);
    std::uint32_t total = integer(0);
    for (const std::uint32_t root : roots) {
      roots_[formulas_.graph[call.operands[0]].name] = root;
      total = add('+', total, value(call.operands[1]));
      for (const PartId id : bound_parts_) values_[id].reset();
    }
    return total;
  }

  std::uint32_t call(const FormulaPart& part) {
    if (part.name == "rootsum") return sum_over_roots(part);
    if (part.name == "root") {
      find_roots(std::span(part.operands).subspan(1));
      return add('k', 0, static_cast<std::uint32_t>(*formulas_.graph[part.operands[0]].integer.to_int64()));
    }
    std::uint32_t first = value(part.operands[0]);
    if (part.name == "binomial") {
      const std::uint32_t k = value(part.operands[1]);
      const std::uint32_t above = add('f', first, k);
      const std::uint32_t ways = add('*', above, power(add('f', k, k), -1));
      const std::uint32_t fits = add('?', add('<', add('-', first, k), 6), ways);
      return add('?', add('<', k, 6), fits);
    }
    if (part.name == "min" || part.name == "max") {
      const auto turned = [&](std::uint32_t own) { return part.name == "min" ? own : negated(own); };
      first = turned(first);
      for (const PartId id : std::span(part.operands).subspan(1)) first = add('m', first, turned(value(id)));
      return turned(first);
    }
    ensure(is_among(part.name, " exp log sqrt cos sin abs factorial "), "generated code knows each function");
    return add(part.name == "sqrt" ? 'q' : part.name[0], first, first);
  }

  std::uint32_t closed(const FormulaPart& part) {
    if (part.kind == Kind::Call) return call(part);
    if (part.kind == Kind::Infinity) return add('I', 0, 0);
    if (part.kind == Kind::Comparison) return comparison(part);
    std::uint32_t first = value(part.operands[0]);
    if (part.kind == Kind::Raise) return add('^', first, value(part.operands[1]));
    if (part.kind == Kind::Cases) {
      const std::uint32_t yes = value(part.operands[1]);
      return chosen(first, yes, value(part.operands[2]));
    }
    for (const PartId id : std::span(part.operands).subspan(1)) {
      const std::uint32_t next = value(id);
      first = part.kind == Kind::And ? add('?', first, next) : chosen(first, one(), next);
    }
    return first;
  }

  std::uint32_t compute(const FormulaPart& part) {
    if (part.kind > Kind::Sum) return closed(part);
    if (part.kind == Kind::Number) return integer(part.integer);
    if (is_bound_name(part)) return roots_.at(part.name);
    if (part.kind == Kind::Name)
      return add('x', static_cast<std::uint32_t>(formulas_.argument_of.at(part.name)), 0);
    std::uint32_t total = value(part.operands[0]);
    if (part.kind == Kind::Power) return power(total, *part.integer.to_int64());
    if (part.kind == Kind::Negative) return negated(total);
    if (part.kind == Kind::Quotient) return add('*', total, power(value(part.operands[1]), -1));
    for (const PartId id : std::span(part.operands).subspan(1)) {
      const FormulaPart& next = formulas_.graph[id];
      const bool subtracts = part.kind == Kind::Sum && next.kind == Kind::Negative;
      total = add(subtracts                ? '-'
                  : part.kind == Kind::Sum ? '+'
                                           : '*',
                  total, value(subtracts ? next.operands[0] : id));
    }
    return total;
  }

  const SharedFormulas& formulas_;
  RegisterProgram& program_;
  std::vector<std::optional<std::uint32_t>> values_;
  std::map<Rational, std::pair<std::uint32_t, std::uint32_t>> integers_;  ///< Where the digits of each are.
  std::map<std::pair<std::uint32_t, std::int64_t>, std::uint32_t> powers_;
  std::optional<std::uint32_t> one_;
  std::vector<PartId> bound_parts_;             ///< Those that depend on a root, in order.
  std::map<std::string, std::uint32_t> roots_;  ///< What each bound name stands for now.
};

/// The fields of `step` that name values.
std::vector<std::uint32_t*> operands_of(Instruction& step) {
  if (std::string_view("xnIrzk").find(step.op) != std::string_view::npos) return {};
  return step.op == '=' || step.op == '<' || step.op == 'p' ? std::vector{&step.a}
                                                            : std::vector{&step.a, &step.b};
}

void allocate_registers(RegisterProgram& program) {
  std::vector<std::uint32_t> uses_left(program.steps.size());
  for (Instruction& step : program.steps) {
    for (const std::uint32_t* operand : operands_of(step)) ++uses_left[*operand];
  }
  std::vector<std::uint32_t> unused;
  for (Instruction& step : program.steps) {
    for (std::uint32_t* operand : operands_of(step)) {
      const std::uint32_t value = std::exchange(*operand, program.steps[*operand].to);
      if (--uses_left[value] == 0) unused.push_back(*operand);
    }
    if (step.op == '=' || step.op == 'p' || step.op == 'r') continue;
    if (unused.empty()) unused.push_back(program.registers++);
    step.to = unused.back();
    unused.pop_back();
  }
}

}  // namespace

RegisterProgram::RegisterProgram(const SharedFormulas& formulas) {
  Lowering lowering(formulas, *this);
  for (std::uint32_t i = 0; i < formulas.parts.size(); ++i) {
    if (!formulas.parts[i]) continue;
    const std::uint32_t value = lowering.value(*formulas.parts[i]);
    steps.push_back({'=', 0, value, i});
  }
  allocate_registers(*this);
}

}  // namespace mkc
