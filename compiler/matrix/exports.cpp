#include "compiler/matrix/exports.h"

#include <fmt/format.h>

#include <numeric>

#include "compiler/matrix/lines.h"
#include "compiler/matrix/listings.h"

namespace mkc {
namespace {

/// Calls `visit` with each part of `text` between commas.
template <class Visit>
void for_each_part(Text text, const Visit& visit) {
  for (std::size_t at = 0; at <= text.size() && !text.empty();) {
    const std::size_t end = std::min(text.find(',', at), text.size());
    visit(trimmed(text.substr(at, end - at)));
    at = end + 1;
  }
}

class ExportReader {
 public:
  ExportReader(const Source& source, Text comment, const Program& program, Budget& budget, Exports& exports)
      : graph_(*program.matrix()),
        time_(program.time),
        cells_(source, budget),
        lines_(cells_, comment),
        exports_(exports) {
    cells_.states.resize(graph_.size());
  }

  void read_sections(ExportKind kind, std::optional<std::size_t> structure) {
    kind_ = kind;
    structure_ = structure;
    lines_.on_comment = [&](Text comment) {
      if (comment.starts_with("# Reward structure")) name_ = between(comment, '"', '"').value_or("");
      if (comment == "#DECLARATION" || comment == "#END") storm_part_ = comment;
      if (const std::optional<ExportKind> named = section_named(comment)) {
        finish_section();
        kind_ = *named;
      }
      return true;
    };
    while (lines_.next()) {
      const bool is_first = count_++ == 0;
      if (kind_ == ExportKind::States) is_first ? read_variables() : read_state();
      if (kind_ == ExportKind::Labels && !storm_part_.empty()) read_labels_of_storm();
      if (kind_ == ExportKind::Labels && storm_part_.empty()) is_first ? read_label_names() : read_labels();
      if (kind_ >= ExportKind::StateRewards) is_first ? read_reward_header() : read_reward();
    }
    finish_section();
  }

  void read_drn() {
    for (bool lists_rewards = false; lines_.next() && lines_.line != "@model";) {
      if (lines_.line.starts_with('@')) lists_rewards = lines_.line == "@reward_models";
      if (lists_rewards && !lines_.line.starts_with('@')) read_reward_names();
    }
    for (Vertex state = 0; lines_.next();) {
      const Text word = take_word(lines_.rest);
      if (word == "state") state = lines_.state(take_word(lines_.rest), 0, "a state");
      if (word == "action") take_word(lines_.rest);
      while ((word == "state" || word == "action") && !lines_.rest.empty())
        read_drn_part(state, word == "state");
    }
    // Storm ends each name with a space.
    while (exports_.rewards.size() > most_rewards_ && exports_.rewards.back().name.empty())
      exports_.rewards.pop_back();
    // PRISM lists its first structure last.
    if (cells_.source.text().starts_with("// Exported by prism")) std::ranges::reverse(exports_.rewards);
  }

 private:
  /// One space follows each, so a structure with no name still has its place.
  void read_reward_names() {
    const Source& source = cells_.source;
    Text line = source.text(source.line(source.line_of(lines_.place().begin)));
    line = line.substr(0, line.find_first_of("\r\n"));
    for (std::size_t at = 0; at <= line.size();) {
      const std::size_t end = std::min(line.find(' ', at), line.size());
      exports_.rewards.push_back({std::string(trimmed(line.substr(at, end - at)))});
      at = end + 1;
    }
    names_ = lines_.place();
  }

  void read_labels_of_storm() {
    const bool declares = storm_part_ == "#DECLARATION";
    const Vertex state =
        declares ? kNoVertex
                 : lines_.state(take_word(lines_.rest), 0, "a state and its labels, as in `2 done`");
    while (!lines_.rest.empty()) {
      const Text name = take_word(lines_.rest);
      if (!declares && !exports_.labels.contains(std::string(name)))
        lines_.expected("only labels that were declared");
      std::vector<bool>& holds = label(name);
      if (!declares) holds[state] = true;
    }
  }

