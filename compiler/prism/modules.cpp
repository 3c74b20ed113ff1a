#include "compiler/prism/modules.h"

#include <fmt/format.h>

#include <deque>

#include "compiler/prism/composition.h"
#include "compiler/prism/expressions.h"
#include "compiler/program/names.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

class Reader {
 public:
  Reader(const File& file, Scope& scope) : file_(file), scope_(scope) {}

  Modules run() && {
    for (const Tree& declaration : file_.declarations) {
      if (declaration.form == Form::Variable)
        scope_.attempt(declaration.range, [&] { declare(declaration, nullptr); });
    }
    for (const Block& block : file_.modules) scope_.attempt(block.name.range, [&] { add_module(block); });
    declare_state();
    scope_.declare_all(file_, true);
    for (std::size_t i = 0; i < written_.size(); ++i)
      scope_.attempt(written_[i].tree->range, [&] { bound(i); });
    if (file_.initial)
      scope_.attempt(file_.initial->range, [&] {
        result_.initial = translate_as(Type::Bool, *file_.initial, "the initial states", scope_, {}).node;
      });
    std::vector<Process> processes;
    for (const Module& module : modules_) processes.push_back(commands_of(module));
    if (processes.size() == file_.modules.size()) {
      scope_.attempt(file_.systems.empty() ? file_.type->range : file_.systems[0].range,
                     [&] { result_.channels = compose(file_, std::move(processes), scope_); });
    }
    return std::move(result_);
  }

 private:
  struct Module {
    const Block* own;
    const Block* body;
    Site::Renaming renaming;
  };
  struct Written {
    const Tree* tree;
    const Module* owner;  ///< Null for a global.
  };

  static Site site_of(const Module* module, Site::Kind kind) {
    return module != nullptr ? Site{kind, &module->renaming, module->own->name.text} : Site{kind};
  }

  void declare(const Tree& variable, const Module* owner) {
    Tree written = variable[0];
    if (owner != nullptr && owner->own != owner->body) {
      if (!owner->renaming.contains(written.text))
        fail("duplicate-name", owner->own->name.range,
             fmt::format("this module must rename the variable `{}`", written.text));
      written = {Form::Name, owner->own->renaming->range, owner->renaming.at(written.text)};
    }
    const Type type = variable[1].is("bool") ? Type::Bool : Type::Int;
    std::string own = scope_.add_variable(written, type);
    numbers_[written.text] = static_cast<std::uint32_t>(written_.size());
    result_.variables.push_back({written.text, std::move(own), type, variable.range});
    written_.push_back({&variable, owner});
  }

  const Block& block_named(const Tree& name) const {
    std::vector<std::string> names;
    for (const Block& block : file_.modules) {
      if (block.name.text == name.text) return block;
      names.push_back(block.name.text);
    }
    scope_.excuse(name.text);
    fail("unknown-name", name.range, fmt::format("there is no module `{}`", excerpt(name.text)),
         did_you_mean(name.text, name.range, names));
  }

  void add_module(const Block& block) {
    scope_.budget.spend(Limit::Steps, 4 * file_.modules.size(), "modules were still being declared");
    if (&block_named(block.name) != &block)
      fail("duplicate-name", block.name.range,
           fmt::format("there is already a module `{}`", block.name.text));
    Module module{&block, &block};
    if (block.renaming) {
      const Tree& pairs = *block.renaming;
      module.body = &block_named(pairs[2]);
      if (module.body->renaming)
        fail("unsupported", pairs[2].range, fmt::format("`{}` is itself a renamed module", pairs[2].text),
             "rename the module that it comes from");
      for (std::size_t i = 3; i < pairs.children.size(); i += 3) {
        for (const Tree* side : {&pairs[i], &pairs[i + 2]}) {
          const auto is_that = [&](const Tree& own) {
            return own.form == Form::Formula && own[1].text == side->text;
          };
          if (std::ranges::none_of(file_.declarations, is_that)) continue;
          fail("unsupported", side->range,
               fmt::format("the formula `{}` cannot stand in a renaming", side->text),
               "formulas are written out first, so rename the variables in it");
        }
        if (!module.renaming.emplace(pairs[i].text, pairs[i + 2].text).second)
          fail("duplicate-name", pairs[i].range, fmt::format("`{}` is already renamed", pairs[i].text));
      }
    }
    const Module& kept = modules_.emplace_back(std::move(module));
    for (const Tree& item : kept.body->items) {
      if (item.form == Form::Variable) scope_.attempt(item.range, [&] { declare(item, &kept); });
    }
  }

