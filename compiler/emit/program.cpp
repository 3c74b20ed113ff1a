#include "compiler/emit/program.h"

#include "compiler/emit/formula_graph.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// Compilers recurse on an expression, and Python's gives up early, so a longer one is cut into steps.
constexpr std::size_t kLongest = 90;

class Scheduler {
 public:
  Scheduler(const FormulaGraph& graph, const Results& results, const Dialect& dialect, Program& program)
      : graph_(graph), dialect_(dialect), program_(program), uses_(graph.size()), is_stored_(graph.size()) {
    for (std::size_t i = 0; i < results.variables.size(); ++i)
      arguments_[results.variables[i]] = dialect.arguments[i];
    for (PartId id = 0; id < graph.size(); ++id) {
      for (const PartId operand : graph[id].operands) use(operand);
    }
  }

  /// A minus is free inside a sum, so each use of it counts for what it negates.
  void use(PartId id) {
    if (uses_[id]++ > 0 && graph_[id].kind == Kind::Negative) ++uses_[graph_[id].operands[0]];
  }

  std::vector<std::string> run() && {
    for (PartId id = 0; id < graph_.size(); ++id) {
      const FormulaPart& part = graph_[id];
      std::string text = spell(part);
      is_stored_[id] =
          !part.is_leaf() && part.kind != Kind::Negative && (uses_[id] > 1 || text.size() > kLongest);
      texts_.push_back(is_stored_[id] ? stored(std::move(text)) : std::move(text));
    }
    return std::move(texts_);
  }

 private:
  std::string stored(std::string text) {
    program_.steps.push_back(std::move(text));
    return Program::temporary(program_.steps.size() - 1);
  }

  std::string operand(const FormulaPart& part, std::size_t i) const {
    const PartId id = part.operands[i];
    return !is_stored_[id] && needs_parentheses(part, i, graph_[id]) ? '(' + texts_[id] + ')' : texts_[id];
  }

  std::string spell(const FormulaPart& part) {
    switch (part.kind) {
      case Kind::Number: return dialect_.integer(part.text);
      case Kind::Name: return arguments_.at(part.text);
      case Kind::Power: return dialect_.power(operand(part, 0), part.text);
      case Kind::Negative: return '-' + operand(part, 0);
      default: break;
    }
    std::string text = operand(part, 0);
    for (std::size_t i = 1; i < part.operands.size(); ++i) {
      const std::string next = operand(part, i);
      if (text.size() + next.size() > kLongest && text.size() > kLongest / 4) text = stored(std::move(text));
      text += part.kind == Kind::Product    ? " * " + next
              : part.kind == Kind::Quotient ? " / " + next
              : next.starts_with('-')       ? " - " + next.substr(1)
                                            : " + " + next;
    }
    return text;
  }

  const FormulaGraph& graph_;
  const Dialect& dialect_;
  Program& program_;
  std::unordered_map<std::string_view, std::string> arguments_;
  std::vector<std::uint32_t> uses_;
  std::vector<bool> is_stored_;
  std::vector<std::string> texts_;
};

}  // namespace

Program::Program(const Results& results, const Quantity& quantity, const Dialect& dialect) {
  FormulaGraph graph;
  FormulaPrinter printer;
  std::vector<std::pair<std::size_t, PartId>> formulas;
  for (const auto& [key, value] : quantity.entries) {
    if (const auto* rounded = std::get_if<double>(&value)) {
      values.push_back(fmt::format("{}", *rounded));
    } else if (const Rational* number = number_in(value)) {
      values.push_back(dialect.constant(*number));
    } else {
      formulas.emplace_back(values.size(), graph.add(formula_of(value, printer)));
      values.emplace_back();
    }
  }
  Scheduler scheduler(graph, results, dialect, *this);
  for (const auto& [entry, part] : formulas) scheduler.use(part);
  const std::vector<std::string> texts = std::move(scheduler).run();
  for (const auto& [entry, part] : formulas) values[entry] = texts[part];
}

}  // namespace mkc