  static std::optional<Text> between(Text text, char open, char close) {
    const std::size_t first = text.find(open);
    const std::size_t last = first == Text::npos ? first : text.find(close, first + 1);
    return last == Text::npos ? std::nullopt : std::optional(text.substr(first + 1, last - first - 1));
  }

  Rational number(Text cell, Text form) {
    cells_.entries.clear();
    lines_.add(0, 0, cell, form);
    if (cells_.entries.empty()) return 0;
    if (cells_.entries[0].formula)
      fail("unsupported", cells_.source.range_of(cell), "an exported reward must be a number");
    return cells_.entries[0].number.value();
  }

  const Rational& weight_of(WeightId id) const {
    if (!graph_.weights()[id].is_number())
      fail("unsupported", lines_.place(), "a reward on a move needs a number for its weight",
           "give the parameters values with --at");
    return graph_.weights()[id].coefficient();
  }

  void earn(std::vector<Rational>& rewards, Vertex state, const Rational& reward) {
    if (reward.is_zero()) return;
    if (rewards.empty())
      cells_.budget.spend(Limit::Steps, 16 * std::uint64_t{graph_.size()}, "rewards kept coming");
    rewards.resize(graph_.size());
    rewards[state] += reward;
  }

  std::vector<bool>& label(Text name) {
    const auto [entry, is_new] = exports_.labels.try_emplace(std::string(name), graph_.size());
    if (is_new) cells_.budget.spend(Limit::Steps, 16 * std::uint64_t{graph_.size()}, "labels kept coming");
    return entry->second;
  }

  void read_drn_part(Vertex state, bool is_of_state) {
    Text& rest = lines_.rest;
    const char open = rest[0];
    const std::optional<Text> inside =
        open == '[' || open == '"' ? between(rest, open, open == '[' ? ']' : '"') : std::nullopt;
    const Text word = inside ? *inside : take_word(rest);
    if (inside) rest = trimmed(rest.substr(inside->size() + 2));
    if (open != '[' && open != '!' && is_of_state) label(word)[state] = true;
    if (open != '[' || !inside) return;
    std::size_t place = 0;
    for_each_part(word, [&](Text cell) {
      // A reward model may have no name.
      if (place == exports_.rewards.size() && names_)
        fail("entry-count", lines_.place(), "this has more rewards than @reward_models names",
             "a structure with no name still needs its space there");
      if (place == exports_.rewards.size()) exports_.rewards.emplace_back();
      most_rewards_ = std::max(most_rewards_, place + 1);
      Exports::Rewards& rewards = exports_.rewards[place++];
      const Rational reward = number(cell, "a reward");
      if (is_of_state || time_ == Time::Discrete || reward.is_zero())
        return earn(is_of_state ? rewards.in_state : rewards.on_moves, state, reward);
      for (const WeightId weight : graph_.weight_ids(state))
        earn(rewards.on_moves, state, reward * weight_of(weight));
    });
    const auto has_name = [](const Exports::Rewards& rewards) { return !rewards.name.empty(); };
    if (std::ranges::any_of(std::span(exports_.rewards).subspan(place), has_name))
      fail("entry-count", lines_.place(), "this has fewer rewards than @reward_models names");
  }

  void read_variables() {
    const std::optional<Text> names = between(lines_.line, '(', ')');
    if (!names || !exports_.variables.empty()) lines_.expected("the variables, once, as in `(x,y)`");
    for_each_part(*names, [&](Text name) { exports_.variables.push_back({std::string(name)}); });
    declared_ = graph_.size();
    header_ = lines_.place();
  }

