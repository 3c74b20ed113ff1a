#include "compiler/prism/expressions.h"

#include <fmt/format.h>

#include "compiler/prism/properties.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

std::string_view described(Type type) {
  return type == Type::Bool ? "a condition" : type == Type::Int ? "an `int`" : "a `double`";
}

void check_type(Type wanted, const Typed& given, Range range, std::string_view role) {
  if (given.type == wanted || (wanted == Type::Double && given.type == Type::Int)) return;
  fail("wrong-kind", range,
       fmt::format("{} must be {}, but this is {}", role,
                   wanted == Type::Double ? "a number" : described(wanted), described(given.type)),
       wanted == Type::Int && given.type == Type::Double
           ? "`/` always gives a `double`; `floor` rounds one down"
       : wanted == Type::Bool     ? "write a comparison, such as `x!=0`"
       : given.type == Type::Bool ? "`c ? 1 : 0` makes a number of it"
                                  : "");
}

/// Translates one operator. What holds of any operand holds of the result.
class Translation {
 public:
  Translation(const Tree& tree, Scope& scope, const Site& site)
      : tree_(tree), range_(tree.range), scope_(scope), site_(site) {}

  Typed run() && {
    result_.node = node();
    scope_.budget.check(Limit::Nesting, result_.node.depth, "this expression nests more deeply");
    return std::move(result_);
  }

 private:
  Typed operand(const Tree& tree) {
    Typed typed = translate(tree, scope_, site_);
    result_.is_stateful |= typed.is_stateful;
    result_.is_measured |= typed.is_measured;
    return typed;
  }

  Node operand(Type type, const Tree& tree, std::string_view role) {
    Typed typed = operand(tree);
    check_type(type, typed, tree.range, role);
    if (type == Type::Double) result_.type = std::max(result_.type, typed.type);
    return std::move(typed.node);
  }

  Node condition(std::size_t child, const Tree& op) {
    return operand(Type::Bool, tree_[child], fmt::format("an operand of `{}`", op.text));
  }
  Node numeric(std::size_t child, const Tree& op) {
    return operand(Type::Double, tree_[child], fmt::format("an operand of `{}`", op.text));
  }

  Node as_truth(Node node) {
    result_.type = Type::Bool;
    return node;
  }

  Node logic() {
    std::vector<Node> operands;
    for (std::size_t i = 0; i < tree_.children.size(); i += 2) operands.push_back(condition(i, tree_[1]));
    if (tree_.form == Form::Implication) operands[0] = negation(std::move(operands[0]));
    return as_truth(chain(tree_.form == Form::Conjunction ? "and" : "or", range_, std::move(operands)));
  }

  Node comparison() {
    Typed left = operand(tree_[0]);
    for (std::size_t i = 1; i < tree_.children.size(); i += 2) {
      const Tree& op = tree_[i];
      const Range so_far{range_.begin, tree_[i - 1].range.end};
      const Type type = op.is("<=>") || (tree_.form == Form::Equality && left.type == Type::Bool)
                            ? Type::Bool
                            : Type::Double;
      const std::string role =
          fmt::format("{} side of `{}`", tree_.form == Form::Equality ? "this" : "each", op.text);
      check_type(type, left, so_far, role);
      Node right = operand(type, tree_[i + 1], role);
      const Range range{range_.begin, tree_[i + 1].range.end};
      if (type == Type::Bool && result_.is_measured) {
        // `==` would ask whether two thresholds are met by the same parameters.
        const Node same =
            scope_.define("condition", op.is("!=") ? negation(std::move(right)) : std::move(right));
        left.node =
            branch(Syntax::Conditional, range, nodes(std::move(left.node), Node(same), negation(same)));
      } else {
        left.node = binary(std::move(left.node), op.is("=") || op.is("<=>") ? "==" : op.text,
                           std::move(right), range);
      }
      left = {std::move(left.node), Type::Bool};
      scope_.budget.check(Limit::Nesting, left.node.depth, "this expression nests more deeply");
    }
    return as_truth(std::move(left.node));
  }

  Node arithmetic() {
    std::vector<Node> children = nodes(numeric(0, tree_[1]));
    for (std::size_t i = 1; i < tree_.children.size(); i += 2) {
      children.push_back({Syntax::Operator, tree_[i].range, tree_[i].text});
      children.push_back(numeric(i + 1, tree_[i]));
      if (tree_[i].is("/")) result_.type = Type::Double;
    }
    return branch(Syntax::Chain, range_, std::move(children));
  }

  Node conditional() {
    Node test = operand(Type::Bool, tree_[0], "what stands before `?`");
    Typed yes = operand(tree_[2]);
    result_.type = yes.type;
    Node no = operand(yes.type == Type::Bool ? Type::Bool : Type::Double, tree_[3],
                      "the second choice, like the first,");
    return branch(Syntax::Conditional, range_, nodes(std::move(test), std::move(yes.node), std::move(no)));
  }

