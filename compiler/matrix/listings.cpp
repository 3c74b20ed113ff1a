#include "compiler/matrix/listings.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/exports.h"
#include "compiler/matrix/lines.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

bool is_identifier(Text word) {
  return !word.empty() && !is_digit(word[0]) &&
         std::ranges::all_of(word, [](char c) { return c == '_' || is_ascii_letter(c) || is_digit(c); });
}

[[noreturn]] void refuse(Range place, Text what) {
  fail("not-a-dtmc", place, fmt::format("this is {}", what), "mkc solves Markov chains (DTMC and CTMC)");
}

/// Notes a CTMC, and refuses the other kinds of model that PRISM and Storm name.
void check_kind(WrittenMatrix& matrix, Range place, Text name) {
  const std::string kind = lowered(name);
  matrix.says_it_has_rates |= kind == "ctmc";
  matrix.says_it_has_probabilities |= kind == "dtmc";
  if (kind == "ma" || kind.starts_with("markov")) refuse(place, "a Markov automaton, in continuous time");
  if (kind == "idtmc" || kind.find("interval") != std::string::npos)
    refuse(place, "an interval chain, whose probabilities are ranges");
  if (kind.ends_with("mdp") || kind == "smg") refuse(place, fmt::format("a decision process ({})", name));
}

/// For the formats that need not declare their size.
void count_states(WrittenMatrix& matrix, Vertex least) {
  if (!matrix.states.empty()) return;
  for (const WrittenMatrix::Entry& entry : matrix.entries)
    least = std::max<Vertex>({least, entry.row + 1, entry.column + 1});
  if (least == 0) fail("no-matrix", matrix.origin, "this file lists no transitions");
  matrix.number_states(least, 0);
}

/// Reads one line of a .tra file, and returns the number of its entries.
std::uint64_t read_transitions(Lines& lines) {
  constexpr Text kForm = "`FROM TO VALUE` or `FROM VALUE:TO ...`";
  const Vertex from = lines.state(take_word(lines.rest), 0, kForm);
  if (lines.rest.find(':') == Text::npos && !lines.rest.empty()) {
    const Vertex to = lines.state(take_word(lines.rest), 0, kForm);
    Text action = lines.rest;
    const Text value = take_word(action);
    const bool has_action = is_identifier(action) && Text("+-*/^").find(value.back()) == Text::npos;
    lines.add(from, to, has_action ? value : lines.rest, kForm);
    return 1;
  }
  std::uint64_t count = 0;
  for (; !lines.rest.empty(); ++count) {
    const Text pair = take_word(lines.rest);
    const std::size_t colon = pair.find(':');
    if (colon == Text::npos) lines.expected(kForm);
    const Text target = pair.substr(colon + 1);
    lines.add(from, lines.state(target.substr(0, target.find(':')), 0, kForm), pair.substr(0, colon), kForm);
  }
  return count;
}

using Placeholders = std::unordered_map<Text, Text>;

/// Reads up to `@model`.
Placeholders read_drn_header(Lines& lines, WrittenMatrix& matrix) {
  Placeholders placeholders;
  Text section;
  while (lines.next() && lines.line != "@model") {
    const std::size_t colon = std::min(lines.line.find(':'), lines.line.size());
    const Text key = trimmed(lines.line.substr(0, colon));
    const Text value = trimmed(lines.line.substr(std::min(colon + 1, lines.line.size())));
    if (key == "@type") {
      matrix.origin = lines.place();
      check_kind(matrix, lines.place(), value);
      if (lowered(value) != "dtmc" && lowered(value) != "ctmc")
        refuse(lines.place(), fmt::format("a model of type `{}`", excerpt(value)));
    }
    if (key == "@value_type") check_kind(matrix, lines.place(), value);
    if (key.starts_with('@')) {
      section = key;
    } else if (section == "@nr_states" && matrix.states.empty()) {
      lines.declare_states(lines.count(lines.line, "the number of states"), 0);
    } else if (section == "@placeholders") {
      if (!key.starts_with('$') || !placeholders.emplace(key, value).second)
        lines.expected("`$NAME : VALUE`, with a new name");
    } else if (section == "@parameters") {
      while (!lines.rest.empty()) {
        const Text name = take_word(lines.rest);
        if (!is_identifier(name)) lines.expected("the names of the parameters");
        matrix.parameter(std::string(name));
      }
    } else if (section != "@reward_models" && section != "@nr_choices") {
      lines.expected("a section such as `@type: DTMC` or `@model`");
    }
  }
  if (matrix.origin != Range{} && lines.line != "@model")
    fail("entry-count", lines.place(), "the file ends before its `@model`", "it may have been cut short");
  if (matrix.origin == Range{}) lines.expected("`@type: DTMC`, and later `@model`");
  return placeholders;
}

