// The part of the Compilation that gives the questions the chain under other values and other constants.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/compilation/compilation.h"
#include "compiler/program/kept_syntax.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

Diagnostic gravest_of(const Diagnostics& faults) {
  return std::ranges::min(faults.sorted(), {}, &Diagnostic::severity);
}

/// Shows all names again when it ends.
struct HiddenWords {
  ~HiddenWords() { names.hide({}); }

  Names& names;
};

}  // namespace

CompiledChain Compilation::compiled(Timings& timings, Diagnostics& found) {
  const auto lowered = [this](std::span<const Binding> values) {
    const Budget::Account own(budget_, Limit::Steps);
    Diagnostics faults;
    std::optional<Program> program = make_program(values, faults);
    if (program) return std::move(*program);
    Diagnostic fault = gravest_of(faults);
    fault.hint = "`diff` and `limit` keep their parameter open, whatever --at says";
    throw InputError(fault);
  };
  const auto analysed = [this, &found]() -> Analysis& {
    try {
      return analysis();
    } catch (const AlreadyReported&) {
      // Nobody reads the diagnostics of a variant.
      if (&budget_ != &own_budget_ && diagnostics_.has_failed()) found.add(gravest_of(diagnostics_));
      throw;
    }
  };
  const auto variant = [this, &timings, &found](const std::string& name,
                                                const std::optional<std::string>& text,
                                                std::span<const Binding> values) {
    return with_constant(name, text, values, timings, found);
  };
  const auto define = [this](const KeptSyntax& kept, std::span<const Value> values) {
    const HiddenWords hidden{declarations_->names};
    hidden.names.hide(kept.built_in);
    return declarations_->evaluator.define_again(kept, values);
  };
  return {program(), values_, lowered, analysed, analysis_.has_value(),
          budget_,   timings, found,   variant,  define};
}

std::shared_ptr<const CompiledChain> Compilation::with_constant(const std::string& name,
                                                                const std::optional<std::string>& text,
                                                                std::span<const Binding> values,
                                                                Timings& timings, Diagnostics& found) {
  struct Owner {
    std::unique_ptr<Compilation> compilation;
    std::optional<CompiledChain> chain;
  };
  budget_.spend(Limit::Work, 1'000'000 + 10'000 * source_.text().size(),
                "the file was being compiled with other constants");
  const auto owner = std::make_shared<Owner>();
  InputOptions options = options_;
  options.editor_tokens = nullptr;
  text ? options.constants.push_back(name + "=" + *text) : options.opened.push_back(name);
  owner->compilation.reset(new Compilation(source_, std::move(options), fresh_budget_, &budget_));
  Compilation& made = *owner->compilation;
  // The file's other queries need make no sense there.
  made.forgive_queries();
  made.read_overrides();
  std::erase_if(*made.constants_, [&](const Binding& constant) {
    return std::ranges::count(made.opened_, constant.name, &Binding::name) > 0;
  });
  const auto still_has = [&](const Binding& value) {
    if (format_ != InputFormat::Mkc && format_ != InputFormat::Prism) return true;
    const Symbol& own = *declarations_->names.find(value.name);
    const Names& names = made.declarations().names;
    const std::optional<std::uint32_t> parameter = declarations_->formulas.as_parameter(own.value);
    // A time and the chance of a generator may be declared only when the program is made.
    return names.find(value.name) != nullptr || (parameter && declarations_->formulas.is_time(*parameter)) ||
           (value.name.starts_with("x_") && names.find(value.name.substr(2)) != nullptr);
  };
  try {
    made.values_.clear();
    std::ranges::copy_if(values, std::back_inserter(made.values_), still_has);
    made.queries();
  } catch (const AlreadyReported&) {
    Diagnostic fault = gravest_of(made.diagnostics_);
    fault.message += text ? fmt::format(", where {} = {}", name, excerpt(*text))
                          : fmt::format(", where `{}` is open, since its value is not rational", name);
    throw InputError(fault);
  }
  return {owner, &owner->chain.emplace(made.compiled(timings, found))};
}

}  // namespace mkc
