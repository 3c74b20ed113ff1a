#include "compiler/prism/scope.h"

#include <fmt/format.h>

#include <cctype>

#include "compiler/prism/expressions.h"
#include "compiler/program/names.h"
#include "runtime/support/scoped.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

std::string key_of(const Tree& written) {
  return written.form == Form::Text ? '"' + written.text + '"' : written.text;
}

const Tree& name_in(const Tree& declaration) {
  return declaration.form == Form::Constant ? *declaration.find(Form::Name) : declaration[1];
}

Type type_of_constant(const Tree& declaration) {
  const Tree& word = declaration[declaration[1].form == Form::Word ? 1 : 0];
  return word.is("bool") ? Type::Bool : word.is("const") || word.is("int") ? Type::Int : Type::Double;
}

bool has_value(const Tree& declaration) {
  return declaration.children.end()[-2].is("=");
}

bool is_open_number(const Tree& declaration) {
  return declaration.form == Form::Constant && !has_value(declaration) &&
         type_of_constant(declaration) != Type::Bool;
}

}  // namespace

std::string constant_name(const std::string& name) {
  return is_among(name,
                  " def param generators relations states start action transitions probability weight for in "
                  "if then else and or not state rest inf next ")
             ? name + '_'
             : name;
}

std::vector<std::string> open_constants(const File& file) {
  std::vector<std::string> names;
  for (const Tree& declaration : file.declarations) {
    if (is_open_number(declaration)) names.push_back(name_in(declaration).text);
  }
  return names;
}

std::string bare_name(const Tree& tree) {
  return tree.form == Form::Atom ? bare_name(tree[0]) : tree.form == Form::Name ? tree.text : "";
}

bool has_bound(const Tree& tree, const std::string& name) {
  return std::ranges::any_of(tree.children, [&](const Tree& child) {
    return (tree.form == Form::Bound && bare_name(child) == name) || has_bound(child, name);
  });
}

const std::string& Site::renamed(const std::string& name) const {
  if (renaming == nullptr) return name;
  const auto found = renaming->find(name);
  return found != renaming->end() ? found->second : name;
}

std::string Scope::fresh(const std::string& wanted) {
  std::string name = wanted.empty() || (wanted[0] >= '0' && wanted[0] <= '9') ? "_" : "";
  for (const char c : wanted) name += std::isalnum(static_cast<unsigned char>(c)) != 0 ? c : '_';
  // A translation calls these. Any other function of .mkc gives way, so that a new one renames nothing.
  constexpr std::string_view kCalled =
      " const true false len sum prod min max abs floor ceil sort reverse any all count index set swap "
      "binomial factorial gcd "
      "pow log only nonnegative nonempty prob mean law reach time total after within during jump from diff "
      "limit each extremes "
      "flow ltl nexttime ";
  while (constant_name(name) != name || is_among(name, kCalled) || !taken_.insert(name).second) name += '_';
  return name;
}

std::string Scope::own_name(const std::string& name) {
  taken_.erase(name);
  return fresh(name);
}

Node Scope::define(const std::string& wanted, Node body) {
  const Range range = body.range;
  Node use = name(fresh(wanted), range);
  statements.push_back(
      {Keyword::Def, range, nodes(branch(Syntax::Definition, range, nodes(use, std::move(body))))});
  return use;
}

Typed Scope::named(const std::string& wanted, Typed meaning) {
  meaning.node = define(wanted, std::move(meaning.node));
  return meaning;
}

bool Scope::attempt(Range range, const std::function<void()>& work) {
  if (diagnostics_.is_full() || diagnostics_.has(Severity::Limit)) return false;
  try {
    work();
    return true;
  } catch (const InputError& failure) {
    diagnostics_.add(failure.diagnostic);
  } catch (const LimitReached& limit) {
    diagnostics_.add(limit_reached(limit, range));
  } catch (const AlreadyReported&) {
    return false;
  }
  return false;
}

void Scope::excuse(const std::string& name) const {
  if (lost_.contains(name)) throw AlreadyReported();
}

Scope::Entry& Scope::declare(const Tree& written) {
  const auto [entry, is_new] = entries_.try_emplace(key_of(written), Entry{.range = written.range});
  budget.check(Limit::Names, entries_.size(), "names were still being declared");
  if (!is_new)
    fail("duplicate-name", written.range, fmt::format("`{}` is already declared", excerpt(key_of(written))));
  return entry->second;
}