/// Whether `init` is among the labels of a state, which stand beside rewards in brackets and quoted labels.
bool is_initial(Text rest) {
  std::string labels;
  char closer = 0;
  for (const char c : rest) {
    labels += closer == 0 ? c : ' ';
    closer = closer != 0 ? (c == closer ? '\0' : closer) : c == '[' ? ']' : c == '"' ? '"' : '\0';
  }
  for (Text words = trimmed(labels); !words.empty();) {
    if (take_word(words) == "init") return true;
  }
  return false;
}

/// `rates` has the place of each that a state declares, as in `!3.5`.
void check_exit_rates(const WrittenMatrix& matrix, std::span<const std::pair<Vertex, Text>> rates) {
  std::vector<std::optional<Rational>> sums(matrix.states.size(), Rational());
  for (const WrittenMatrix::Entry& entry : matrix.entries) {
    if (entry.formula) sums[entry.row].reset();
    if (sums[entry.row]) *sums[entry.row] += entry.number.value();
  }
  for (const auto& [state, written] : rates) {
    const std::optional<Numeral> numeral = numeral_in(written);
    const std::optional<Rational>& sum = sums[state];
    if (!numeral || !sum || 10'000 * (value_of(*numeral, matrix.budget) - *sum).abs() <= *sum) continue;
    fail("row-sum", matrix.source.range_of(written),
         fmt::format("the state {} has the exit rate {}, but its rates sum to {:.12g}", state,
                     excerpt(written), sum->to_double()),
         "in a CTMC the entries are rates, and not the chances of a jump");
  }
}

}  // namespace

void read_matrix_market(WrittenMatrix& matrix) {
  Lines banner(matrix, "#");
  banner.next();
  const auto choose = [&](std::initializer_list<Text> choices) {
    const auto* found = std::find(choices.begin(), choices.end(), lowered(take_word(banner.rest)));
    if (found != choices.end()) return *found;
    banner.expected("`%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric`");
  };
  choose({"%%matrixmarket"});
  choose({"matrix"});
  const bool is_array = choose({"coordinate", "array"}) == "array";
  const bool is_pattern = choose({"real", "double", "integer", is_array ? "real" : "pattern"}) == "pattern";
  const bool is_symmetric = choose({"general", "symmetric"}) == "symmetric";

  Lines lines(matrix, "%");
  const Text sizes = is_array ? "`ROWS COLUMNS`" : "`ROWS COLUMNS ENTRIES`";
  if (!lines.next()) banner.expected(fmt::format("{} after this line", sizes));
  matrix.origin = lines.place();
  const std::uint64_t size = lines.count(take_word(lines.rest), sizes);
  if (const std::uint64_t columns = lines.count(take_word(lines.rest), sizes); columns != size) {
    fail("not-square", matrix.origin,
         fmt::format("the matrix is not square: it has {} and {}", counted(size, "row"),
                     counted(columns, "column")));
  }
  lines.declare_states(size, 1);
  const std::uint64_t declared = !is_array      ? lines.count(take_word(lines.rest), sizes)
                                 : is_symmetric ? size * (size + 1) / 2
                                                : size * size;
  if (!lines.rest.empty()) lines.expected(sizes);

  const Text form = is_array ? "one value" : is_pattern ? "`ROW COLUMN`" : "`ROW COLUMN VALUE`";
  std::uint64_t found = 0;
  for (Vertex row = 0, column = 0; lines.next(); ++found) {
    if (found >= declared) continue;
    if (!is_array) {
      row = lines.state(take_word(lines.rest), 1, form);
      column = lines.state(take_word(lines.rest), 1, form);
    }
    if (is_symmetric && row < column) lines.expected("only the lower triangle of a symmetric matrix");
    const Text value = is_pattern ? Text() : take_word(lines.rest);
    if (!lines.rest.empty()) lines.expected(form);
    const auto add = [&](Vertex from, Vertex to) {
      is_pattern ? matrix.entries.push_back({from, to, lines.place(), Rational(1)})
                 : lines.add(from, to, value, form);
    };
    add(row, column);
    if (is_symmetric && row != column) add(column, row);
    if (is_array && ++row == size) {
      ++column;
      row = is_symmetric ? column : Vertex(0);
    }
  }
  check_count(matrix.origin, declared, found);
}

