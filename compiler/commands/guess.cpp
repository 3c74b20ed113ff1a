#include "compiler/commands/guess.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/conjecture.h"
#include "compiler/commands/query.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::int64_t kMostSizes = 60;
constexpr std::int64_t kLargestSize = 1'000'000'000;

/// "1 to 4, 7, 9".
std::string spell_sizes(const std::vector<std::int64_t>& sizes) {
  std::vector<std::string> runs;
  for (std::size_t i = 0, end = 0; i < sizes.size(); i = end) {
    for (end = i + 1; end < sizes.size() && sizes[end] == sizes[end - 1] + 1;) ++end;
    if (end - i < 3) end = i + 1;
    runs.push_back(end == i + 1 ? std::to_string(sizes[i])
                                : fmt::format("{} to {}", sizes[i], sizes[end - 1]));
  }
  return joined(runs, ", ");
}

Quantity list_of(std::string key, const std::vector<std::int64_t>& sizes) {
  Quantity list{.key = std::move(key), .index = Quantity::Index::Time, .is_count = true};
  for (const std::int64_t n : sizes) list.values.emplace_back(RationalFunction(n));
  return list;
}

SizeRange range_of(Compilation& compilation, const std::string& constant) {
  if (compilation.format() != InputFormat::Mkc && compilation.format() != InputFormat::Prism)
    throw UsageError("`mkc guess` needs a chain with a constant, and this kind of file has none");
  const std::vector<SweepStep> steps = sweep_steps(compilation);
  if (const auto& swept = steps[0].constants; !swept.empty()) {
    if (swept.size() > 1 || swept[0].name != constant)
      throw UsageError("only the constant of --over may have a range in -D");
    const std::optional<std::int64_t> first = swept[0].value.to_int64();
    const std::optional<std::int64_t> last = steps.back().constants[0].value.to_int64();
    if (!first || !last || Rational(*last) - *first + 1 != std::ssize(steps))
      throw UsageError("the sizes in -D must be integers, in steps of 1");
    return {*first, *last, true};
  }
  compilation.program();
  std::vector<std::string> names;
  for (const Symbol& symbol : compilation.declarations().names.all()) {
    if (symbol.role != Role::Constant || symbol.value.small() == nullptr) continue;
    if (symbol.name == constant)
      return {*symbol.value.small(), std::min(*symbol.value.small(), INT64_MAX - kMostSizes) + kMostSizes - 1,
              false};
    names.push_back(symbol.name);
  }
  throw UsageError(
      constant.empty() ? "--over is missing"
                       : fmt::format("--over names `{}`, which is not a constant with an integer value",
                                     excerpt(constant)),
      names.empty() ? "no constant has one here"
                    : "it names the constant that grows, one of: " + excerpt(joined(names, ", ")));
}

class GuessArrangement {
 public:
  GuessArrangement(Sizes& sizes, const std::string& constant, const std::optional<Conjecture>& found)
      : sizes_(sizes),
        notation_(sizes.notation()),
        constant_(constant),
        question_(sizes.first_step().names[0]),
        found_(found),
        results_(results_on(sizes.first_step().compilation->program(),
                            found ? fmt::format("A conjecture in {}, not a proof.", constant)
                                  : fmt::format("No law in {} was found.", constant),
                            sizes.first_step().compilation->program().parameters.names())) {
    results_.variables.push_back(constant);
  }

  Results run(const std::vector<std::int64_t>& wanted, const std::string& why_stopped) && {
    results_.add(Fact{"over", constant_});
    results_.add(Fact{"found", found_.has_value()});
    found_ ? add_law() : add_failure(why_stopped);
    results_.add(list_of("fitted", found_ ? found_->law.fitted : std::vector<std::int64_t>()));
    results_.add(list_of("checked", found_ ? found_->checked : std::vector<std::int64_t>()));
    add_by_size("predicted", "The conjecture predicts", predictions(wanted), found_ && !wanted.empty());
    std::map<std::int64_t, Scalar> answers;
    for (const auto& [n, entry] : sizes_.known()) answers[n] = entry.value;
    add_by_size("values", "The answers", answers, !found_);
    return std::move(results_);
  }

 private:
  void say(std::string sentence) { results_.add(Notes{{std::move(sentence)}, "notes"}); }

  /// Returns it as text.
  std::string add_equation(Phrase left, const Scalar& right) {
    const std::string text = left.plain();
    results_.add(Quantity{.name = "law", .label = text, .written = std::move(left), .values = {right}});
    const auto* tree = std::get_if<FormulaTree>(&right);
    return text + " = " + (tree != nullptr ? tree->text() : std::string(name_of(std::get<Special>(right))));
  }