void Scope::add(const File& file) {
  for (const std::string& name : file.names) taken_.insert({name, constant_name(name)});
  lost_.insert(file.lost.begin(), file.lost.end());
  for (const Tree& declaration : file.declarations) {
    if (declaration.form == Form::Variable) continue;
    attempt(declaration.range, [&] {
      const Tree& written = name_in(declaration);
      if (declaration.form == Form::Label && is_among(written.text, " init deadlock "))
        fail("duplicate-name", written.range, fmt::format("the label `{}` is built in", key_of(written)));
      if (is_open_number(declaration) && parameters_.contains(written.text)) {
        entries_[written.text].meaning->type = type_of_constant(declaration);
      } else {
        declare(written).declaration = &declaration;
      }
    });
  }
}

void Scope::add_property(const Tree& property) {
  if (property.children.size() == 2)
    attempt(property.range, [&] { declare(property[0]).declaration = &property; });
}

void Scope::declare_all(const File& file, bool opens_unused) {
  for (const Tree& declaration : file.declarations) {
    if (declaration.form == Form::Variable) continue;
    const Tree& written = name_in(declaration);
    const bool is_open = declaration.form == Form::Constant && !has_value(declaration) &&
                         std::ranges::count(defines_, constant_name(written.text), &Binding::name) == 0;
    if (!is_open || (opens_unused && type_of_constant(declaration) == Type::Double))
      attempt(declaration.range, [&] { use(written, {Site::Kind::Property}); });
  }
}

std::string Scope::add_variable(const Tree& written, Type type) {
  Entry& entry = declare(written);
  const Node use = name(own_name(written.text), written.range);
  entry.meaning = {type == Type::Bool ? binary(use, "==", number(1, written.range), written.range) : use,
                   type, true};
  return use.text;
}

bool Scope::open_time(const std::string& name) {
  const auto found = entries_.find(name);
  if (found == entries_.end()) return false;
  const Tree* declaration = found->second.declaration;
  const bool is_open = declaration != nullptr && is_open_number(*declaration) &&
                       std::ranges::count(defines_, constant_name(name), &Binding::name) == 0;
  if (!is_open && !parameters_.contains(name)) return false;
  times.insert(constant_name(name));
  return true;
}

void Scope::add_time(const std::string& name) {
  if (!taken_.contains(name)) {
    add_parameter(name);
    if (!is_continuous) entries_[name].meaning->type = Type::Int;
  } else if (const auto found = entries_.find(name);
             found != entries_.end() && !found->second.meaning && open_time(name)) {
    attempt(found->second.range, [&] {
      use({Form::Name, found->second.range, name}, {Site::Kind::Property});
    });
  }
}

void Scope::add_parameter(const std::string& parameter) {
  parameters_.insert(parameter);
  taken_.insert(parameter);
  entries_[parameter].meaning = {name(parameter, {}), Type::Double};
}

void Scope::add_known(const Tree& written, Typed meaning) {
  Entry& entry = declare(written);
  if (written.form == Form::Name) taken_.erase(written.text);
  entry.meaning = named(written.text, std::move(meaning));
}

Typed Scope::constant(const Tree& declaration) {
  const Tree& written = name_in(declaration);
  const Type type = type_of_constant(declaration);
  const Node use = name(constant_name(written.text), written.range);
  const auto define = std::ranges::find(defines_, use.text, &Binding::name);
  const bool is_opened = std::ranges::count(opened_, use.text, &Binding::name) > 0;
  if (is_opened && type != Type::Double)
    throw UsageError(
        fmt::format("--param names `{}`, which is not a `double`", written.text),
        fmt::format(
            "only a `double` can be a parameter; in place of --param, give it a value, as in -D {}={}",
            written.text, type == Type::Bool ? "true" : "2"));
  if (is_opened || (define == defines_.end() && !has_value(declaration))) {
    if ((type != Type::Double && !times.contains(use.text)) || !opens_doubles) {
      fail("open-constant", written.range, fmt::format("the constant `{}` has no value", written.text),
           fmt::format("give it one with -D {0}={1}, or --const {0}={1}", written.text,
                       type == Type::Bool ? "true" : "2"));
    }
    statements.push_back({Keyword::Param, declaration.range, nodes(use)});
    return {use, type};
  }
  if (define != defines_.end()) defined.emplace_back(use.text, type);
  Node value = define != defines_.end() ? define->value
                                        : translate_as(type, declaration.children.back(),
                                                       fmt::format("the value of `{}`", written.text), *this,
                                                       {Site::Kind::Constant})
                                              .node;
  statements.push_back({Keyword::Const, declaration.range,
                        nodes(branch(Syntax::Definition, declaration.range, nodes(use, std::move(value))))});
  return {use, type};
}

