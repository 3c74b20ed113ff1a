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
    for (std::size_t i = 0; !file_.system && i < processes_.size(); ++i)
      join(whole, std::move(processes_[i]), nullptr);
    if (!file_.system) return whole;
    whole = process_of(*file_.system);
    if (const auto unused = std::ranges::find(is_used_, false); unused != is_used_.end())
      fail("bad-system", file_.system->range,
           fmt::format("the system leaves out the module `{}`",
                       file_.modules[unused - is_used_.begin()].name.text));
    return whole;
  }

 private:
  /// Without `parallel`, the two move together on the actions that both have.
  void join(Process& left, Process right, const Tree* parallel) const {
    std::set<std::string> shared;
    for (const auto& [action, ways] : right) {
      if ((parallel == nullptr || (*parallel)[0].is("||")) && !action.empty() && left.contains(action))
        shared.insert(action);
    }
    for (std::size_t i = 0; parallel != nullptr && i < parallel->children.size(); ++i) {
      if ((*parallel)[i].form == Form::Name) shared.insert((*parallel)[i].text);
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
    Process process = operand[0].form == Form::Name ? module_named(operand[0]) : process_of(operand[0]);
    for (const Tree& change : std::span(operand.children).subspan(1)) {
      Site::Renaming renaming;
      for (std::size_t i = 1; change.form == Form::Hiding && i < change.children.size(); ++i)
        renaming[change[i].text] = "";
      for (std::size_t i = 0; change.form == Form::Relabel && i < change.children.size(); i += 4) {
        if (!change[i + 1].is("<")) fail("syntax", change[i + 1].range, "expected `<-` here");
        renaming[change[i].text] = change[i + 3].text;
      }
      for (auto& [action, ways] : std::exchange(process, {}))
        append(process[Site{.renaming = &renaming}.renamed(action)], std::move(ways));
    }
    return process;
  }

  Process process_of(const Tree& tree) {
    Process process = operand_of(tree[0]);
    for (std::size_t i = 1; i < tree.children.size(); i += 2)
      join(process, operand_of(tree[i + 1]), &tree[i]);
    return process;
  }

  const File& file_;
  std::vector<Process> processes_;
  std::vector<bool> is_used_;
  Scope& scope_;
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
