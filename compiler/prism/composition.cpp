#include "compiler/prism/composition.h"

#include <fmt/format.h>

#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

using Ways = Process::mapped_type;

void append(Ways& ways, Ways more) {
  std::ranges::move(more, std::back_inserter(ways));
}

class Composer {
 public:
  Composer(const File& file, std::vector<Process> processes, Scope& scope)
      : file_(file), processes_(std::move(processes)), is_used_(processes_.size()), scope_(scope) {}

  Process run() && {
    Process whole;
    for (std::size_t i = 0; file_.systems.empty() && i < processes_.size(); ++i)
      join(whole, std::move(processes_[i]), nullptr);
    if (file_.systems.empty()) return whole;
    for (const Process& process : processes_) {
      for (const auto& [action, ways] : process) actions_.push_back(action);
    }
    for (const Tree& system : file_.systems) {
      add_new_actions(system);
      const bool is_named = system.children.size() == 2;
      if (&system != file_.systems.data() && (!is_named || &system_named(system[0]) != &system))
        fail("duplicate-name", system.range, "the model already has this `system` block",
             "each further one needs a name of its own, in quotes");
    }
    open_.push_back(file_.systems.data());
    whole = process_of(file_.systems[0].children.back());
    if (const auto unused = std::ranges::find(is_used_, false); unused != is_used_.end())
      fail("bad-system", file_.systems[0].range,
           fmt::format("the system leaves out the module `{}`",
                       file_.modules[unused - is_used_.begin()].name.text));
    return whole;
  }

 private:
  void add_new_actions(const Tree& tree) {
    for (std::size_t i = 3; tree.form == Form::Relabel && i < tree.children.size(); i += 4)
      actions_.push_back(tree[i].text);
    for (const Tree& child : tree.children) add_new_actions(child);
  }

  const std::string& action_named(const Tree& name) const {
    if (std::ranges::count(actions_, name.text) > 0) return name.text;
    scope_.excuse(name.text);
    fail("unknown-name", name.range, fmt::format("no command has the action `{}`", excerpt(name.text)),
         did_you_mean(name.text, name.range, actions_));
  }

  const Tree& system_named(const Tree& name) const {
    for (const Tree& system : file_.systems) {
      if (system.children.size() == 2 && system[0].text == name.text) return system;
    }
    fail("unknown-name", name.range, fmt::format("there is no system `\"{}\"`", excerpt(name.text)));
  }

  Process inner_system(const Tree& name) {
    const Tree& system = system_named(name);
    if (std::ranges::count(open_, &system) > 0)
      fail("circular", name.range, fmt::format("the system `\"{}\"` holds itself", excerpt(name.text)));
    open_.push_back(&system);
    scope_.budget.check(Limit::Nesting, 50 * open_.size(), "systems within systems count 50 levels each");
    Process process = process_of(system.children.back());
    open_.pop_back();
    return process;
  }

  /// Without `parallel`, the two move together on the actions that both have.
  void join(Process& left, Process right, const Tree* parallel) const {
    std::set<std::string> shared;
    for (const auto& [action, ways] : right) {
      if ((parallel == nullptr || (*parallel)[0].is("||")) && !action.empty() && left.contains(action))
        shared.insert(action);
    }
    for (std::size_t i = 0; parallel != nullptr && i < parallel->children.size(); ++i) {
      if ((*parallel)[i].form != Form::Name) continue;
      // One that neither side has stays free for the other modules.
      const std::string& action = action_named((*parallel)[i]);
      if (left.contains(action) || right.contains(action)) shared.insert(action);
    }
    for (const std::string& action : shared) {
      for (const std::vector<std::uint32_t>& first : std::exchange(left[action], {})) {
        for (const std::vector<std::uint32_t>& second : right[action]) {
          scope_.budget.spend(Limit::Steps, 2'000 + 20 * (first.size() + second.size()),
                              "the ways in which modules move together kept growing");
          scope_.budget.check(Limit::Nesting, first.size() + second.size(),
                              "more modules than that move together");
          std::vector<std::uint32_t>& both = left[action].emplace_back(first);
          both.insert(both.end(), second.begin(), second.end());
        }
      }
      right.erase(action);
    }
    for (auto& [action, ways] : right) append(left[action], std::move(ways));
  }

  Process module_named(const Tree& name) {
    const auto found =
        std::ranges::find(file_.modules, name.text, [](const Block& block) { return block.name.text; });
    const std::size_t place = found - file_.modules.begin();
    if (found == file_.modules.end()) scope_.excuse(name.text);
    if (found == file_.modules.end())
      fail("unknown-name", name.range, fmt::format("there is no module `{}`", excerpt(name.text)));
    if (is_used_[place])
      fail("bad-system", name.range, fmt::format("the module `{}` is already in the system", name.text));
    is_used_[place] = true;
    return std::move(processes_[place]);
  }

  Process operand_of(const Tree& operand) {
    Process process = operand[0].form == Form::Name   ? module_named(operand[0])
                      : operand[0].form == Form::Text ? inner_system(operand[0])
                                                      : process_of(operand[0]);
    for (const Tree& change : std::span(operand.children).subspan(1)) {
      Site::Renaming renaming;
      for (std::size_t i = 1; change.form == Form::Hiding && i < change.children.size(); ++i)
        renaming[action_named(change[i])] = "";
      for (std::size_t i = 0; change.form == Form::Relabel && i < change.children.size(); i += 4) {
        if (!change[i + 1].is("<")) fail("syntax", change[i + 1].range, "expected `<-` here");
        renaming[action_named(change[i])] = change[i + 3].text;
      }
      for (auto& [action, ways] : std::exchange(process, {}))
        append(process[Site{.renaming = &renaming}.renamed(action)], std::move(ways));
    }
    return process;
  }

  /// As in PRISM, `|[...]|` binds tightest, then `||`, and then `|||`.
  static int tightness(const Tree& parallel) {
    return parallel[0].is("|||") ? 0 : parallel[0].is("||") ? 1 : 2;
  }

  /// Takes operands from `next` on, while what joins them is at least so tight.
  Process take_process(const Tree& tree, std::size_t& next, int least) {
    Process process = operand_of(tree[next++]);
    while (next < tree.children.size() && tightness(tree[next]) >= least) {
      const Tree& parallel = tree[next++];
      join(process, take_process(tree, next, tightness(parallel) + 1), &parallel);
    }
    return process;
  }

  Process process_of(const Tree& tree) {
    std::size_t next = 0;
    return take_process(tree, next, 0);
  }

  const File& file_;
  std::vector<Process> processes_;
  std::vector<bool> is_used_;
  Scope& scope_;
  std::vector<std::string> actions_;
  std::vector<const Tree*> open_;  ///< The systems that are being put together.
};

}  // namespace

std::vector<Modules::Channel> compose(const File& file, std::vector<Process> processes, Scope& scope) {
  std::vector<Modules::Channel> channels;
  for (auto& [action, ways] : Composer(file, std::move(processes), scope).run()) {
    for (std::vector<std::uint32_t>& groups : ways) channels.push_back({action, std::move(groups)});
  }
  return channels;
}

}  // namespace mkc::prism