void read_tra(WrittenMatrix& matrix, bool has_sections) {
  constexpr Text kHeader = "`STATES TRANSITIONS` or `dtmc`";
  constexpr Text kComment = "# Transitions (";
  matrix.names_its_sources = true;
  Lines lines(matrix, "#");
  if (!lines.next()) lines.expected(kHeader);
  matrix.origin = lines.place();
  // Nothing but this comment tells PRISM's rates from its probabilities.
  const Text above = matrix.source.text({0, matrix.origin.begin});
  if (const std::size_t comment = above.find(kComment); comment != Text::npos) {
    const Text kind = above.substr(comment + kComment.size());
    check_kind(matrix, matrix.source.range_of(above.substr(comment, kComment.size())),
               kind.substr(0, kind.find(')')));
  }
  check_kind(matrix, matrix.origin, lines.line);
  std::optional<std::uint64_t> declared;
  if (lowered(lines.line) != "dtmc" && lowered(lines.line) != "ctmc") {
    const std::uint64_t size = lines.count(take_word(lines.rest), kHeader);
    declared = lines.count(take_word(lines.rest), kHeader);
    if (!lines.rest.empty()) {
      lines.count(take_word(lines.rest), kHeader);
      refuse(matrix.origin, "a decision process (MDP), since its header has three counts");
    }
    lines.declare_states(size, 0);
  }
  if (has_sections) lines.on_comment = [](Text comment) { return !section_named(comment); };
  std::uint64_t found = 0;
  while (lines.next()) found += read_transitions(lines);
  if (declared) check_count(matrix.origin, *declared, found);
  count_states(matrix, 0);
}

void read_drn(WrittenMatrix& matrix, Diagnostics& diagnostics) {
  constexpr Text kForm = "`state ID`, and after it `action ID` and `TO : VALUE`";
  matrix.names_its_sources = true;
  Lines lines(matrix, "//");
  const Placeholders placeholders = read_drn_header(lines, matrix);
  Vertex states = 0;
  unsigned actions = 0;
  unsigned starts = 0;
  std::vector<std::pair<Vertex, Text>> exit_rates;
  while (lines.next()) {
    const Text word = take_word(lines.rest);
    const std::size_t colon = lines.line.find(':');
    if (word == "state") {
      if (lines.state(take_word(lines.rest), 0, kForm) != states)
        lines.expected(fmt::format("`state {}`", states));
      if (Text rest = lines.rest; take(rest, "!")) exit_rates.emplace_back(states, take_word(rest));
      if (is_initial(lines.rest) && ++starts == 2) {
        diagnostics.add(warning("several-starts", lines.place(),
                                "several states are marked `init`, so the chain is read without a start"));
      }
      if (is_initial(lines.rest)) matrix.start = starts == 1 ? std::optional(states) : std::nullopt;
      ++states;
      actions = 0;
    } else if (word == "action" && states > 0) {
      if (++actions > 1) refuse(lines.place(), "a decision process (MDP), since a state has two actions");
    } else if (colon != Text::npos && states > 0) {
      const Text value = trimmed(lines.line.substr(colon + 1));
      const auto named = placeholders.find(value);
      lines.add(states - 1, lines.state(trimmed(lines.line.substr(0, colon)), 0, kForm),
                named == placeholders.end() ? value : named->second, kForm);
    } else {
      lines.expected(kForm);
    }
  }
  if (states < matrix.states.size()) {
    fail("entry-count", lines.place(),
         fmt::format("the file ends after {}, but its @nr_states is {}", counted(states, "state"),
                     grouped(matrix.states.size())),
         "it may have been cut short");
  }
  count_states(matrix, states);
  if (matrix.says_it_has_rates) check_exit_rates(matrix, exit_rates);
}

}  // namespace mkc
