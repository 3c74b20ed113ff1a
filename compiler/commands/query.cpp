#include "compiler/commands/query.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/plot.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

const std::vector<std::string>& parameters_of(const SweepStep& step) {
  return step.compilation->program().parameters.names();
}

Section section_of(const SweepStep& step, View view) {
  Section list{.key = "results", .layout = Section::Layout::List};
  for (std::size_t i = 0; i < step.answers.size(); ++i) {
    Section& entry = list.add(Section{});
    entry.add(Fact{"name", step.names[i]});
    if (!step.is_answered[i]) {
      entry.add(Fact{"value", nullptr});
      continue;
    }
    Quantity& quantity = entry.add(
        view == View::Data ? Quantity{.key = "value", .name = step.names[i], .answer = step.answers[i]}
                           : quantity_of(step.names[i], step.answers[i]));
    quantity.variables = parameters_of(step);
    if (!step.constants.empty()) quantity.name += " at " + step.where();
    if (view == View::Data && step.answers[i].shape == AnswerTree::Shape::List &&
        !step.answers[i].labels.empty())
      entry.add(Fact{"labels", step.answers[i].labels});
  }
  return list;
}

Spreadsheet spreadsheet_of(std::span<const SweepStep> steps) {
  Spreadsheet sheet;
  for (const Swept& swept : steps[0].constants) sheet.heads.push_back(swept.name);
  // The columns of one query stand together, though a later step may have more of them.
  std::unordered_map<std::string, std::size_t> columns;
  std::size_t most = 0;
  for (const SweepStep& step : steps) most = std::max(most, step.names.size());
  for (std::size_t query = 0; query < most; ++query) {
    for (const SweepStep& step : steps) {
      for (const auto& [name, value] : step.cells(query, query + 1)) {
        if (columns.try_emplace(name, sheet.heads.size()).second) sheet.heads.push_back(name);
      }
    }
  }
  for (const SweepStep& step : steps) {
    std::vector<std::optional<Scalar>>& row = sheet.rows.emplace_back();
    for (const Swept& swept : step.constants) row.emplace_back(swept.scalar());
    row.resize(sheet.heads.size());
    for (const auto& [name, value] : step.cells()) row[columns.at(name)] = *value;
  }
  return sheet;
}

/// The program of `step`, less the values of the parameters that are swept, which are shown with the
/// constants.
Program unswept_program(const SweepStep& step) {
  Program program = step.compilation->program();
  std::erase_if(program.parameters.fixed, [&](const auto& fixed) {
    return std::ranges::count(step.constants, fixed.first, &Swept::name) > 0;
  });
  return program;
}

/// A constant that takes only integers is a number. Other values are exact texts, as those of --at are.
Fact swept_fact(const Swept& swept, bool takes_integers) {
  if (swept.is_truth) return {swept.name, !swept.value.is_zero()};
  if (takes_integers && !swept.is_parameter) return {swept.name, swept.value.to_int64().value()};
  return {swept.name, swept.text()};
}

Results results_of(const SweepStep& step, const Program& program, View view) {
  const std::string built = step.endless       ? ", from a chain with no bound"
                            : step.states == 0 ? ""
                                               : ", from " + counted(step.states, "state");
  Results results = results_on(
      program,
      fmt::format("Answers{}{}.", built, program.time == Time::Continuous ? " in continuous time" : ""),
      parameters_of(step));
  results.add(Fact{"states", std::uint64_t{step.states}});
  if (step.endless) add_stability(results, *step.endless);
  results.add(section_of(step, view));
  for (const AnswerTree& answer : step.answers) {
    if (!answer.notes.empty()) results.add(Notes{{answer.notes.begin(), answer.notes.end()}, "notes"});
  }
  return results;
}

Results results_of(std::span<const SweepStep> steps, View view) {
  std::vector<std::string> parameters;
  for (const SweepStep& step : steps) {
    std::ranges::copy_if(parameters_of(step), std::back_inserter(parameters),
                         [&](const std::string& name) { return std::ranges::count(parameters, name) == 0; });
  }
  // A value that a sum implies may change from step to step.
  Program common = unswept_program(steps.back());
  std::vector<bool> takes_integers(steps[0].constants.size(), true);
  for (const SweepStep& step : steps) {
    std::erase_if(common.parameters.fixed, [&](const auto& fixed) {
      return std::ranges::none_of(step.compilation->program().parameters.fixed, [&](const auto& own) {
        return own.first == fixed.first && to_string(own.second) == to_string(fixed.second);
      });
    });
    for (std::size_t i = 0; i < takes_integers.size(); ++i)
      takes_integers[i] = takes_integers[i] && step.constants[i].value.to_int64();
  }
  Results results =
      results_on(common, fmt::format("Answers, from {} to {}.", steps.front().where(), steps.back().where()),
                 parameters);
  if (view == View::Text || view == View::Values) results.add(spreadsheet_of(steps));
  Section& sweep = results.add(Section{.key = "sweep", .layout = Section::Layout::List});
  const std::vector<Phrase> last = results.hypotheses;
  for (const SweepStep& step : steps) {
    Results own = results_of(step, unswept_program(step), view);
    const auto plain = [](const std::vector<Phrase>& sentences) { return joined(sentences, " ").plain(); };
    if (plain(own.hypotheses) != plain(last)) results.hypotheses.clear();
    Section constants{.key = "constants"};
    for (std::size_t i = 0; i < takes_integers.size(); ++i)
      constants.add(swept_fact(step.constants[i], takes_integers[i]));
    own.items.insert(own.items.begin(), {std::move(constants)});
    if (view == View::Text) own.items.clear();
    sweep.add(Section{.hypotheses = std::move(own.hypotheses), .items = std::move(own.items)});
  }
  // What holds throughout is said once.
  for (std::size_t i = 0; i < steps.size(); ++i) {
    std::vector<Phrase>& hypotheses = std::get<Section>(sweep.items[i].kind).hypotheses;
    if (!results.hypotheses.empty()) hypotheses.clear();
    if (!hypotheses.empty() || view == View::Typeset)
      hypotheses = {"For " + steps[i].where() + (hypotheses.empty() ? ":" : ": ") + joined(hypotheses, " ")};
  }
  return results;
}

