#include "compiler/matrix/edge_list.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_map>

#include "compiler/matrix/sides.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class ListFinder {
 public:
  ListFinder(const CellGrid& grid, bool is_said) : grid_(grid), is_said_(is_said), bottom_(grid.size()) {}

  std::optional<EdgeList> run() && {
    while (bottom_ > 0 && grid_.is_remark(bottom_ - 1)) --bottom_;
    if (bottom_ > 2 && names_totals(grid_.text(bottom_ - 1, grid_.first(bottom_ - 1))) &&
        grid_.text(bottom_ - 1, grid_.first(bottom_ - 1) + 1).empty())
      list_.totals = grid_.place(--bottom_);
    if (bottom_ == 0) return refuse({});
    if (!choose_columns()) return refuse(grid_.place(bottom_ - 1));
    while (list_.top + 1 < bottom_ && !has_shape(list_.top) && has_only_words(list_.top) &&
           !may_be_header(list_.top))
      ++list_.top;
    if (may_be_header(list_.top)) read_header(list_.top++);
    if (columns_.size() == 3) list_.value_column = columns_[2];
    for (std::size_t row = list_.top; row < bottom_; ++row) {
      if (!has_shape(row)) return refuse(grid_.place(row));
      const Vertex from = state_at(row, columns_[0]);
      list_.edges.emplace_back(from, state_at(row, columns_[1]));
    }
    if (list_.claim != EdgeList::Claim::Certain && !weigh()) return {};
    if (std::ranges::all_of(list_.states, is_integer_label)) sort_states();
    return std::move(list_);
  }

 private:
  std::optional<EdgeList> refuse(Range place) const {
    if (is_said_ || has_telling_header_)
      fail("bad-line", place, "expected an edge: a source, a target and a value");
    return {};
  }

  /// The last row shows them. A program may number the rows, and a person may write an arrow.
  bool choose_columns() {
    const std::size_t last = bottom_ - 1;
    columns_.resize(grid_.end(last) - grid_.first(last));
    std::iota(columns_.begin(), columns_.end(), grid_.first(last));
    std::erase_if(columns_,
                  [&](std::size_t column) { return is_among(grid_.text(last, column), " -> --> => → "); });
    if (columns_.size() == 4 && grid_.first(0) == columns_[1] && grid_.end(0) == grid_.end(last))
      columns_.erase(columns_.begin());
    if (columns_.size() > 3 && last > 0) pick_by_header();
    return columns_.size() == 2 || columns_.size() == 3;
  }

  bool has_word(std::size_t row, std::size_t column, std::initializer_list<const char*> words) const {
    return std::ranges::any_of(words, [&](const char* word) {
      return lowered(grid_.text(row, column)).find(word) != std::string::npos;
    });
  }

  /// Of more than three columns, only a header can say which hold the edges.
  void pick_by_header() {
    std::size_t row = 0;
    while (grid_.is_remark(row)) ++row;
    std::vector<std::size_t> picked;
    for (const std::string_view words : {" from source src origin ", " to target dst dest destination ",
                                         " p prob probability rate weight value count n "}) {
      for (std::size_t begin = 1, end = 0, count = picked.size();
           picked.size() == count && (end = words.find(' ', begin)) != std::string_view::npos;
           begin = end + 1) {
        const auto found =
            std::ranges::find(columns_, words.substr(begin, end - begin),
                              [&](std::size_t column) { return lowered(grid_.text(row, column)); });
        if (found != columns_.end()) picked.push_back(*found);
      }
    }
    if (picked.size() == 3) columns_ = std::move(picked);
  }

  bool has_shape(std::size_t row) const {
    return grid_.first(row) == grid_.first(bottom_ - 1) && grid_.end(row) == grid_.end(bottom_ - 1) &&
           std::ranges::none_of(columns_,
                                [&](std::size_t column) { return grid_.text(row, column).empty(); });
  }

  bool has_only_words(std::size_t row) const {
    for (std::size_t column = grid_.first(row); column < grid_.end(row); ++column) {
      // pandas calls a column with no name 0.
      const bool is_unnamed = column > 0 && column + 1 == grid_.end(row) && grid_.text(row, column) == "0" &&
                              tense_of(grid_.text(row, column - 1));
      if (is_numeral(grid_.text(row, column)) && !is_unnamed) return false;
    }
    return true;
  }

  /// It has a word above each column. None of them comes again, but for a parameter in its own column.
  bool may_be_header(std::size_t row) const {
    if (row + 1 >= bottom_ || !has_only_words(row) || grid_.end(row) != grid_.end(bottom_ - 1)) return false;
    int repeats = 0;
    for (const std::size_t column : columns_) {
      const std::string_view word = grid_.text(row, column);
      if (word.empty()) return false;
      bool is_repeated = false;
      for (std::size_t below = row + 1; below < bottom_ && !is_numeral(word); ++below) {
        for (const std::size_t other : columns_) {
          if (grid_.text(below, other) != word) continue;
          if (other != column) return false;
          is_repeated = true;
        }
      }
      repeats += !is_repeated ? 0 : columns_.size() == 3 && column == columns_[2] ? 1 : 2;
    }
    // A row that shares its parameter with another is an edge, unless its other words are plainly titles.
    const auto is_title = [&](std::size_t column) {
      const std::string_view word = grid_.text(row, column);
      return tense_of(word) || is_among(word, " i j row col column ");
    };
    return repeats == 0 || (repeats == 1 && is_title(columns_[0]) && is_title(columns_[1]));
  }

  void read_header(std::size_t row) {
    const auto tense = [&](std::size_t column) { return tense_of(grid_.text(row, column)).value_or(2); };
    std::vector<std::size_t> sorted = columns_;
    std::ranges::stable_sort(sorted, {}, tense);
    const bool is_ordered = tense(sorted[0]) != tense(sorted[1]) && tense(sorted[1]) != 2;
    if (is_ordered) {
      columns_ = std::move(sorted);
    } else if (has_word(row, columns_[0], {"prob", "count", "weight", "rate", "value", "freq", "share"})) {
      std::rotate(columns_.begin(), columns_.begin() + 1, columns_.end());
    }
    list_.is_attested =
        is_ordered || (columns_.size() == 3 &&
                       has_word(row, columns_[2], {"prob", "count", "weight", "rate", "freq", "share"}));
    list_.says_rates = columns_.size() == 3 && has_word(row, columns_[2], {"rate"});
    has_telling_header_ = is_ordered && has_word(row, columns_[0], {"from", "source", "src", "origin"}) &&
                          has_word(row, columns_[1], {"to", "target", "dst", "dest"});
    if (has_telling_header_) list_.claim = EdgeList::Claim::Certain;
  }

  Vertex state_at(std::size_t row, std::size_t column) {
    const auto [entry, is_new] =
        numbers_.try_emplace(plain_label(grid_.name(row, column)), static_cast<Vertex>(list_.states.size()));
    if (is_new) list_.states.push_back(entry->first);
    if (is_new) list_.places.push_back(grid_.cell(row, column));
    return entry->second;
  }

  /// Sets the claim. False if these are hardly edges.
  bool weigh() {
    const auto integers = static_cast<std::size_t>(std::ranges::count_if(list_.states, is_integer_label));
    if (static_cast<std::size_t>(std::ranges::count_if(list_.states, is_numeral)) > integers) return false;
    std::set<Vertex> sources;
    std::set<Vertex> targets;
    for (const auto& [from, to] : list_.edges) {
      sources.insert(from);
      targets.insert(to);
    }
    const std::size_t both = sources.size() + targets.size() - list_.states.size();
    // A subject and a time may both be small integers, but they are hardly the same words, or the same set.
    list_.is_attested |= integers == 0 || both == list_.states.size();
    const bool has_repeats = std::set(list_.edges.begin(), list_.edges.end()).size() < list_.edges.size();
    // So few rows of names and numbers are a table with a fault in its names.
    if (integers > 0 && integers < list_.states.size() && list_.edges.size() <= 3) return false;
    // Any table of three columns of counts has a few numbers twice.
    if (both == 0 || (integers > 0 && 2 * both < std::min(sources.size(), targets.size()))) return false;
    const auto counts_from = [&](std::size_t first) {
      for (std::size_t i = 0; i < integers; ++i) {
        if (!numbers_.contains(std::to_string(first + i))) return false;
      }
      return true;
    };
    const auto is_name = [](const std::string& label) {
      return !is_numeral(label) && label.find_first_of("+-*/^(") == std::string::npos;
    };
    // Pairs of words, and more of them than a table of two states has, are steps that were observed.
    if (columns_.size() == 2) {
      list_.claim = EdgeList::Claim::Certain;
      return list_.edges.size() > 3 && std::ranges::all_of(list_.states, is_name);
    }
    bool is_regular =
        !has_repeats && (std::ranges::all_of(list_.states, is_name) ||
                         (integers == list_.states.size() && (counts_from(0) || counts_from(1))));
    for (std::size_t row = list_.top; row < bottom_; ++row) {
      const std::string value = plain_label(grid_.name(row, columns_[2]));
      if (!is_numeral(value) && numbers_.contains(value)) return false;
      is_regular = is_regular && value != "0" && !value.starts_with('-');
    }
    list_.claim = is_regular ? EdgeList::Claim::Equal : EdgeList::Claim::Weak;
    return true;
  }

  void sort_states() {
    std::vector<Vertex> order(list_.states.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(
        order, {}, [&](Vertex state) { return std::strtoll(list_.states[state].c_str(), nullptr, 10); });
    const EdgeList before = list_;
    std::vector<Vertex> place(order.size());
    for (Vertex i = 0; i < order.size(); ++i) {
      place[order[i]] = i;
      list_.states[i] = before.states[order[i]];
      list_.places[i] = before.places[order[i]];
    }
    for (auto& [from, to] : list_.edges) std::tie(from, to) = std::pair(place[from], place[to]);
  }

  const CellGrid& grid_;
  bool is_said_;
  std::size_t bottom_;
  bool has_telling_header_ = false;
  std::vector<std::size_t> columns_;  ///< Of the source, the target and the value.
  std::unordered_map<std::string, Vertex> numbers_;
  EdgeList list_{.top = 0, .claim = is_said_ ? EdgeList::Claim::Certain : EdgeList::Claim::Weak};
};

}  // namespace

void EdgeList::fill(const CellGrid& grid, WrittenMatrix& matrix) const {
  matrix.number_states(states.size(), 1);
  matrix.states = states;
  matrix.name_places = places;
  matrix.names_its_sources = true;
  matrix.origin = grid.place(top);
  matrix.lacks_row.assign(states.size(), true);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const auto [from, to] = edges[i];
    matrix.lacks_row[from] = false;
    value_column ? matrix.add(from, to, grid.cell(top + i, *value_column))
                 : matrix.entries.push_back({from, to, grid.place(top + i), Rational(1)});
  }
}

std::optional<EdgeList> edge_list_in(const CellGrid& grid, bool is_said) {
  return ListFinder(grid, is_said).run();
}

}  // namespace mkc