  void read_state() {
    constexpr Text kForm = "the next state and a value for each variable, as in `0:(1,false)`";
    const std::optional<Text> values = between(lines_.line, '(', ')');
    if (!values ||
        lines_.state(trimmed(lines_.line.substr(0, lines_.line.find(':'))), 0, kForm) != count_ - 2)
      lines_.expected(kForm);
    auto variable = exports_.variables.begin();
    for_each_part(*values, [&](Text cell) {
      if (variable == exports_.variables.end()) lines_.expected(kForm);
      const bool is_negative = cell.starts_with('-');
      const bool is_truth = cell == "true" || cell == "false";
      const std::uint64_t size = is_truth ? 0 : lines_.count(cell.substr(is_negative ? 1 : 0), kForm);
      std::vector<Value>& own = variable++->values;
      if (size > INT64_MAX || (!own.empty() && (own[0].truth() != nullptr) != is_truth))
        lines_.expected(kForm);
      own.push_back(is_truth ? Value(cell == "true")
                             : Value((is_negative ? -1 : 1) * static_cast<std::int64_t>(size)));
    });
    if (variable != exports_.variables.end()) lines_.expected(kForm);
  }

  void read_label_names() {
    constexpr Text kForm = "the labels, as in `0=\"init\" 1=\"deadlock\"`";
    while (!lines_.rest.empty()) {
      const Text word = take_word(lines_.rest);
      const std::optional<Text> name = between(word, '"', '"');
      if (!name) lines_.expected(kForm);
      labels_[lines_.count(word.substr(0, word.find('=')), kForm)] = &label(*name);
    }
  }

  void read_labels() {
    constexpr Text kForm = "a state and the numbers of its labels, as in `2: 0 3`";
    const std::size_t colon = lines_.line.find(':');
    if (colon == Text::npos) lines_.expected(kForm);
    const Vertex state = lines_.state(trimmed(lines_.line.substr(0, colon)), 0, kForm);
    for (Text numbers = trimmed(lines_.line.substr(colon + 1)); !numbers.empty();) {
      const auto found = labels_.find(lines_.count(take_word(numbers), kForm));
      if (found == labels_.end()) lines_.expected(kForm);
      (*found->second)[state] = true;
    }
  }

  void read_reward_header() {
    constexpr Text kForm = "`STATES REWARDS`, with as many states as the matrix has";
    if (lines_.count(take_word(lines_.rest), kForm) != graph_.size()) lines_.expected(kForm);
    declared_ = lines_.count(take_word(lines_.rest), kForm);
    header_ = lines_.place();
    if (!lines_.rest.empty()) lines_.expected(kForm);
    // The rewards on moves follow those in the states of the same structure.
    const bool continues = kind_ == ExportKind::TransitionRewards && follows_state_rewards_ &&
                           exports_.rewards.back().name == name_;
    follows_state_rewards_ = kind_ == ExportKind::StateRewards;
    current_ = structure_.value_or(exports_.rewards.size() - (continues ? 1 : 0));
    exports_.rewards.resize(std::max(exports_.rewards.size(), current_ + 1));
    if (!name_.empty()) exports_.rewards[current_].name = name_;
  }

  void read_reward() {
    const Text form = kind_ == ExportKind::StateRewards ? "`STATE REWARD`" : "`FROM TO REWARD`";
    Exports::Rewards& rewards = exports_.rewards[current_];
    const Vertex from = lines_.state(take_word(lines_.rest), 0, form);
    const Vertex to =
        kind_ == ExportKind::StateRewards ? from : lines_.state(take_word(lines_.rest), 0, form);
    const Rational reward = number(take_word(lines_.rest), form);
    const auto parallel =
        kind_ == ExportKind::TransitionRewards ? exports_.parallel.find({from, to}) : exports_.parallel.end();
    auto& [place, listed] =
        rewarded_.try_emplace({from, to}, lines_.place(), std::vector<Rational>()).first->second;
    listed.push_back(reward);
    if (listed.size() > (parallel != exports_.parallel.end() ? parallel->second.size() : 1))
      fail("entry-count", lines_.place(), "this has a reward already");
    if (kind_ == ExportKind::StateRewards) earn(rewards.in_state, from, reward);
  }

