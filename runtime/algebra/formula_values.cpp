#include "runtime/algebra/formula_values.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/algebra/complex_arithmetic.h"

namespace mkc {
namespace {

/// The coefficients that are not known to be 0, by their exponents.
using ValuePolynomial = std::map<std::int64_t, PartValue>;

/// What is known of the roots of a polynomial with rational coefficients. It serves every precision.
class ExactRoots {
 public:
  struct Irreducible {
    IntegerPolynomial polynomial;
    std::int64_t exponent;
    std::vector<Algebraic> real;
  };

  ExactRoots(std::span<const Rational> coefficients, Budget& budget) {
    for (const auto& [factor, exponent] : irreducible_factors(coefficients, budget)) {
      factors.push_back({factor, exponent, Calcium::real_roots(factor, budget)});
      real.insert(real.end(), factors.back().real.begin(), factors.back().real.end());
    }
    std::sort(real.begin(), real.end());
  }

  std::vector<Irreducible> factors;
  std::vector<Algebraic> real;
};

/// Root `k` of these, from 1 on the left or from -1 on the right.
template <class Root>
const Root* root_numbered(const std::vector<Root>& roots, const Rational& k) {
  if (!k.is_integer() || k.is_zero() || k.abs() > std::ssize(roots)) return nullptr;
  return &roots[*(k.sign() > 0 ? k - 1 : k + std::ssize(roots)).to_int64()];
}

class FormulaEncloser {
 public:
  FormulaEncloser(const FormulaGraph& graph, const NamedPoint& point, Budget& budget)
      : graph_(graph), point_(point), budget_(budget) {}

  Enclosure enclose(PartId id, std::int64_t bits) {
    arithmetic_.emplace(bits, budget_);
    Binding outermost;
    const PartValue whole = ComplexArithmetic::real(value(id, outermost));
    return {whole.kind, Arb::made(bits, [&](arb_ptr raw) { arb_set(raw, &whole.ball->real); })};
  }

  std::optional<Algebraic> exact_root(PartId id) {
    constexpr std::int64_t kBits = 1 << 14;  // The precision bounds the length of exact numbers.
    arithmetic_.emplace(kBits, budget_);
    Binding outermost;
    const ExactRoots* exact = roots_of(graph_[id], outermost).exact;
    const std::optional<Rational> k = value(graph_[id].operands[2], outermost).exact;
    const Algebraic* root = exact != nullptr && k ? root_numbered(exact->real, *k) : nullptr;
    return root != nullptr ? std::optional(*root) : std::nullopt;
  }

 private:
  using Kind = FormulaPart::Kind;

  struct Roots {
    Enclosure::Kind kind = Enclosure::Kind::Unknown;  ///< Finite if they were found.
    const ExactRoots* exact = nullptr;
    bool has_real_coefficients = false;
    /// Each with its multiplicity. Exact roots are listed only once a sum needs them.
    std::vector<std::pair<PartValue, std::int64_t>> all;
  };

  /// A name that a `rootsum` binds, and what is known of the parts that depend on it.
  struct Binding {
    Binding* outer = nullptr;
    PartId name{};
    PartValue root;
    std::unordered_map<PartId, PartValue> values;
    std::map<std::pair<PartId, PartId>, Roots> roots;
  };

  static bool binds(const FormulaPart& part) {
    return part.kind == Kind::Call && part.operands.size() == 3 &&
           (part.name == "root" || part.name == "rootsum");
  }

  bool depends(PartId id, PartId name) {
    const FormulaPart& part = graph_[id];
    if (part.is_leaf()) return id == name;
    if (const auto known = dependence_.find({id, name}); known != dependence_.end()) return known->second;
    if (binds(part) && part.operands[0] == name)
      return part.name == "root" && depends(part.operands[2], name);
    return dependence_[{id, name}] =
               std::ranges::any_of(part.operands, [&](PartId operand) { return depends(operand, name); });
  }

  const PartValue& value(PartId id, Binding& binding) {
    if (binding.outer != nullptr && !depends(id, binding.name)) return value(id, *binding.outer);
    if (binding.outer != nullptr && id == binding.name) return binding.root;
    if (const auto known = binding.values.find(id); known != binding.values.end()) return known->second;
    return binding.values.emplace(id, computed(graph_[id], binding)).first->second;
  }

