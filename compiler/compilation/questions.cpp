// The part of the Compilation that deals with queries.

#include <algorithm>

#include "compiler/compilation/compilation.h"
#include "compiler/elaborate/elaborate.h"
#include "compiler/elaborate/slips.h"
#include "compiler/elaborate/times.h"
#include "compiler/prism/exported.h"
#include "compiler/program/questions.h"
#include "compiler/syntax/diagnostic.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Lets the bare names in `node` stand for the states of a matrix that have those labels.
void name_states(const Node& node, const Program& program) {
  for (const Node& child : node.children) name_states(child, program);
  Names& names = program.environment->names;
  if (node.kind != Syntax::Name || node.text == "state" || node.text == "inf" ||
      names.find(node.text) != nullptr)
    return;
  const auto state = std::ranges::find_if(program.states, [&](const Value& value) {
    return value.named_state() != nullptr && *value.named_state()->name == node.text;
  });
  if (state != program.states.end()) names.declare({node.text, Role::State, {}, *state});
}

bool has_operator(const prism::Tree& tree) {
  return tree.form == prism::Form::Measure || tree.form == prism::Form::Filter ||
         std::ranges::any_of(tree.children, has_operator);
}

bool has_word_of_mkc(const prism::Tree& tree, const prism::Scope& scope) {
  return (tree.form == prism::Form::Call && is_among(tree[0].text, prism::kFunctionsOfAnswers)) ||
         (tree.form == prism::Form::Name && find_question(tree.text) && !scope.declares(tree.text)) ||
         std::ranges::any_of(tree.children,
                             [&](const prism::Tree& child) { return has_word_of_mkc(child, scope); });
}

}  // namespace

std::uint32_t Compilation::offset_of(std::size_t attachment) const {
  std::size_t offset = source_.text().size() + 1;
  for (std::size_t i = 0; i < attachment; ++i) offset += attachments_[i]->text().size() + 1;
  budget_.check(Limit::FileSize, offset / 4, "the files together are over four times as long");
  return static_cast<std::uint32_t>(offset);
}

std::string Compilation::rendered(Diagnostic diagnostic, bool in_color) const {
  const Source* source = &source_;
  for (auto next = attachments_.begin();
       next != attachments_.end() && diagnostic.range.begin > source->text().size(); source = *next++) {
    const auto length = static_cast<std::uint32_t>(source->text().size() + 1);
    diagnostic.range = {diagnostic.range.begin - length, diagnostic.range.end - length};
  }
  return render(diagnostic, *source, in_color);
}

void Compilation::reading(std::size_t attachment, const std::function<void()>& read) const {
  const std::uint32_t offset = offset_of(attachment);
  try {
    read();
  } catch (InputError& failure) {
    failure.diagnostic.range = {failure.diagnostic.range.begin + offset,
                                failure.diagnostic.range.end + offset};
    throw;
  } catch (const LimitReached& limit) {
    throw InputError(limit_reached(limit, {offset, offset}));
  }
}

// An expression is in the language of its file, unless only the other has it.
bool Compilation::is_property(const Source& question) const {
  if (!prism_) return false;
  Diagnostics faults;
  const prism::File file = prism::parse_properties(question, 0, budget_, faults);
  if (!faults.has_failed() &&
      (std::ranges::any_of(file.properties, has_operator) ||
       (format_ == InputFormat::Prism && std::ranges::none_of(file.properties, [&](const prism::Tree& own) {
          return has_word_of_mkc(own, prism_->scope());
        }))))
    return true;
  if (std::ranges::count(faults.sorted(), "unsupported", &Diagnostic::name) > 0) return true;
  try {
    parse_question(question, budget_);
    return false;
  } catch (const std::runtime_error&) {
    return format_ == InputFormat::Prism || question.text().find('?') != std::string::npos;
  }
}

void Compilation::read_questions() {
  if (options_.properties) {
    if (!prism_) throw UsageError("--props is for PRISM models and exports", "a .mkc file has `query`");
    asked_ = prism_->read_properties(
        prism::parse_properties(*options_.properties, offset_of(questions_.size()), budget_, diagnostics_));
    if (!questions_.empty()) asked_.clear();
  }
  if (format_ == InputFormat::Prism) {
    for (const std::string& time : undeclared_times(parsed_questions(), Names(source_, budget_)))
      prism_->scope().add_time(time);
  }
  for (std::size_t i = 0; i < questions_.size(); ++i) {
    const std::uint32_t offset = offset_of(i);
    const std::string_view text = questions_[i].text();
    const prism::Asked whole{on_one_line(std::string(trimmed(text))),
                             {offset, offset + static_cast<std::uint32_t>(text.size())}};
    if (is_property(questions_[i])) {
      Diagnostics faults;
      prism::File file = prism::parse_properties(questions_[i], offset, budget_, faults);
      for (const Diagnostic& fault : faults.sorted()) diagnostics_.add(fault);
      std::ranges::move(prism_->read_properties(std::move(file)), std::back_inserter(asked_));
      if (faults.has_failed()) asked_.push_back(whole);
      continue;
    }
    asked_.push_back(whole);
    attempt([&] {
      reading(i, [&] { asked_.back().body = parse_question(questions_[i], budget_); });
      replace_ranges(*asked_.back().body, [&](Range range) {
        return Range{range.begin + offset, range.end + offset};
      });
    });
  }
}

