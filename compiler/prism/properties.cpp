// Each operator becomes a question from the start. Where a property is to hold of another state, as inside a
// path or a filter, it is asked `from` that state. G, W and R are the complements of an U.

#include "compiler/prism/properties.h"

#include <fmt/format.h>

#include "compiler/prism/expressions.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

const Site kInProperty{Site::Kind::Property};

Node from_here(Node question) {
  const Range range = question.range;
  return call("from", range, nodes(name("state", range), std::move(question)));
}

Node in_this_state(Typed typed) {
  return typed.is_measured ? from_here(std::move(typed.node)) : std::move(typed.node);
}

/// Gives a node that is to be written twice a name, so that nested operators do not double in size.
Node shareable(Node node, Scope& scope) {
  return node.depth > 6 ? scope.define("condition", std::move(node)) : node;
}

Node condition(const Tree& tree, std::string_view role, Scope& scope) {
  return in_this_state(translate_as(Type::Bool, tree, role, scope, kInProperty));
}

Node complement(Node chance) {
  const Range range = chance.range;
  return binary(number(1, range), "-", std::move(chance), range);
}

/// The times at which a path may meet its goal. Each end is absent if it is no bound.
struct Window {
  std::optional<Node> first;
  std::optional<Node> last;
  bool is_instant = false;
};

bool is_written_alike(const Tree& a, const Tree& b) {
  return a.form == b.form && a.text == b.text && std::ranges::equal(a.children, b.children, is_written_alike);
}

Window window_of(const Tree* bound, Scope& scope) {
  if (bound == nullptr) return {};
  const auto time = [&](const Tree& tree) {
    const bool is_open = scope.open_time(bare_name(tree));
    return translate_as(scope.is_continuous || is_open ? Type::Double : Type::Int, tree,
                        "a bound on the time", scope, {Site::Kind::Constant})
        .node;
  };
  const Tree& op = (*bound)[0];
  if (!is_among(op.form == Form::Word ? op.text : "?", " < <= > >= = "))
    return {time(op), time((*bound)[1]), is_written_alike(op, (*bound)[1])};
  Node limit = time((*bound)[1]);
  if (op.is("=")) return {limit, limit, true};
  if (!scope.is_continuous && op.text.size() == 1)
    limit = binary(std::move(limit), op.is("<") ? "-" : "+", number(1, bound->range), bound->range);
  return op.text[0] == '<' ? Window{{}, std::move(limit)} : Window{std::move(limit)};
}

/// The chance that `goal` holds at some time in `window`, and `barred` at none before that.
Node until(std::optional<Node> barred, Node goal, const Window& window, Range range, Scope& scope) {
  if (barred && barred->text == "false") barred.reset();
  if (barred && window.first) barred = shareable(std::move(*barred), scope);
  const auto ask = [&](const char* question, std::vector<Node> arguments) {
    if (barred) arguments.push_back(*barred);
    return call(question, range, std::move(arguments));
  };
  const auto zero = [&] { return number(0, range); };
  const auto rest = [&] {
    if (!window.last) return ask("reach", nodes(std::move(goal)));
    const Node span = window.first
                          ? call("nonnegative", range, nodes(binary(*window.last, "-", *window.first, range)))
                          : *window.last;
    Node chance = ask("within", nodes(span, std::move(goal)));
    // `F<0` has no time left.
    return !window.first && span.kind == Syntax::Chain
               ? choice(binary(span, "==", number(-1, range), range), zero(), std::move(chance), range)
               : chance;
  };
  if (!window.first) return rest();
  const Node later = shareable(
      window.is_instant ? choice(std::move(goal), number(1, range), zero(), range) : from_here(rest()),
      scope);
  if (!barred) return call("after", range, nodes(*window.first, later));
  // In discrete time, the state at which the window opens may be barred.
  Node opening =
      scope.is_continuous
          ? ask("after", nodes(*window.first, choice(*barred, zero(), later, range)))
          : ask("after", nodes(binary(*window.first, "-", number(1, range), range),
                               choice(*barred, zero(), from_here(call("jump", range, nodes(later))), range)));
  return choice(binary(*window.first, "==", zero(), range), call("after", range, nodes(zero(), later)),
                std::move(opening), range);
}

/// Whether it speaks of a path, outside every operator.
bool is_about_path(const Tree& tree) {
  return tree.form == Form::Path || tree.form == Form::Step ||
         (tree.form != Form::Measure && tree.form != Form::Filter &&
          std::ranges::any_of(tree.children, is_about_path));
}