  PartValue computed(const FormulaPart& part, Binding& binding) {
    const ComplexArithmetic& in = *arithmetic_;
    const auto operand = [&](std::size_t i) -> const PartValue& { return value(part.operands[i], binding); };
    switch (part.kind) {
      case Kind::Number: return in.number(part.integer);
      case Kind::Name: {
        const auto coordinate = point_.find(part.name);
        if (coordinate == point_.end()) return {};
        return std::visit([&](const auto& number) { return in.number(number); }, coordinate->second);
      }
      case Kind::Infinity: return ComplexArithmetic::infinity(1);
      case Kind::Power: return in.power(operand(0), in.number(part.integer));
      case Kind::Raise: return in.power(operand(0), operand(1));
      case Kind::Quotient: return in.product(operand(0), in.inverse(operand(1)));
      case Kind::Negative: return in.negative(operand(0));
      case Kind::Product:
      case Kind::Sum: {
        PartValue result = operand(0);
        for (std::size_t i = 1; i < part.operands.size(); ++i)
          result = part.kind == Kind::Sum ? in.sum(result, operand(i)) : in.product(result, operand(i));
        return result;
      }
      case Kind::Call: {
        if (binds(part)) return part.name == "root" ? root(part, binding) : rootsum(part, binding);
        std::vector<PartValue> arguments;
        for (const PartId argument : part.operands) arguments.push_back(value(argument, binding));
        return in.call(part.name, arguments);
      }
      case Kind::Cases: {
        const PartValue& condition = operand(0);
        if (condition.exact) return operand(condition.exact->is_zero() ? 2 : 1);
        return condition.is_known() ? in.either(operand(1), operand(2)) : condition;
      }
      case Kind::Comparison:
      case Kind::And:
      case Kind::Or: break;
    }
    // One clause that decides the whole is enough, even if the others have no value.
    const Rational decisive = part.kind == Kind::Or ? 1 : 0;
    PartValue result = in.number(1 - decisive);
    for (std::size_t i = part.kind == Kind::Comparison ? 1 : 0; i < part.operands.size(); ++i) {
      PartValue clause = part.kind == Kind::Comparison
                             ? in.comparison(operand(i - 1), part.sign_before(i), operand(i))
                             : operand(i);
      if (clause.exact == decisive) return clause;
      if (!clause.exact) result = result.exact ? clause : in.either(result, clause);
    }
    return result;
  }

  void add_term(ValuePolynomial& polynomial, std::int64_t exponent, const PartValue& coefficient) const {
    budget_.check(Limit::Degree, exponent, "a polynomial whose roots are sought grew past it");
    const auto [term, is_new] = polynomial.try_emplace(exponent, coefficient);
    if (!is_new) term->second = arithmetic_->sum(term->second, coefficient);
    if (term->second.exact == 0) polynomial.erase(term);
  }

  ValuePolynomial times(const ValuePolynomial& a, const ValuePolynomial& b) const {
    ValuePolynomial result;
    for (const auto& [i, x] : a) {
      for (const auto& [j, y] : b) add_term(result, i + j, arithmetic_->product(x, y));
    }
    return result;
  }