void Compilation::read_exports() {
  Exports exports;
  if (format_ == InputFormat::Drn) read_drn_exports(source_, *program_, budget_, exports);
  const auto warn = [&](std::uint32_t offset) {
    const std::optional<Range> place = std::exchange(exports.shared_reward, std::nullopt);
    if (!place) return;
    diagnostics_.add(warning(
        "shared-reward", {place->begin + offset, place->end + offset},
        "several actions join these states, and all are taken to earn this reward",
        "PRISM's default engine exports their mean, but under -explicit it may be that of one action"));
  };
  if (format_ == InputFormat::Pexp || std::ranges::count(options_.companions, ExportKind::TransitionRewards,
                                                         &InputOptions::Companion::kind) > 0)
    read_parallel_moves(source_, format_ == InputFormat::Pexp, budget_, exports);
  if (format_ == InputFormat::Pexp)
    read_sections(source_, ExportKind::Transitions, {}, *program_, budget_, exports);
  warn(0);
  std::size_t attachment = attachments_.size() - options_.companions.size();
  for (const InputOptions::Companion& file : options_.companions) {
    reading(attachment,
            [&] { read_sections(file.source, file.kind, file.structure, *program_, budget_, exports); });
    warn(offset_of(attachment++));
  }
  if (const auto initial = exports.labels.find("init");
      initial != exports.labels.end() && !analysis_ && std::ranges::count(initial->second, true) == 1)
    program_->start = {program_->states[std::ranges::find(initial->second, true) - initial->second.begin()],
                       origin_};
  prism::add_exports(std::move(exports), *program_,
                     prism_.emplace(*constants_, opened_, budget_, diagnostics_).scope());
}

bool Compilation::has_queries() {
  return options_.properties ||
         (format_ == InputFormat::Mkc &&
          std::ranges::count(ast().statements, std::optional(Keyword::Query), &Statement::keyword) > 0);
}

const std::vector<Query>& Compilation::queries() {
  if (queries_) return *queries_;
  const bool is_matrix = program().is_matrix();
  if (questions_.empty() && !options_.properties)
    return queries_.emplace(declarations_ ? declarations_->queries : std::vector<Query>());
  if (is_matrix) declarations_.emplace(program_->environment, budget_);
  if (is_export()) read_exports();
  if (format_ != InputFormat::Prism) read_questions();
  if (is_matrix && prism_) {
    elaborate(prism_->take_statements(), *constants_, {}, *declarations_, budget_, diagnostics_);
    if (!diagnostics_.has_failed()) check_defines(*declarations_, *constants_, {});
  }
  const bool is_blocked = has_blocking_error();
  std::vector<Query> queries;
  for (const prism::Asked& asked : asked_) {
    Query& query = queries.emplace_back(Query{asked.name, asked.range, 0, true});
    if (!asked.body) continue;
    const Node& body = *asked.body;
    if (is_matrix) name_states(body, *program_);
    try {
      query = {asked.name, body.range, declarations_->evaluator.define_query(body)};
      if (!asked.is_property) warn_of_slips(query.function, program_->environment->interpreter, diagnostics_);
    } catch (const AlreadyReported&) {
      continue;
    } catch (const InputError& failure) {
      diagnostics_.add(failure.diagnostic);
    } catch (const LimitReached& limit) {
      diagnostics_.add(limit_reached(limit, body.range));
    }
  }
  if (is_blocked || (diagnostics_.has_failed() && !forgives_queries_)) throw AlreadyReported();
  return queries_.emplace(std::move(queries));
}

bool Compilation::ask_anew(std::vector<std::string> questions, const Budget& budget) {
  if (!program_ || diagnostics_.has_failed()) return false;
  own_budget_ = budget;
  diagnostics_ = {};
  if (questions == options_.questions) return true;
  // A property adds to its model, a time adds a parameter, and the places in the other texts follow those in
  // the questions.
  const auto may_add_a_time = [&] {
    return !undeclared_times(parsed_questions(), Names(source_, budget_)).empty();
  };
  if (prism_ || is_export() || attachments_.size() > questions_.size() || may_add_a_time() ||
      program_->environment->interpreter.arithmetic().first_rounding())
    return false;
  options_.questions = std::move(questions);
  attach();
  asked_.clear();
  queries_.reset();
  return !may_add_a_time();
}

std::string Compilation::translated() {
  std::vector<std::string> states;
  for (Vertex state = 0; program().network()->initial && state < analysis().chain().size(); ++state)
    states.push_back(analysis().label(state));
  const std::string at = program().parameters.where_fixed();
  std::string text =
      (at.empty() ? "" : "// The parameters are left open here, though they were given" + at + ".\n") +
      prism_->as_mkc(states);
  for (const std::string& assumed : program().parameters.assumption_texts())
    text += "assume " + assumed + ";\n";
  return text;
}

EndlessLaw Compilation::endless_law(bool in_floats) {
  return mkc::endless_law(compiled(timings_, diagnostics_), in_floats);
}

Answers Compilation::answers(const QueryOptions& options, Diagnostics& found,
                             const AnswerListener& listener) {
  const std::vector<Query>& asked = queries();
  const CompiledChain chain = compiled(timings_, found);
  return timings_("query", [&] { return answer(chain, asked, options, listener); });
}

}  // namespace mkc