const Typed& Scope::meaning_of(Entry& entry, const std::string& name, Range use) {
  if (entry.meaning) return *entry.meaning;
  if (entry.is_open) fail("circular", use, fmt::format("`{}` is defined in terms of itself", excerpt(name)));
  if (std::exchange(entry.has_failed, true)) throw AlreadyReported();
  const Scoped open(entry.is_open, true);
  const Scoped deeper(depth_, depth_ + 1);
  // Each level may nest in itself too, so the stack has room for fewer of them.
  budget.check(Limit::Nesting, 4 * depth_, "definitions that use later ones nest more deeply");
  const Scoped own(mentions_, &entry.mentions);
  const Tree& declaration = *entry.declaration;
  const Tree& body = declaration.children.back();
  if (declaration.form == Form::Constant) {
    entry.meaning = constant(declaration);
  } else if (declaration.form == Form::Formula) {
    Typed meaning = translate(body, *this, {});
    taken_.erase(name);
    entry.meaning = named(name, std::move(meaning));
  } else if (declaration.form == Form::Label) {
    entry.meaning =
        named(declaration[1].text, translate_as(Type::Bool, body, "a label", *this, {Site::Kind::Property}));
  } else {
    entry.meaning = named("property_" + declaration[0].text, translate(body, *this, {Site::Kind::Property}));
  }
  return *entry.meaning;
}

Scope::Entry& Scope::find(const std::string& key, Range range) {
  if (const auto found = entries_.find(key); found != entries_.end()) return found->second;
  const bool is_label = key.starts_with('"');
  const std::string bare = is_label ? key.substr(1, key.size() - 2) : key;
  if (const auto lazy = lazy_labels_.find(bare); is_label && lazy != lazy_labels_.end()) {
    Typed meaning = named(bare, {lazy->second(), Type::Bool, true});
    return entries_[key] = {.meaning = std::move(meaning)};
  }
  excuse(bare);
  std::vector<std::string> known;
  for (const auto& [other, entry] : entries_) known.push_back(other);
  if (const std::string quoted = '"' + key + '"'; entries_.contains(quoted))
    fail("unknown-name", range, fmt::format("`{}` is not declared", excerpt(key)),
         {"a label stands in quotes", Fix{range, quoted}});
  fail("unknown-name", range,
       fmt::format("{}`{}` is not declared", is_label ? "the label " : "", excerpt(key)),
       did_you_mean(key, range, known));
}

Typed Scope::use(const Tree& written, const Site& site) {
  if (written.form == Form::Text && site.kind != Site::Kind::Property)
    fail("misplaced-question", written.range, "a label can only be used in a property",
         "a `formula` can be used anywhere");
  // Formulas are expanded before a module is renamed, so the name of one is never replaced.
  const auto plain = entries_.find(written.text);
  const bool is_formula = written.form == Form::Name && plain != entries_.end() &&
                          plain->second.declaration != nullptr &&
                          plain->second.declaration->form == Form::Formula;
  const std::string key = written.form == Form::Text ? key_of(written)
                          : is_formula               ? written.text
                                                     : site.renamed(written.text);
  Entry& entry = find(key, written.range);
  Typed meaning = meaning_of(entry, key, written.range);
  if (mentions_ != nullptr && !is_formula) mentions_->insert(key);
  if (mentions_ != nullptr && is_formula) {
    budget.spend(Limit::Steps, 20 * entry.mentions.size(), "formulas were still being read");
    mentions_->insert(entry.mentions.begin(), entry.mentions.end());
  }
  if (is_formula && std::ranges::any_of(entry.mentions, [&](const std::string& name) {
        return site.renamed(name) != name;
      })) {
    const std::pair place(key, site.module);
    if (!renamed_.contains(place)) {
      const Scoped deeper(depth_, depth_ + 1);
      budget.check(Limit::Nesting, 4 * depth_, "formulas that are renamed nest more deeply");
      renamed_[place] =
          named(key + "_" + site.module, translate(entry.declaration->children.back(), *this, site));
    }
    meaning = renamed_[place];
  }
  if (meaning.is_stateful && site.kind == Site::Kind::Constant)
    fail("misplaced-state", written.range,
         fmt::format("this must be constant, but `{}` depends on the state", excerpt(key)));
  replace_ranges(meaning.node, [&](Range) { return written.range; });
  return meaning;
}

}  // namespace mkc::prism
