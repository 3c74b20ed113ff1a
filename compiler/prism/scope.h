#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/elaborate/bindings.h"
#include "compiler/prism/nodes.h"
#include "compiler/syntax/prism_tree.h"

namespace mkc::prism {

enum class Type : std::uint8_t { Bool, Int, Double };

/// A translated expression.
struct Typed {
  Node node;
  Type type;
  bool is_stateful = false;  ///< It mentions a variable, outside every operator.
  bool is_measured = false;  ///< It has an operator, outside every filter.
};

/// Where an expression stands.
struct Site {
  enum class Kind : std::uint8_t { Constant, Model, Property };
  using Renaming = std::map<std::string, std::string>;

  /// What `name` has become.
  const std::string& renamed(const std::string& name) const;

  Kind kind = Kind::Model;
  const Renaming* renaming = nullptr;
  std::string module;  ///< That has the renaming.
};

/// What a state earns under one structure of rewards: for being in it, and on average for leaving it.
struct Earnings {
  std::string name;
  std::optional<Node> in_state;
  std::optional<Node> on_moves;
};

/// The names of a model and of its properties. Each becomes a statement of .mkc when it is first used, after
/// those that it uses.
class Scope {
 public:
  Scope(std::span<const Binding> defines, std::span<const Binding> opened, Budget& budget,
        Diagnostics& diagnostics)
      : budget(budget), defines_(defines), opened_(opened), diagnostics_(diagnostics) {}

  /// Learns the constants, formulas and labels of `file`, which must outlive the scope.
  void add(const File& file);
  /// Translates those that stand for something whether or not they are used.
  void declare_all(const File& file, bool opens_unused);
  /// Returns its name in .mkc.
  std::string add_variable(const Tree& written, Type type);
  /// Makes a parameter of `name` if it is a constant with no value, whatever its type. Returns whether it is
  /// one.
  bool open_time(const std::string& name);
  /// The same, but a name that nothing has is a parameter too, which the caller declares.
  void add_time(const std::string& name);
  /// One that a matrix has declared.
  void add_parameter(const std::string& parameter);
  /// A variable or a label that is already translated.
  void add_known(const Tree& written, Typed meaning);
  /// A label that is translated when it is first used.
  void add_label(const std::string& label, std::function<Node()> make) {
    lazy_labels_[label] = std::move(make);
  }
  void add_property(const Tree& property);

  /// `written` is a Name or a Text. Throws InputError or AlreadyReported.
  Typed use(const Tree& written, const Site& site);

  bool declares(const std::string& name) const { return entries_.contains(name); }
  /// A name of .mkc that is like `wanted`, and not yet taken.
  std::string fresh(const std::string& wanted);
  /// Gives `body` a name of its own, and returns a use of it.
  Node define(const std::string& wanted, Node body);
  /// Runs `work`, and reports what is wrong. Returns whether nothing was.
  bool attempt(Range range, const std::function<void()>& work);
  void excuse(const std::string& name) const;

  Budget& budget;
  bool is_continuous = false;
  bool has_one_start = true;
  bool opens_doubles = true;  ///< Whether a `double` with no value becomes a parameter.
  std::vector<Earnings> rewards;
  std::vector<Statement> statements;
  std::vector<std::pair<std::string, Type>> defined;  ///< The constants that -D sets.
  std::set<std::string> times;                        ///< The parameters that bound a time.

 private:
  struct Entry {
    const Tree* declaration = nullptr;
    Range range;
    std::optional<Typed> meaning;
    std::set<std::string> mentions;  ///< Of a formula, through other formulas too.
    bool is_open = false;            ///< It is being translated.
    bool has_failed = false;
  };

  /// A label has its quote in its key.
  Entry& declare(const Tree& written);
  Entry& find(const std::string& key, Range range);
  const Typed& meaning_of(Entry& entry, const std::string& name, Range use);
  Typed constant(const Tree& declaration);
  Typed named(const std::string& wanted, Typed meaning);
  std::string own_name(const std::string& name);

  std::span<const Binding> defines_;
  std::span<const Binding> opened_;
  Diagnostics& diagnostics_;
  std::map<std::string, Entry> entries_;
  std::map<std::string, std::function<Node()>> lazy_labels_;
  std::map<std::pair<std::string, std::string>, Typed> renamed_;  ///< Formulas, by name and module.
  std::unordered_set<std::string> taken_;
  std::unordered_set<std::string> lost_;
  std::unordered_set<std::string> parameters_;  ///< Those that no statement of the scope declares.
  std::set<std::string>* mentions_ = nullptr;   ///< Of the formula that is being translated.
  std::uint64_t depth_ = 0;
};

/// The name of a constant in .mkc: its own, with `_` appended if that is a word of the language.
std::string constant_name(const std::string& name);

/// The constants that `file` gives no value.
std::vector<std::string> open_constants(const File& file);

/// The name that `tree` is, or an empty text if it is more.
std::string bare_name(const Tree& tree);

/// Whether `name` is a whole bound on a time in `tree`.
bool has_bound(const Tree& tree, const std::string& name);

}  // namespace mkc::prism