  void declare_state() {
    if (result_.variables.empty()) return;
    std::vector<Node> parts;
    for (const Modules::Variable& variable : result_.variables)
      parts.push_back(name(variable.name, variable.range));
    scope_.statements.push_back(
        {Keyword::State, parts[0].range, nodes(branch(Syntax::List, parts[0].range, parts))});
  }

  /// A condition is stored as 0 or 1.
  Node stored(const Modules::Variable& variable, const Tree& value, std::string_view role, const Site& site) {
    Node node =
        translate_as(variable.type, value, fmt::format("{} of `{}`", role, variable.written), scope_, site)
            .node;
    return variable.type == Type::Int
               ? node
               : choice(std::move(node), number(1, value.range), number(0, value.range), value.range);
  }

  void bound(std::size_t place) {
    const Tree& tree = *written_[place].tree;
    Modules::Variable& variable = result_.variables[place];
    const Site site = site_of(written_[place].owner, Site::Kind::Constant);
    if (variable.type == Type::Bool) {
      variable.low = number(0, tree.range);
      variable.high = number(1, tree.range);
    } else if (!tree[1].is("int")) {
      variable.low = stored(variable, tree[1], "each bound", site);
      variable.high = stored(variable, tree[3], "each bound", site);
    }
    const bool has_start = tree.children.end()[-2].is("init");
    if (file_.initial && (has_start || !variable.low)) {
      fail("second-start", has_start ? tree.children.back().range : tree.range,
           fmt::format("with an `init` block, a variable {}",
                       has_start ? "can have no initial value of its own" : "needs a range"));
    }
    variable.start = has_start ? stored(variable, tree.children.back(), "the initial value", site)
                               : variable.low.value_or(number(0, tree.range));
  }

  Modules::Write write_of(const Tree& write, const Module& module, bool is_labelled, const Site& site) {
    const std::string& target = site.renamed(write[0].text);
    const auto found = numbers_.find(target);
    if (found == numbers_.end()) {
      scope_.use(write[0], site);
      fail("bad-write", write[0].range, fmt::format("`{}` is not a variable", target));
    }
    const Module* owner = written_[found->second].owner;
    if (owner == nullptr && is_labelled)
      fail("bad-write", write[0].range,
           fmt::format("a command with an action may not write the global `{}`", target),
           "two modules could write it at once");
    if (owner != nullptr && owner != &module) {
      fail("bad-write", write[0].range,
           fmt::format("`{}` may not write `{}`, which belongs to `{}`", module.own->name.text, target,
                       owner->own->name.text),
           "a `global` can be written by any module");
    }
    return {found->second, stored(result_.variables[found->second], write[2], "the new value", site),
            write.range};
  }

  Modules::Command command_of(const Tree& tree, const Module& module, const Site& site) {
    Modules::Command command{translate_as(Type::Bool, tree[1], "a guard", scope_, site).node, {}, tree.range};
    for (const Tree& written : tree.children) {
      if (written.form != Form::Branch) continue;
      const bool has_weight = written.children.size() == 2;
      Modules::Branch& branch = command.branches.emplace_back();
      branch.weight = has_weight
                          ? translate_as(Type::Double, written[0],
                                         scope_.is_continuous ? "a rate" : "a probability", scope_, site)
                                .node
                          : number(1, written.range);
      for (const Tree& write : written.children.back().children) {
        if (write.form != Form::Write) continue;
        Modules::Write made = write_of(write, module, !tree[0].children.empty(), site);
        if (std::ranges::count(branch.writes, made.variable, &Modules::Write::variable) > 0)
          fail("bad-write", write[0].range,
               fmt::format("this update already writes `{}`", site.renamed(write[0].text)));
        branch.writes.push_back(std::move(made));
      }
    }
    return command;
  }

  Process commands_of(const Module& module) {
    const Site site = site_of(&module, Site::Kind::Model);
    Process process;
    for (const Tree& item : module.body->items) {
      if (item.form != Form::Command) continue;
      const std::string action = item[0].children.empty() ? "" : site.renamed(item[0][0].text);
      auto& channels = process[action];
      if (channels.empty()) {
        channels.push_back({static_cast<std::uint32_t>(result_.groups.size())});
        result_.groups.push_back({module.own->name.text + (action.empty() ? "" : "_" + action)});
      }
      scope_.attempt(item.range, [&] {
        result_.groups[channels[0][0]].commands.push_back(command_of(item, module, site));
      });
    }
    return process;
  }

  const File& file_;
  Scope& scope_;
  Modules result_;
  std::deque<Module> modules_;
  std::vector<Written> written_;  ///< For each variable.
  std::unordered_map<std::string, std::uint32_t> numbers_;
};

}  // namespace

Modules translate_modules(const File& file, Scope& scope) {
  return Reader(file, scope).run();
}

}  // namespace mkc::prism
