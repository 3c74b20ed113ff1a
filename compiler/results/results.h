#pragma once

// What a command found, as one tree that every format writes. A format passes over the kinds of item that it
// has no use for. The tree may refer to the Compilation that it came from.

#include <complex>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "compiler/query/answer_tree.h"
#include "compiler/results/outline.h"
#include "compiler/results/picture.h"
#include "compiler/syntax/ast.h"

namespace mkc {

/// What results are wanted for. Where the whole would be costly, a command makes only what the view shows.
enum class View : std::uint8_t {
  Text,     ///< For a terminal.
  Data,     ///< For a program: all that has a key.
  Typeset,  ///< For a paper.
  Values,   ///< For a spreadsheet or for code: the quantities that have a name, and the notes.
  Picture,  ///< One graph.
  Page,     ///< For a browser.
  Plot,     ///< Curves.
};

/// A piece of plain data.
struct Fact {
  using Names = std::vector<std::string>;
  using Pairs = std::vector<std::pair<std::string, std::string>>;

  std::string key;  ///< Empty if it is only for a reader.
  std::variant<std::nullptr_t, bool, std::uint64_t, std::int64_t, std::string, Names, Pairs> data;
  std::string label;  ///< Empty if it is only for a program.
  std::string shown;  ///< What stands beside the label.
};

/// A paragraph of sentences, one to a line.
struct Notes {
  std::vector<Phrase> sentences;
  std::string key;  ///< All notes with one key make one list.
};

/// One value, or one for each state, time, path, or item of a list.
struct Quantity {
  enum class Index : std::uint8_t { None, State, Time, Path, Item };

  /// What value i belongs to.
  Phrase at(std::size_t i) const {
    return index == Index::None   ? Phrase()
           : index == Index::Time ? Phrase(Phrase::Kind::Number, std::to_string(i))
                                  : label_at(i);
  }

  // It is left out of the views for which its key, its name or its label is empty.
  std::string key;                   ///< For Data.
  std::string name;                  ///< An identifier, for Values, Typeset and Page.
  std::optional<std::string> label;  ///< For Text: a heading, or a short name with `@` for the index.
  std::string title;                 ///< What it is, for wherever the label is not shown.
  std::string symbol;                ///< Such as `Pr(τ > @)`, with `_{...}` for a subscript.
  Phrase written;                    ///< Takes the place of `symbol`, for a name of the user's.
  Index index = Index::None;
  std::vector<Scalar> values;
  std::function<Phrase(std::size_t)> label_at;  ///< For states and paths.
  bool is_count = false;  ///< The values are integers, even if they were found in floating point.
  std::string remark;     ///< For Text, after a single value.
  /// The variables of its formulas, where those of the results will not do.
  std::optional<std::vector<std::string>> variables;
  std::optional<AnswerTree> answer;  ///< For Data, in place of `values`.
  std::vector<std::string> places;   ///< For code, where the rows of a list have names: their numbers.

  /// What a program knows value i by.
  std::string key_at(std::size_t i) const { return places.empty() ? at(i).plain() : places[i]; }

  /// `written`, with the index of value i.
  Phrase written_at(std::size_t i) const {
    if (index == Index::None) return written;
    return written + Phrase(Phrase::Kind::Sign, "[") + at(i) + Phrase(Phrase::Kind::Sign, "]");
  }
};

/// A row of values for each step of a sweep.
struct Spreadsheet {
  std::vector<std::string> heads;
  std::vector<std::vector<std::optional<Scalar>>> rows;
};

/// Curves on one pair of axes, or maps over them. A coordinate on a logarithmic axis is the logarithm to
/// base 10.
struct Plot {
  struct Axis {
    std::string name;
    double low = 0;
    double high = 1;
    bool is_log = false;
    bool is_whole = false;
    bool is_truth = false;  ///< Whether 0 and 1 stand for `false` and `true`.
  };
  struct Curve {
    std::string name;
    std::vector<std::pair<double, double>> points;  ///< A second that is not finite makes a gap.
  };
  struct Map {
    std::string name;
    Axis scale;                  ///< Of the colours.
    std::vector<double> values;  ///< On the grid, by rows from the bottom. Not finite where there is none.
    Outline holds;               ///< In place of `values`, for a condition.
    Outline infinite;
    Outline missing;  ///< Where there is nothing to draw, inside the domain.
    Outline outside;
  };

  Axis x;
  Axis y;
  bool has_dots = false;
  std::vector<Curve> curves;
  std::vector<std::pair<double, double>> outside;  ///< The stretches of x that are not in the domain.
  std::size_t cells = 0;                           ///< Along each side of the grid of a map.
  std::vector<Map> maps;
  std::vector<std::string> notes;  ///< What is cut or left out.
};

/// Points of the unit disc.
struct Disc {
  struct Point {
    std::complex<double> place;
    std::string label;
    std::uint64_t weight;
  };

  std::vector<Point> points;
};

/// Rows of plain text under a title.
struct Listing {
  std::string title;
  std::vector<std::vector<std::string>> rows;
};

struct Verbatim {
  std::string text;
};

/// Lines of mathematics that are not values, such as Kleene expressions.
struct Equations {
  struct Equation {
    Phrase left;
    char relation;
    Phrase right;
  };

