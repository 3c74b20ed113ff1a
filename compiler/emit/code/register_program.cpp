// Each step first makes a value of its own, which is named by the place of the step. A register is then given
// to each value, and taken back after its last use.

#include "compiler/emit/code/register_program.h"

#include <map>

#include "runtime/algebra/residues.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;
using Instruction = RegisterProgram::Instruction;

class Lowering {
 public:
  Lowering(const SharedFormulas& formulas, RegisterProgram& program)
      : formulas_(formulas), program_(program), values_(formulas.graph.size()) {}

  std::uint32_t value(PartId id) {
    const FormulaPart& part = formulas_.graph[id];
    // A short number is loaded again each time, so that it holds no register meanwhile.
    if (part.kind == Kind::Number && part.integer.bits() <= 32) return integer(part.integer);
    if (!values_[id]) values_[id] = compute(part);
    return *values_[id];
  }

 private:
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

  std::uint32_t compute(const FormulaPart& part) {
    if (part.kind == Kind::Number) return integer(part.integer);
    if (part.kind == Kind::Name)
      return add('x', static_cast<std::uint32_t>(formulas_.argument_of.at(part.name)), 0);
    std::uint32_t total = value(part.operands[0]);
    if (part.kind == Kind::Power) return power(total, *part.integer.to_int64());
    if (part.kind == Kind::Negative) return add('-', integer(0), total);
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
};

/// The fields of `step` that name values.
std::vector<std::uint32_t*> operands_of(Instruction& step) {
  if (step.op == 'x' || step.op == 'n') return {};
  return step.op == '=' ? std::vector{&step.a} : std::vector{&step.a, &step.b};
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
    if (step.op == '=') continue;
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