  void earn_on_move(Vertex from, Vertex to, Range place, std::span<const Rational> listed) {
    Rational reward = listed[0];
    if (const auto parallel = exports_.parallel.find({from, to}); parallel != exports_.parallel.end()) {
      const std::vector<Rational>& weights = parallel->second;
      if (listed.size() == 1 && !exports_.shared_reward) exports_.shared_reward = place;
      if (listed.size() > 1 && listed.size() < weights.size())
        fail("entry-count", place,
             "several actions join these states, and it is not clear which of them the rewards belong to",
             "query the model itself");
      const Rational total = std::accumulate(weights.begin(), weights.end(), Rational());
      if (listed.size() > 1 && !total.is_zero())
        reward = std::inner_product(listed.begin(), listed.end(), weights.begin(), Rational()) / total;
    }
    const std::span<const Vertex> targets = graph_.successors(from);
    const auto found = std::ranges::lower_bound(targets, to);
    if (found == targets.end() || *found != to)
      fail("not-a-state", place, fmt::format("the matrix has no move from {} to {}", from, to));
    earn(exports_.rewards[current_].on_moves, from,
         reward * weight_of(graph_.weight_ids(from)[found - targets.begin()]));
  }

  void finish_section() {
    if (declared_) check_count(header_, *declared_, count_ - 1);
    for (const auto& [move, listed] : std::exchange(rewarded_, {})) {
      if (kind_ == ExportKind::TransitionRewards)
        earn_on_move(move.first, move.second, listed.first, listed.second);
    }
    declared_.reset();
    count_ = 0;
  }

  const WeightedGraph& graph_;
  Time time_;
  WrittenMatrix cells_;  ///< It reads the numbers.
  Lines lines_;
  Exports& exports_;
  std::optional<std::size_t> structure_;
  bool follows_state_rewards_ = false;
  Text storm_part_;             ///< The last of the two marks in Storm's file of labels.
  std::optional<Range> names_;  ///< Of the rewards of a .drn file.
  std::size_t most_rewards_ = 0;
  std::map<std::uint64_t, std::vector<bool>*> labels_;
  // These are of the current section.
  ExportKind kind_ = ExportKind::Transitions;
  std::string name_;
  std::size_t current_ = 0;
  std::uint64_t count_ = 0;  ///< Of its lines.
  std::optional<std::uint64_t> declared_;
  Range header_;
  std::map<std::pair<Vertex, Vertex>, std::pair<Range, std::vector<Rational>>> rewarded_;
};

}  // namespace

std::optional<ExportKind> section_named(std::string_view comment) {
  constexpr std::array kHeadings{"# Transitions", "# States", "# Labels", "# State rewards",
                                 "# Transition rewards"};
  for (std::size_t i = 0; i < kHeadings.size(); ++i) {
    if (comment.starts_with(kHeadings[i])) return static_cast<ExportKind>(i);
  }
  return {};
}

void read_parallel_moves(const Source& transitions, bool has_sections, Budget& budget, Exports& exports) {
  WrittenMatrix matrix(transitions, budget);
  read_tra(matrix, has_sections);
  const auto pair_of = [](const WrittenMatrix::Entry& entry) { return std::pair(entry.row, entry.column); };
  std::ranges::stable_sort(matrix.entries, {}, pair_of);
  for (std::size_t i = 1; i < matrix.entries.size(); ++i) {
    if (pair_of(matrix.entries[i]) != pair_of(matrix.entries[i - 1])) continue;
    std::vector<Rational>& weights = exports.parallel[pair_of(matrix.entries[i])];
    if (weights.empty()) weights.push_back(matrix.entries[i - 1].number.value());
    weights.push_back(matrix.entries[i].number.value());
  }
}

void read_sections(const Source& source, ExportKind kind, std::optional<std::size_t> structure,
                   const Program& program, Budget& budget, Exports& exports) {
  ExportReader(source, "#", program, budget, exports).read_sections(kind, structure);
}

void read_drn_exports(const Source& source, const Program& program, Budget& budget, Exports& exports) {
  ExportReader(source, "//", program, budget, exports).read_drn();
}

}  // namespace mkc
