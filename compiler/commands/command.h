#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "compiler/compilation/compilation.h"
#include "compiler/results/results.h"

namespace mkc {

/// Where a command declares its own flags. A name without a dash is a required argument before the file.
class Flags {
 public:
  using Setter = std::function<void(const std::string&)>;

  virtual ~Flags() = default;

  virtual void add_switch(const std::string& flag, const std::string& help, bool& is_on) = 0;
  /// Of a flag that is given twice, the last counts. `set` may throw UsageError.
  virtual void add_value(const std::string& flag, const std::string& type, const std::string& help,
                         const Setter& set) = 0;
  /// A flag that may be repeated.
  virtual void add_list(const std::string& flag, const std::string& type, const std::string& help,
                        std::vector<std::string>& values) = 0;

  void add_count(const std::string& flag, const std::string& help, std::uint64_t least, std::uint64_t most,
                 const std::function<void(std::uint64_t)>& set);
  /// `set` gets the place of the chosen name.
  void add_choice(const std::string& flag, const std::string& help, const std::vector<std::string>& names,
                  const std::function<void(std::size_t)>& set);
  /// `names` are those of the values of `Enum`.
  template <class Enum>
  void add_enum(const std::string& flag, const std::string& help, std::span<const std::string_view> names,
                Enum& choice) {
    add_choice(flag, help, {names.begin(), names.end()},
               [&choice](std::size_t i) { choice = static_cast<Enum>(i); });
  }
};

class Command {
 public:
  virtual ~Command() = default;

  virtual void declare(Flags& /*flags*/) {}
  /// Says that the command line named no command.
  virtual void stand_in() {}
  /// Whether it was given --float. Absent if it has no such flag.
  virtual std::optional<bool> in_floats() const { return {}; }
  /// The view that its flags call for, if no format is given.
  virtual std::optional<View> view_wanted() const { return {}; }
  /// Does all that may fail, so that no result is left half written. Call it inside `Compilation::attempt`.
  virtual Results run(Compilation& compilation, View view) = 0;
};

}  // namespace mkc