/// `answer` with the rows of its lists counted from 1.
AnswerTree numbered(AnswerTree answer) {
  if (answer.shape == AnswerTree::Shape::List) answer.labels.clear();
  for (AnswerTree& item : answer.items) item = numbered(std::move(item));
  return answer;
}

class AskQueries : public Command {
 public:
  explicit AskQueries(const QueryOptions& options) : options_(options) { options_.goes_on = true; }

  void declare(Flags& flags) override {
    flags.add_enum("--route", "The method (default: auto)", kRoutes, options_.route);
    flags.add_switch("--float", "Solve in floating point", options_.in_floats);
    flags.add_value("--precision", "ERROR", "The relative error that --float must prove (default: 1e-9)",
                    [this](const std::string& text) {
                      Budget budget;
                      options_.precision = read_number("--precision", text, budget).to_double();
                      if (!(options_.precision > 0 && options_.precision < 1))
                        throw UsageError("--precision must lie between 0 and 1");
                    });
    flags.add_list("--sweep", "NAME=VALUES",
                   "Answer at each value of a constant or a parameter: A,B,C or A:STEP:B", sweeps_);
    flags.add_value("--plot", "p=A..B",
                    "Draw the answers against a parameter or a swept name, or as a map over two parameters",
                    [this](const std::string& text) { axis_ = text; });
    flags.add_value("--log", "x|y|xy|z", "Make these axes of a plot logarithmic; z is the colour of a map",
                    [this](const std::string& text) {
                      if (text.empty() || text.find_first_not_of("xyz") != std::string::npos)
                        throw UsageError(fmt::format("--log cannot be `{}`", excerpt(text)),
                                         "it takes x, y or xy, and z for the colours of a map");
                      logarithms_ = text;
                    });
  }

  std::optional<View> view_wanted() const override {
    return axis_ ? std::optional(View::Plot) : std::nullopt;
  }

  std::optional<bool> in_floats() const override { return options_.in_floats; }

  Results run(Compilation& compilation, View view) override {
    Results results = view == View::Plot
                          ? plot_of(compilation, {axis_.value_or(""), logarithms_, sweeps_}, options_)
                          : answers(compilation, view);
    results.is_partial = compilation.diagnostics().has_failed();
    return results;
  }

 private:
  Results answers(Compilation& compilation, View view) {
    if (axis_) throw UsageError("--plot draws in SVG, so it takes no other --format");
    if (!logarithms_.empty())
      throw UsageError("--log sets the axes of a plot, and there is none", "add --plot");
    steps_ = sweep_steps(compilation, sweeps_);
    take_steps(steps_, compilation, options_);
    // A query that failed may have left no work for the rest.
    const Budget::Account arranging(compilation.budget(), Limit::Work);
    Results results = steps_[0].constants.empty() ? results_of(steps_[0], compilation.program(), view)
                                                  : results_of(steps_, view);
    results.digits = options_.digits();
    if (options_.in_floats) results.precision = options_.precision;
    warn_of_estimates(compilation.diagnostics(), results);
    return results;
  }

  QueryOptions options_;
  std::optional<std::string> axis_;
  std::string logarithms_;
  std::vector<std::string> sweeps_;
  std::vector<SweepStep> steps_;
};

}  // namespace

Quantity quantity_of(const std::string& name, const AnswerTree& answer) {
  const bool is_name = std::ranges::none_of(name, [](char c) { return !is_word_byte(c); }) &&
                       !is_among(name.substr(0, 1), " 0 1 2 3 4 5 6 7 8 9 ");
  Quantity quantity{
      .name = name, .label = name, .written = {is_name ? Phrase::Kind::Name : Phrase::Kind::Label, name}};
  std::vector<std::string> paths;
  answer.for_each([&](const std::string& path, const Scalar& value) {
    paths.push_back(path);
    quantity.values.push_back(value);
  });
  const auto is_single = [](const AnswerTree& item) { return item.shape == AnswerTree::Shape::Single; };
  if (is_single(answer)) return quantity;
  if (answer.shape == AnswerTree::Shape::List)
    numbered(answer).for_each(
        [&](const std::string& path, const Scalar&) { quantity.places.push_back(path); });
  const bool is_flat =
      answer.shape == AnswerTree::Shape::List && std::ranges::all_of(answer.items, is_single);
  quantity.index = is_flat ? Quantity::Index::Item : Quantity::Index::State;
  quantity.label_at = [paths = std::move(paths)](std::size_t i) {
    return Phrase(Phrase::Kind::Label, paths[i]);
  };
  return quantity;
}

std::unique_ptr<Command> query_command(const QueryOptions& options) {
  return std::make_unique<AskQueries>(options);
}

std::unique_ptr<Command> query_command() {
  return query_command({});
}

}  // namespace mkc