  Node power(const Tree& base, const Tree& exponent) {
    Node left = operand(Type::Double, base, "the base of a power");
    const Type of_base = std::exchange(result_.type, Type::Int);
    std::vector<Node> operands = nodes(std::move(left), operand(Type::Double, exponent, "an exponent"));
    const bool is_whole = result_.type == Type::Int;
    result_.type = std::max(result_.type, of_base);
    return is_whole ? branch(Syntax::Power, range_, std::move(operands))
                    : call("pow", range_, std::move(operands));
  }

  /// Its arguments are checked where it is resolved.
  Node function_of_answers(const std::string& name, std::span<const Tree> given) {
    std::vector<Node> arguments;
    result_.type = name == "solve" ? Type::Bool : Type::Double;
    for (const Tree& argument : given) {
      const bool is_infinite = name == "limit" && bare_name(argument) == "inf";
      Typed typed = is_infinite ? Typed{prism::name("inf", argument.range), Type::Double} : operand(argument);
      if (name == "at") result_.type = typed.type;
      arguments.push_back(std::move(typed.node));
    }
    return call(name, range_, std::move(arguments));
  }

  Node function() {
    const std::size_t first = tree_[0].is("func") ? 2 : 1;
    const Tree& callee = tree_[first - 1];
    const std::string& name = callee.text;
    if (site_.kind == Site::Kind::Property && is_among(name, kFunctionsOfAnswers))
      return function_of_answers(name, std::span(tree_.children).subspan(first));
    const std::size_t given = tree_.children.size() - first;
    const std::size_t arity = is_among(name, " min max ")            ? given
                              : is_among(name, " floor ceil round ") ? 1
                              : is_among(name, " pow mod log ")      ? 2
                                                                     : 0;
    if (arity == 0)
      fail("unknown-function", callee.range, fmt::format("there is no function `{}`", excerpt(name)),
           "the functions are min, max, floor, ceil, round, pow, mod and log");
    if (given != arity)
      fail("argument-count", range_,
           fmt::format("`{}` takes {}, but got {}", name, counted(arity, "argument"), given));
    if (name == "pow") return power(tree_[first], tree_[first + 1]);
    std::vector<Node> arguments;
    for (const Tree& argument : std::span(tree_.children).subspan(first))
      arguments.push_back(operand(name == "mod" ? Type::Int : Type::Double, argument,
                                  fmt::format("an argument of `{}`", name)));
    if (name == "mod") return chain("%", range_, std::move(arguments));
    if (name == "log") result_.type = Type::Double;
    if (is_among(name, " floor ceil round ")) result_.type = Type::Int;
    if (name == "round")
      return call("floor", range_,
                  nodes(binary(std::move(arguments[0]), "+", {Syntax::Number, range_, "0.5"}, range_)));
    return is_among(name, " min max ") && given == 1 ? std::move(arguments[0])
                                                     : call(name, range_, std::move(arguments));
  }

  Node node() {
    switch (tree_.form) {
      case Form::Expression: return conditional();
      case Form::Implication:
      case Form::Disjunction:
      case Form::Conjunction: return logic();
      case Form::Negation: return as_truth(negation(condition(1, tree_[0])));
      case Form::Equivalence:
      case Form::Equality:
      case Form::Relation: return comparison();
      case Form::Sum:
      case Form::Product: return arithmetic();
      case Form::Power: return power(tree_[0], tree_[2]);
      case Form::Unary: return branch(Syntax::Negative, range_, nodes(numeric(1, tree_[0])));
      case Form::Call: return function();
      default: throw InternalError("every form of expression is translated");
    }
  }

  const Tree& tree_;
  Range range_;
  Scope& scope_;
  const Site& site_;
  Typed result_{{}, Type::Int};
};

}  // namespace

Typed translate(const Tree& tree, Scope& scope, const Site& site) {
  scope.budget.spend(Limit::Steps, 200, "expressions were still being read");
  switch (tree.form) {
    case Form::Integer: return {{Syntax::Number, tree.range, tree.text}, Type::Int};
    case Form::Decimal: return {{Syntax::Number, tree.range, tree.text}, Type::Double};
    case Form::Word: return {boolean(tree.is("true"), tree.range), Type::Bool};
    case Form::Name:
    case Form::Text: return scope.use(tree, site);
    case Form::Atom: return translate(tree[0], scope, site);
    case Form::Path:
    case Form::Step:
      fail("unsupported", tree.range, "a path formula cannot stand here",
           "it stands in `P`, and there inside others, or beside `!`, `&`, `|`, `=>` and `<=>`");
    case Form::Measure:
    case Form::Filter:
      if (site.kind != Site::Kind::Property)
        fail("misplaced-question", tree.range, "this can only stand in a property");
      return tree.form == Form::Measure ? translate_measure(tree, scope) : translate_filter(tree, scope);
    default: return Translation(tree, scope, site).run();
  }
}

Typed translate_as(Type type, const Tree& tree, std::string_view role, Scope& scope, const Site& site) {
  Typed typed = translate(tree, scope, site);
  check_type(type, typed, tree.range, role);
  return typed;
}

}  // namespace mkc::prism