  std::string title;
  std::vector<Equation> lines;
};

/// The result of a pass, which is too large to copy into a tree. Its own printers write it.
struct Dump {
  Pass pass;
  const Source* source = nullptr;
  const Ast* ast = nullptr;            ///< For the pass Ast.
  Analysis* analysis = nullptr;        ///< For the pass Model.
  std::shared_ptr<Pipeline> pipeline;  ///< For the later ones. It has run as far as `pass`.
  std::shared_ptr<const Legend> legend;
  std::string translation;  ///< For the pass Model, if the source is in another language.
};

/// Answers, distributions and distances that a reader can evaluate at values of their own choosing.
struct Sliders {
  struct Parameter {
    enum class Kind : std::uint8_t { Plain, Share, Time, Steps };

    Kind kind;
    RationalFunction share;  ///< Its value, from the settings. It is scaled if it is part of an assumed sum.
  };
  /// What the formulas need: a function that must be positive, or a condition that is assumed.
  struct Condition {
    Scalar value;
    std::string text;
    bool is_only_for_bars = false;
  };
  struct Answer {
    Quantity quantity;
    std::vector<std::string> notes;  ///< Where it holds, or why it has no values.
  };
  struct Walk {
    WeightedGraph graph;
    std::vector<RationalFunction> weights;  ///< Those of the graph, simplified.
  };

  std::vector<Parameter> parameters;
  bool has_rates = false;
  std::vector<Condition> conditions;
  std::vector<Answer> answers;
  std::vector<Quantity> bars;
  std::vector<std::string> bar_notes;  ///< What has no bar.
  std::optional<Walk> chain;           ///< Absent if the distance is not to be plotted.
  std::vector<Scalar> stationary;
  std::optional<Walk> stopped;  ///< Absent if its bounds are not.
  RationalFunction expected_tau;
  std::string plot_note;  ///< What tau is, or why something is missing.
};

struct Item;

struct Section {
  enum class Layout : std::uint8_t {
    Blocks,   ///< One item below another.
    Rows,     ///< One table, with a row for each value.
    Columns,  ///< One table, with a row for each time and a column for each quantity.
    List,     ///< As blocks, but as data the items are the entries of a list.
  };

  template <class Kind>
  Kind& add(Kind item);

  std::string key;  ///< If it is empty, the items count as those of the section around it.
  std::string title;
  Layout layout = Layout::Blocks;
  std::vector<Phrase> hypotheses;  ///< Sentences under the title: what is assumed, and what does not hold.
  std::vector<Item> items;
};

struct Item {
  std::variant<Fact, Notes, Quantity, Listing, Verbatim, Equations, Dump, Picture, Sliders, Spreadsheet, Plot,
               Disc, Section>
      kind;
};

template <class Kind>
Kind& Section::add(Kind item) {
  items.push_back({std::move(item)});
  return std::get<Kind>(items.back().kind);
}

struct Results : Section {
  const std::vector<std::string>& variables_of(const Quantity& quantity) const {
    return quantity.variables ? *quantity.variables : variables;
  }

  std::vector<std::string> variables;  ///< Of the formulas.
  Range origin;                        ///< Where in the source to report that they cannot be written.
  int digits = kFloatDigits;           ///< The most of a float that a reader is shown.
  /// Under --float, the relative error that was asked for.
  std::optional<double> precision;
  /// For Data: one relative bound covers all the floats, in place of an absolute one for each.
  bool has_one_error = false;
  bool is_partial = false;  ///< Some questions failed, and the rest are to be written all the same.
};

/// Calls `visit` with each item of one kind, at any depth and in order.
template <class Kind, class Visit>
void for_each(const Section& section, const Visit& visit) {
  for (const Item& item : section.items) {
    if (const auto* wanted = std::get_if<Kind>(&item.kind)) visit(*wanted);
    if (const auto* inner = std::get_if<Section>(&item.kind)) for_each<Kind>(*inner, visit);
  }
}

/// The quantities that have a name and a value.
inline std::vector<const Quantity*> named_quantities(const Section& section) {
  std::vector<const Quantity*> found;
  for_each<Quantity>(section, [&](const Quantity& quantity) {
    if (!quantity.name.empty() && !quantity.values.empty()) found.push_back(&quantity);
  });
  return found;
}

/// The label and the text of each fact of this section that is for a reader.
inline std::vector<std::vector<std::string>> labelled_facts(const Section& section) {
  std::vector<std::vector<std::string>> rows;
  for (const Item& item : section.items) {
    const auto* fact = std::get_if<Fact>(&item.kind);
    if (fact != nullptr && !fact->label.empty()) rows.push_back({fact->label, fact->shown});
  }
  return rows;
}

/// All the hypotheses and all the notes, as plain text.
inline std::vector<std::string> sentences_of(const Section& section) {
  std::vector<std::string> found;
  const auto add = [&](const std::vector<Phrase>& sentences) {
    for (const Phrase& sentence : sentences) found.push_back(sentence.plain());
  };
  add(section.hypotheses);
  for_each<Section>(section, [&](const Section& inner) { add(inner.hypotheses); });
  for_each<Notes>(section, [&](const Notes& notes) { add(notes.sentences); });
  return found;
}

}  // namespace mkc