  /// What is no polynomial in `name` gets an Unknown coefficient.
  const ValuePolynomial& polynomial(PartId id, PartId name, Binding& binding,
                                    std::unordered_map<PartId, ValuePolynomial>& known) {
    if (const auto found = known.find(id); found != known.end()) return found->second;
    const ComplexArithmetic& in = *arithmetic_;
    const FormulaPart& part = graph_[id];
    const auto operand = [&](std::size_t i) -> const ValuePolynomial& {
      return polynomial(part.operands[i], name, binding, known);
    };
    const auto constant = [&](std::size_t i) {
      return depends(part.operands[i], name) ? PartValue() : value(part.operands[i], binding);
    };
    const ValuePolynomial one{{0, in.number(Rational(1))}};
    const std::optional<Rational> exponent = part.kind == Kind::Power   ? part.integer
                                             : part.kind == Kind::Raise ? constant(1).exact
                                                                        : std::nullopt;
    ValuePolynomial result;
    if (!depends(id, name)) {
      add_term(result, 0, value(id, binding));
    } else if (id == name) {
      result = {{1, one.at(0)}};
    } else if (part.kind == Kind::Sum) {
      for (std::size_t i = 0; i < part.operands.size(); ++i) {
        for (const auto& [k, coefficient] : operand(i)) add_term(result, k, coefficient);
      }
    } else if (part.kind == Kind::Product) {
      result = operand(0);
      for (std::size_t i = 1; i < part.operands.size(); ++i) result = times(result, operand(i));
    } else if (part.kind == Kind::Negative || part.kind == Kind::Quotient) {
      result = times(operand(0),
                     {{0, part.kind == Kind::Negative ? in.number(Rational(-1)) : in.inverse(constant(1))}});
    } else if (exponent && exponent->to_int64() >= 0) {
      result = one;
      ValuePolynomial square = operand(0);
      for (std::int64_t rest = *exponent->to_int64(); rest > 0; rest /= 2) {
        if (rest % 2 != 0) result = times(result, square);
        if (rest > 1) square = times(square, square);
      }
    } else {
      result = {{0, PartValue()}};
    }
    return known.emplace(id, std::move(result)).first->second;
  }

  Roots& roots_of(const FormulaPart& call, Binding& binding) {
    const PartId name = call.operands[0];
    const PartId id = call.operands[1];
    if (binding.outer != nullptr && (binding.name == name || !depends(id, binding.name)))
      return roots_of(call, *binding.outer);
    const auto [entry, is_new] = binding.roots.try_emplace({name, id});
    Roots& roots = entry->second;
    if (!is_new) return roots;
    std::unordered_map<PartId, ValuePolynomial> known;
    const ValuePolynomial& terms = polynomial(id, name, binding, known);
    const auto all = [&](const auto& test) {
      return std::ranges::all_of(terms, [&](const auto& term) { return test(term.second); });
    };
    if (terms.empty() || !all([](const PartValue& c) { return c.kind != Enclosure::Kind::Undefined; })) {
      roots.kind = Enclosure::Kind::Undefined;
    } else if (all([](const PartValue& c) { return c.exact.has_value(); })) {
      std::vector<Rational> coefficients(terms.rbegin()->first + 1);
      for (const auto& [k, coefficient] : terms) coefficients[k] = *coefficient.exact;
      roots = {Enclosure::Kind::Finite,
               &exact_roots_.try_emplace(coefficients, coefficients, budget_).first->second};
    } else if (all([](const PartValue& c) { return c.is_finite(); })) {
      roots = isolated(terms);
      roots.has_real_coefficients =
          all([](const PartValue& c) { return ComplexArithmetic::real(c).is_known(); });
    }
    return roots;
  }