/// What stands inside `ltl`.
Node path_formula(const Tree& tree, Scope& scope) {
  const Range range = tree.range;
  scope.budget.spend(Limit::Steps, 20'000, "a path formula was being written out");
  const auto operand = [&](std::size_t i) { return path_formula(tree[i], scope); };
  const auto is_logic = tree.form >= Form::Implication && tree.form <= Form::Conjunction;
  if (!is_about_path(tree) ||
      (!is_logic && tree.form != Form::Atom && tree.form != Form::Negation && tree.form > Form::Step))
    return condition(tree, "a part of a path formula", scope);
  if (tree.form == Form::Atom) return operand(0);
  if (tree.form == Form::Negation) return negation(operand(1));
  if (tree.form == Form::Implication) return binary(negation(operand(0)), "or", operand(2), range);
  if (tree.form == Form::Equivalence) {
    if (tree.children.size() > 3)
      fail("syntax", tree[3].range, "a second `<=>` between paths needs parentheses");
    return binary(binary(operand(0), "and", operand(2), range), "or",
                  binary(negation(operand(0)), "and", negation(operand(2)), range), range);
  }
  if (is_logic) {
    std::vector<Node> operands;
    for (std::size_t i = 0; i < tree.children.size(); i += 2) operands.push_back(operand(i));
    return chain(tree.form == Form::Conjunction ? "and" : "or", range, std::move(operands));
  }
  if (const Tree* bound = tree.find(Form::Bound))
    fail("unsupported", bound->range, "a bound on the time cannot stand in nested path formulas (LTL)");
  const Tree& op = tree[tree.form == Form::Path ? 1 : 0];
  Node right = operand(tree.children.size() - 1);
  if (tree.form == Form::Step)
    return call(op.is("X")   ? "nexttime"
                : op.is("F") ? "eventually"
                             : "always",
                range, nodes(std::move(right)));
  if (op.is("U")) return call("until", range, nodes(operand(0), std::move(right)));
  if (op.is("W"))
    return binary(call("until", range, nodes(operand(0), std::move(right))), "or",
                  call("always", range, nodes(operand(0))), range);
  return negation(call("until", range, nodes(negation(operand(0)), negation(std::move(right)))));
}

/// Storm's `P=? [ A || B ]`.
Node conditional_chance(const Tree& path, const Tree& given, Range range, Scope& scope) {
  Node both = binary(path_formula(path, scope), "and", path_formula(given, scope), range);
  return binary(call("ltl", range, nodes(std::move(both))), "/",
                call("ltl", given.range, nodes(path_formula(given, scope))), range);
}

Node time_until(const Tree& path, Range range, Scope& scope) {
  if (path.form != Form::Step || !path[0].is("F") || path.find(Form::Bound) != nullptr)
    fail("unsupported", path.range, "`T` takes `F` with no bound");
  return call("time", range, nodes(condition(path[1], "an operand of `F`", scope)));
}

Node chance_of(const Tree& path, Range range, Scope& scope) {
  if (path.form == Form::Atom) return chance_of(path[0], range, scope);
  if (path.form == Form::Negation) return complement(chance_of(path[1], range, scope));
  if (std::ranges::any_of(path.children, is_about_path))
    return call("ltl", range, nodes(path_formula(path, scope)));
  if (path.form != Form::Path && path.form != Form::Step)
    return call("after", range, nodes(number(0, range), condition(path, "what `P` holds", scope)));
  const Tree& op = path[path.form == Form::Path ? 1 : 0];
  const std::string role = fmt::format("an operand of `{}`", op.text);
  const Window window = window_of(path.find(Form::Bound), scope);
  Node right = condition(path.children.back(), role, scope);
  if (op.is("X") && path.find(Form::Bound) != nullptr)
    fail("unsupported", path[1].range, "`X` takes no bound");
  if (op.is("X")) return call("jump", range, nodes(std::move(right)));
  if (op.is("F")) return until({}, std::move(right), window, range, scope);
  if (op.is("G")) return complement(until({}, negation(std::move(right)), window, range, scope));
  Node left = condition(path[0], role, scope);
  if (op.is("U")) return until(negation(std::move(left)), std::move(right), window, range, scope);
  if (!op.is("W"))
    return complement(until(std::move(left), negation(std::move(right)), window, range, scope));
  if (window.first)
    fail("unsupported", path.find(Form::Bound)->range, "`W` takes no lower bound on the time",
         "write out what is meant with `U` and `G`");
  right = shareable(std::move(right), scope);
  return complement(
      until(right, binary(negation(std::move(left)), "and", negation(right), range), window, range, scope));
}

Node reward_of(const Earnings& earnings, bool counts_moves, Range range) {
  std::vector<Node> parts;
  if (earnings.in_state) parts.push_back(*earnings.in_state);
  if (earnings.on_moves && counts_moves) parts.push_back(*earnings.on_moves);
  Node reward = chain("+", range, std::move(parts), number(0, range));
  replace_ranges(reward, [&](Range) { return range; });
  return reward;
}

/// What a state earns under the structure that `measure` names.
Node reward_in(const Tree& measure, bool counts_moves, Scope& scope) {
  const Tree* written = measure.find(Form::Structure);
  const Tree& which = written != nullptr ? (*written)[0] : measure[0];
  std::vector<std::string> names;
  std::vector<Node> all;
  for (const Earnings& earnings : scope.rewards) {
    names.push_back(earnings.name.empty() ? std::to_string(names.size() + 1) : '"' + earnings.name + '"');
    all.push_back(reward_of(earnings, counts_moves, measure.range));
    if (written == nullptr ||
        which.text == (which.form == Form::Text ? earnings.name : std::to_string(names.size())))
      return all.back();
  }
  if (written != nullptr && which.form != Form::Text && which.form != Form::Integer) {
    Node place =
        translate_as(Type::Int, which, "the number of a structure", scope, {Site::Kind::Constant}).node;
    return branch(Syntax::Index, which.range,
                  nodes(branch(Syntax::List, which.range, std::move(all)), std::move(place)));
  }
  scope.excuse(which.text);
  fail("unknown-name", which.range,
       written == nullptr ? "this model has no rewards" : "this names no structure of rewards",
       names.empty() ? "" : "there are " + excerpt(joined(names, ", ")));
}

Node earning_of(const Tree& measure, Scope& scope) {
  const Tree& earning = *measure.find(Form::Earning);
  const Range range = measure.range;
  const Tree* bound = earning.find(Form::Bound);
  Node reward = reward_in(measure, !earning[0].is("I"), scope);
  if (earning[0].is("S") || earning[0].is("LRA")) return call("mean", range, nodes(std::move(reward)));
  if (earning[0].is("C") && bound == nullptr) return call("total", range, nodes(std::move(reward)));
  if (earning[0].is("F") && bound == nullptr)
    return call("total", range, nodes(std::move(reward), condition(earning[1], "an operand of `F`", scope)));
  if (bound != nullptr &&
      ((earning[0].is("C") && (*bound)[0].is("<=")) || (earning[0].is("I") && (*bound)[0].is("="))))
    return call(earning[0].is("C") ? "during" : "after", range,
                nodes(*window_of(bound, scope).last, std::move(reward)));
  fail("unsupported", earning.range, "`R` takes `F` with no bound, `S`, `C`, `C<=t` or `I=t`");
}

Node each(Typed value, std::optional<Node> states, Range range) {
  std::vector<Node> arguments = nodes(in_this_state(std::move(value)));
  if (!states) return call("each", range, std::move(arguments));
  arguments.push_back(std::move(*states));
  return call("nonempty", range, nodes(call("each", range, std::move(arguments))));
}

/// One value for all of `states`: whether a condition holds throughout, or the range of a number.
Typed throughout(Typed value, Node states, Range range) {
  const Type type = value.type;
  return {call(type == Type::Bool ? "all" : "extremes", range,
               nodes(each(std::move(value), std::move(states), range))),
          type};
}

/// The older filter, in braces.
Typed filtered(Typed value, const Tree& where, Range range, Scope& scope) {
  Node states = condition(where[0], "a filter", scope);
  for (const Tree& word : std::span(where.children).subspan(1)) {
    if (!is_among(word.text, " min max ") || value.type == Type::Bool)
      fail("wrong-kind", word.range, "only `{min}` and `{max}` can stand here, after `=?`");
  }
  if (where.children.size() != 2) return throughout(std::move(value), std::move(states), range);
  return {call(where[1].text, range, nodes(each(std::move(value), std::move(states), range))), Type::Double};
}

}  // namespace

