#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/program/program.h"

namespace mkc {

/// What PRISM and Storm export about the states of a matrix. Each list has a value for each state.
struct Exports {
  struct Variable {
    std::string name;
    std::vector<Value> values;
  };
  struct Rewards {
    std::string name;
    std::vector<Rational> in_state;  ///< Empty if there are none.
    std::vector<Rational> on_moves;  ///< Each reward times the weight of its move, added up. Likewise.
  };

  /// The entries of the matrix, in the order of its file, for each pair of states that has several.
  std::map<std::pair<Vertex, Vertex>, std::vector<Rational>> parallel;
  std::optional<Range> shared_reward;  ///< The first that stands alone for several such entries.

  std::vector<Variable> variables;
  std::map<std::string, std::vector<bool>> labels;
  std::vector<Rewards> rewards;
};

enum class ExportKind : std::uint8_t { Transitions, States, Labels, StateRewards, TransitionRewards };

/// The kind of section that a comment opens, if it opens one.
std::optional<ExportKind> section_named(std::string_view comment);

// These add to `exports` what a file says of the states of `program`. They throw InputError.

void read_parallel_moves(const Source& transitions, bool has_sections, Budget& budget, Exports& exports);
/// `kind` is that of the file, up to its first heading. `structure` numbers its rewards from 0, if its name
/// does.
void read_sections(const Source& source, ExportKind kind, std::optional<std::size_t> structure,
                   const Program& program, Budget& budget, Exports& exports);
void read_drn_exports(const Source& source, const Program& program, Budget& budget, Exports& exports);

}  // namespace mkc