  /// Unknown unless each root has a ball of its own.
  Roots isolated(const ValuePolynomial& terms) const {
    const ComplexArithmetic& in = *arithmetic_;
    const auto& [degree, leading] = *terms.rbegin();
    if (acb_contains_zero(leading.ball) != 0) return {};
    Roots roots{Enclosure::Kind::Finite};
    // The root 0 is exact, however often it occurs.
    const std::int64_t zeros = terms.begin()->first;
    if (zeros > 0) roots.all.emplace_back(in.number(Rational(0)), zeros);
    const slong count = degree - zeros;
    if (count == 0) return roots;
    if (zeros > 0 && acb_contains_zero(terms.begin()->second.ball) != 0) return {};
    const slong steps = 4 * count + std::min<slong>(in.bits(), 1'000);
    in.charge(static_cast<double>(steps) * std::pow(count, 2));
    std::vector<Acb> coefficients(count + 1);
    std::vector<Acb> found(count);
    for (const auto& [k, coefficient] : terms) coefficients[k - zeros] = coefficient.ball;
    if (_acb_poly_find_roots(found[0], coefficients[0], nullptr, count + 1, steps, in.bits()) < count)
      return {};
    for (Acb& root : found) roots.all.emplace_back(in.number(std::move(root)), 1);
    return roots;
  }

  PartValue value_of_root(const Algebraic& root) const {
    if (const std::optional<Rational> number = root.rational()) return arithmetic_->number(*number);
    arithmetic_->charge(30 * static_cast<double>(root.degree()));
    return arithmetic_->number(root.enclosure(arithmetic_->bits()));
  }

  PartValue root(const FormulaPart& call, Binding& binding) {
    const Roots& roots = roots_of(call, binding);
    const std::optional<Rational> k = value(call.operands[2], binding).exact;
    if (roots.kind != Enclosure::Kind::Finite) return {roots.kind};
    if (!k) return {};
    if (roots.exact != nullptr) {
      const Algebraic* found = root_numbered(roots.exact->real, *k);
      return found != nullptr ? value_of_root(*found) : ComplexArithmetic::undefined();
    }
    if (!roots.has_real_coefficients) return {};
    // The conjugate of a root is a root. If it can be no other, the root is real.
    std::vector<PartValue> real;
    for (const auto& [candidate, multiplicity] : roots.all) {
      if (!candidate.is_finite()) return {};
      if (!ComplexArithmetic::real(candidate).is_known()) continue;
      Acb conjugate;
      acb_conj(conjugate, candidate.ball);
      const auto meets = [&](const auto& other) { return acb_overlaps(conjugate, other.first.ball) != 0; };
      if (std::ranges::count_if(roots.all, meets) > 1) return {};
      real.push_back(ComplexArithmetic::real(candidate));
    }
    std::ranges::sort(real, [](const PartValue& a, const PartValue& b) {
      return arf_cmp(arb_midref(&a.ball->real), arb_midref(&b.ball->real)) < 0;
    });
    const PartValue* found = root_numbered(real, *k);
    return found != nullptr ? *found : ComplexArithmetic::undefined();
  }

  void list_exact_roots(Roots& roots) const {
    for (const auto& [factor, exponent, real] : roots.exact->factors) {
      if (factor->length == 2) {
        roots.all.emplace_back(value_of_root(real[0]), exponent);
        continue;
      }
      for (Acb& root : complex_roots(factor, real, arithmetic_->bits(), budget_))
        roots.all.emplace_back(arithmetic_->number(std::move(root)), exponent);
    }
  }

  PartValue rootsum(const FormulaPart& call, Binding& binding) {
    const ComplexArithmetic& in = *arithmetic_;
    Roots& roots = roots_of(call, binding);
    if (roots.kind != Enclosure::Kind::Finite) return {roots.kind};
    if (roots.exact != nullptr && roots.all.empty()) list_exact_roots(roots);
    PartValue total = in.number(Rational(0));
    for (const auto& [root, multiplicity] : roots.all) {
      Binding inner{&binding, call.operands[0], root};
      total = in.sum(total, in.product(in.number(Rational(multiplicity)), value(call.operands[2], inner)));
    }
    return total;
  }

  const FormulaGraph& graph_;
  const NamedPoint& point_;
  Budget& budget_;
  std::optional<ComplexArithmetic> arithmetic_;
  std::map<std::pair<PartId, PartId>, bool> dependence_;
  std::map<std::vector<Rational>, ExactRoots> exact_roots_;
};

}  // namespace

Enclosure enclose(const FormulaTree& formula, const NamedPoint& point, std::int64_t bits, Budget& budget) {
  return FormulaEncloser(*formula.graph, point, budget).enclose(formula.root, bits);
}

Enclosure enclose_closely(const FormulaTree& formula, const NamedPoint& point, double accurate_bits,
                          std::int64_t most_bits, Budget& budget) {
  FormulaEncloser encloser(*formula.graph, point, budget);
  for (auto bits = std::max(Ball::kLeastBits, static_cast<std::int64_t>(accurate_bits) + 32);;
       bits = std::min(2 * bits, most_bits)) {
    Enclosure result = encloser.enclose(formula.root, bits);
    const bool may_improve =
        result.kind == Enclosure::Kind::Unknown ||
        (result.kind == Enclosure::Kind::Finite && result.ball.accurate_bits() < accurate_bits);
    if (!may_improve || bits >= most_bits) return result;
  }
}

std::optional<Algebraic> exact_root(const FormulaGraph& graph, PartId call, Budget& budget) {
  const NamedPoint nowhere;
  return FormulaEncloser(graph, nowhere, budget).exact_root(call);
}

}  // namespace mkc