Typed translate_measure(const Tree& measure, Scope& scope) {
  const Tree& threshold = *measure.find(Form::Threshold);
  const Tree& inside = (&threshold)[1];
  const Range range = measure.range;
  const char kind = measure[0].text[0];
  if (const Tree* word = kind == 'R' ? (&threshold - 1) : nullptr;
      word != nullptr && word->form == Form::Name && !is_among(word->text, " min max "))
    fail("syntax", word->range, fmt::format("unexpected `{}`", excerpt(word->text)),
         "a structure of rewards is chosen with `R{\"name\"}`");
  const bool is_conditional = measure.children.size() > 4 && measure[3].is("||");
  if (is_conditional && kind != 'P')
    fail("unsupported", measure[3].range, "only `P` takes a condition after `||`");
  Typed value{is_conditional ? conditional_chance(inside, measure[4], range, scope)
              : kind == 'T'  ? time_until(inside, range, scope)
              : kind == 'P'  ? chance_of(inside, range, scope)
              : kind == 'R'  ? earning_of(measure, scope)
                             : call("prob", range, nodes(condition(inside, "an operand of `S`", scope))),
              Type::Double, false, true};
  if (!threshold[0].is("=")) {
    Node level = translate_as(Type::Double, threshold[1], "a threshold", scope, {Site::Kind::Constant}).node;
    const bool is_literal =
        level.kind == Syntax::Number || (level.kind == Syntax::Negative && level[0].kind == Syntax::Number);
    if (kind != 'R' && kind != 'T' && is_literal) {
      const Rational chance = read_number("a threshold", level, scope.budget);
      if (chance < 0 || chance > 1)
        fail("wrong-kind", level.range, "a threshold on a probability lies between 0 and 1");
    }
    value = {binary(std::move(value.node), threshold[0].text, std::move(level), range), Type::Bool, false,
             true};
  }
  const Tree* where = measure.find(Form::Where);
  return where != nullptr ? filtered(std::move(value), *where, range, scope) : value;
}