  void add_law() {
    const Law& law = found_->law;
    const Phrase subject = quantity_of(question_, {}).written;
    const Scalar formula = found_->constant ? Scalar(*found_->constant) : notation_.tree(law.formula);
    for (std::size_t parity = 0; law.cases && parity < 2; ++parity)
      add_equation(subject + Phrase(Phrase::Kind::Label,
                                    fmt::format(" ({} {})", parity == 0 ? "even" : "odd", constant_)),
                   notation_.tree((*law.cases)[parity]));
    if (!law.cases) add_equation(subject, formula);
    std::vector<std::string> equations{
        fmt::format("value({}) = {}", constant_, notation_.tree(law.formula).text())};
    for (const auto& [name, initial, next] : law.recurrences) {
      const auto term = [&, &own = name](const RationalFunction& n) {
        return notation_.graph().phrase(notation_.graph().call(own, {notation_.write(n)}));
      };
      equations.push_back(add_equation(term(notation_.size()), notation_.tree(next)));
      for (std::size_t i = 0; i < initial.values.size(); ++i)
        equations.push_back(
            add_equation(term(initial.size_at(i)), notation_.tree(notation_.write(initial.values[i]))));
    }
    results_.add(law.recurrences.empty() ? Quantity{.key = "formula", .values = {formula}} : Quantity{});
    results_.add(Fact{law.recurrences.empty() ? "recurrence" : "formula", nullptr});
    if (!law.recurrences.empty()) results_.add(Fact{"recurrence", joined(equations, "; ")});
    if (law.cases)
      results_.add(Fact{"cases", Fact::Pairs{{"even", notation_.tree((*law.cases)[0]).text()},
                                             {"odd", notation_.tree((*law.cases)[1]).text()}}});
    results_.add(Fact{"from", found_->from});
    const std::int64_t first = sizes_.known().begin()->first;
    results_.add(Notes{
        {fmt::format(
             "This is a conjecture, for {} from {} on{}.", constant_, found_->from,
             found_->from == first ? "" : fmt::format(". It fails at {} = {}", constant_, found_->from - 1)),
         fmt::format("It was fitted to {} = {}.", constant_, spell_sizes(law.fitted)),
         fmt::format("It agrees exactly at {} = {}, which played no part in the fit.", constant_,
                     spell_sizes(found_->checked))},
        "notes"});
    const std::string text = joined(equations, " ");
    if (results_.variables.size() > 1 && text.find('/') != std::string::npos &&
        text.find('^') != std::string::npos)
      say("At values of the parameters that make a denominator 0, take the limit.");
  }

  void add_failure(const std::string& why_stopped) {
    for (const char* key : {"formula", "recurrence", "from"}) results_.add(Fact{key, nullptr});
    constexpr std::size_t kFewestSizes = 5;
    if (sizes_.known().size() < kFewestSizes)
      say(fmt::format("Any law takes {} sizes or more.", kFewestSizes));
    say(why_stopped.empty()
            ? fmt::format("The search took all the sizes in its range. -D {}=A..B sets that range.",
                          constant_)
            : fmt::format("The search stopped, as {}.", why_stopped));
  }

  std::map<std::int64_t, Scalar> predictions(const std::vector<std::int64_t>& wanted) {
    std::map<std::int64_t, Scalar> predicted;
    if (!found_) return predicted;
    LawValues values(notation_, found_->law);
    for (const std::int64_t n : wanted) {
      std::optional<RationalFunction> value;
      if (sizes_.known().contains(n)) {
        predicted[n] = sizes_.known().at(n).value;
        continue;
      }
      if (n >= found_->from && !notation_.budget().attempt({}, [&] { value = values(n); })) {
        say(fmt::format("The value at {} = {} is left out, as it passes a limit.", constant_, n));
        continue;
      }
      if (value) predicted[n] = found_->constant ? Scalar(*found_->constant) : value->tidied();
      if (!value) say(fmt::format("The conjecture gives no value at {} = {}.", constant_, n));
    }
    return predicted;
  }

  void add_by_size(const char* key, const char* title, const std::map<std::int64_t, Scalar>& values,
                   bool is_shown) {
    Quantity quantity{.key = key, .title = title, .index = Quantity::Index::State};
    std::vector<std::int64_t> sizes;
    for (const auto& [n, value] : values) {
      sizes.push_back(n);
      quantity.values.push_back(value);
    }
    quantity.label_at = [sizes](std::size_t i) {
      return Phrase(Phrase::Kind::Label, std::to_string(sizes[i]));
    };
    if (is_shown && !values.empty()) {
      quantity.name = key;
      quantity.label = fmt::format("{}, by {}", title, constant_);
      quantity.written = quantity_of(question_, {}).written;
    }
    results_.add(std::move(quantity));
  }

  Sizes& sizes_;
  Notation& notation_;
  const std::string& constant_;
  std::string question_;
  const std::optional<Conjecture>& found_;
  Results results_;
};

class Guess : public Command {
 public:
  explicit Guess(std::string constant) : constant_(std::move(constant)) {}

  void declare(Flags& flags) override {
    flags.add_value("--over", "NAME", "The constant that grows, from its value in the file or in -D",
                    [this](const std::string& name) { constant_ = name; });
    flags.add_list("--predict", "N", "Also give the law's value at this size; may be repeated", wanted_);
  }

  Results run(Compilation& compilation, View /*view*/) override {
    SizeRange range = range_of(compilation, constant_);
    if (std::max(-(range.first + 1), range.last) > kLargestSize)
      throw UsageError("a size is at most " + grouped(kLargestSize));
    for (const std::string& text : wanted_) {
      const std::optional<std::int64_t> n = read_number("--predict", text, compilation.budget()).to_int64();
      if (!n || *n > kLargestSize || *n < -kLargestSize)
        throw UsageError(fmt::format("--predict takes a whole number up to {}, not `{}`",
                                     grouped(kLargestSize), excerpt(text)));
      range.wanted.push_back(*n);
    }
    sizes_.emplace(compilation, constant_, range.first);
    std::string why_stopped;
    const std::optional<Conjecture> found =
        compilation.timings()("guess", [&] { return find_conjecture(*sizes_, range, why_stopped); });
    return GuessArrangement(*sizes_, constant_, found).run(range.wanted, why_stopped);
  }

 private:
  std::string constant_;
  std::vector<std::string> wanted_;
  std::optional<Sizes> sizes_;  ///< The results refer to it.
};

}  // namespace

std::unique_ptr<Command> guess_command(std::string constant) {
  return std::make_unique<Guess>(std::move(constant));
}

std::unique_ptr<Command> guess_command() {
  return guess_command("");
}

}  // namespace mkc