Typed translate_filter(const Tree& filter, Scope& scope) {
  const std::string& written = filter[1].text;
  const std::string op = written == "+"   ? "sum"
                         : written == "&" ? "forall"
                         : written == "|" ? "exists"
                                          : written;
  const Range range = filter.range;
  const bool needs_number = is_among(op, " min max sum avg range argmin argmax ");
  const bool needs_truth = is_among(op, " count forall exists ");
  if (!needs_number && !needs_truth && !is_among(op, " first state print printall ")) {
    fail("unknown-function", filter[1].range, fmt::format("there is no filter `{}`", excerpt(op)),
         "the filters are min, max, argmin, argmax, count, sum, avg, first, range, forall, exists, state, "
         "print and printall");
  }
  Typed value = needs_number || needs_truth
                    ? translate_as(needs_number ? Type::Double : Type::Bool, filter[2],
                                   fmt::format("what `{}` filters", op), scope, kInProperty)
                    : translate(filter[2], scope, kInProperty);
  std::optional<Node> states;
  if (filter.children.size() == 4) states = condition(filter[3], "the states of a filter", scope);
  if (op.starts_with("print")) return value;
  if (op.starts_with("arg")) {
    value.node = shareable(std::move(value.node), scope);
    if (states) states = shareable(std::move(*states), scope);
    Node is_extreme =
        binary(value.node, "==", call(op.substr(3), range, nodes(each(value, states, range))), range);
    return {states ? binary(*states, "and", std::move(is_extreme), range) : is_extreme, Type::Bool, true,
            value.is_measured};
  }
  const Type type = op == "count" ? Type::Int : op == "avg" ? Type::Double : value.type;
  Node values = each(std::move(value), states, range);
  if (op == "first") return {branch(Syntax::Index, range, nodes(std::move(values), number(1, range))), type};
  if (op == "avg") {
    Node count = call("len", range, nodes(each({number(1, range)}, std::move(states), range)));
    return {binary(call("sum", range, nodes(std::move(values))), "/", std::move(count), range), type};
  }
  const std::map<std::string, std::string> functions{
      {"count", "sum"}, {"range", "extremes"}, {"forall", "all"}, {"exists", "any"}, {"state", "only"}};
  return {call(functions.contains(op) ? functions.at(op) : op, range, nodes(std::move(values))), type};
}

Node translate_property(const Tree& property, Scope& scope) {
  Typed value = translate(property.children.back(), scope, kInProperty);
  if (!value.is_stateful && (scope.has_one_start || !value.is_measured)) return std::move(value.node);
  Node initial = scope.use({Form::Text, property.range, "init"}, kInProperty).node;
  if (!scope.has_one_start) return throughout(std::move(value), std::move(initial), property.range).node;
  return call("only", property.range, nodes(each(std::move(value), std::move(initial), property.range)));
}

}  // namespace mkc::prism
