// Each notation only finds where the cells are. What they mean is decided as for any other table.

#include "compiler/matrix/pasted.h"

#include <algorithm>
#include <cmath>

#include "compiler/matrix/numeral.h"
#include "compiler/matrix/printed.h"
#include "compiler/syntax/ast.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

using Text = std::string_view;
using Texts = std::vector<Text>;
constexpr std::size_t kNowhere = Text::npos;

int depth_change(char c) {
  return c == '(' || c == '[' || c == '{' ? 1 : c == ')' || c == ']' || c == '}' ? -1 : 0;
}

/// Removes the group that `text` starts with, and returns what is inside it.
std::optional<Text> take_group(Text& text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size() && depth_change(text[0]) > 0; ++i) {
    if ((depth += depth_change(text[i])) == 0)
      return std::exchange(text, text.substr(i + 1)).substr(1, i - 1);
  }
  return {};
}

/// Cuts outside all brackets. `length_at(i)` is that of the separator at place i, or 0.
Texts cut(Text text, const auto& length_at, bool counts_round_brackets = true) {
  Texts parts;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t length = depth == 0 ? length_at(i) : 0;
    if (length > 0) parts.push_back(trimmed(text.substr(begin, i - begin)));
    if (length > 0) begin = i + length;
    if (length == 0 && (counts_round_brackets || text[i] == '{' || text[i] == '}'))
      depth += depth_change(text[i]);
    i += std::max<std::size_t>(length, 1);
  }
  parts.push_back(trimmed(text.substr(begin)));
  return parts;
}

Texts cut_at(Text text, Text separators) {
  const ByteSet set(separators);
  return cut(text, [&](std::size_t i) { return set.contains(text[i]) ? 1 : 0; });
}

Texts without_empty(Texts parts) {
  std::erase_if(parts, [](Text part) { return part.empty(); });
  return parts;
}

/// By commas if there are any, and else by spaces. As in MATLAB, `1 - p` is one cell and `1 -p` is two.
Texts cells_of(Text row, bool may_mix) {
  Texts by_commas = cut_at(row, ",");
  if (by_commas.size() > 1 && by_commas.back().empty()) by_commas.pop_back();
  if (by_commas.size() > 1 && !may_mix) return by_commas;
  Texts cells;
  for (const Text part : by_commas) {
    const std::size_t first = cells.size();
    for (const Text word : without_empty(cut_at(part, " \t\r\n"))) {
      const bool joins =
          cells.size() > first && (Text("+-*/^").find(cells.back().back()) != kNowhere ||
                                   Text("*/^").find(word[0]) != kNowhere || word == "+" || word == "-");
      if (joins) cells.back() = {cells.back().data(), word.data() + word.size()};
      if (!joins) cells.push_back(word);
    }
  }
  return cells;
}

Texts lines_of(const Source& source) {
  Texts lines;
  for (std::uint32_t i = 0; i < source.line_count(); ++i)
    lines.push_back(trimmed(source.text(source.line(i))));
  return without_empty(std::move(lines));
}

/// Without the marks of emphasis and of mathematics around it.
Text unwrapped(Text cell) {
  if (cell.empty() || is_digit(cell[0])) return cell;
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const Text mark : {"$", "**", "`"}) {
      if (cell.size() <= 2 * mark.size() || !cell.starts_with(mark) ||
          cell.find(mark, 1) != cell.size() - mark.size())
        continue;
      cell = trimmed(cell.substr(mark.size(), cell.size() - 2 * mark.size()));
      has_changed = true;
    }
  }
  for (const Text command : {"\\text", "\\textbf", "\\textit", "\\mathrm", "\\mathbf", "\\mbox"}) {
    Text rest = cell;
    if (const auto inside = take(rest, command) ? take_group(rest) : std::nullopt; inside && rest.empty())
      return trimmed(*inside);
  }
  return cell;
}

/// With spaces for each comment and for each fence of Markdown, so that all else keeps its place.
std::string without_comments(std::string text) {
  const ByteSet marks("#%`");
  for (std::size_t i = 0; (i = marks.find_in(text, i)) != kNowhere; ++i) {
    const Text before =
        trimmed(Text(text).substr(i - std::min<std::size_t>(i, 2), std::min<std::size_t>(i, 2)));
    const bool is_percent =
        !before.empty() && (before.back() == '\\' ||
                            (is_digit(before.back()) && (before.size() == 2 || i + 1 == text.size() ||
                                                         Text(",;]}\r\n").find(text[i + 1]) != kNowhere)));
    if (text[i] == '`' ? text.compare(i, 3, "```") != 0 : text[i] == '%' && is_percent) continue;
    for (; i < text.size() && text[i] != '\n' && text[i] != '\r'; ++i) text[i] = ' ';
  }
  return text;
}

class Notations {
 public:
  explicit Notations(const Source& source) : source_(source), masked_(without_comments(source.text())) {}

  std::optional<PastedCells> run() && {
    for (const auto read : {&Notations::latex, &Notations::markdown, &Notations::blocks, &Notations::r_source,
                            &Notations::brackets}) {
      found_ = {};
      is_masked_ = read != &Notations::markdown && read != &Notations::blocks;
      if ((this->*read)() && !found_.rows.empty()) return std::move(found_);
    }
    return {};
  }

 private:
  Range range_of(Text part) const {
    const auto begin =
        static_cast<std::uint32_t>(part.data() - (is_masked_ ? text_.data() : source_.text().data()));
    return {begin, begin + static_cast<std::uint32_t>(part.size())};
  }

  void add_row(const Texts& cells) {
    std::vector<Range>& row = found_.rows.emplace_back();
    for (const Text cell : cells) row.push_back(range_of(unwrapped(cell)));
  }

  /// `before` may end in a name for the matrix, and in calls such as `np.array(`. Anything else on its line,
  /// or after the matrix, could scale it or turn it round.
  void check_surroundings(Text before, Text after) {
    Text head = before.substr(std::min(before.size(), before.find_last_of("=:") + 1));
    if (const std::size_t arrow = head.rfind("<-"); arrow != kNowhere) head.remove_prefix(arrow + 2);
    while (head.find('\n') != kNowhere && head.substr(0, head.find('\n')).find_first_of("*/") == kNowhere)
      head.remove_prefix(head.find('\n') + 1);
    const auto is_harmless = [](Text part, Text words) {
      for (part = trimmed(part); !part.empty(); part = trimmed(part)) {
        const bool is_command = take(part, "\\");
        const std::size_t length = std::find_if_not(part.begin(), part.end(), is_word_byte) - part.begin();
        if (length > 0 && !is_among(lowered(part.substr(0, length)), words)) return false;
        if (length == 0 &&
            (part.empty() || Text(is_command ? "[],;!" : "()[]{}$;,.>&=\"").find(part[0]) == kNowhere))
          return false;
        part.remove_prefix(std::max<std::size_t>(length, 1));
      }
      return true;
    };
    constexpr Text kWords =
        " np numpy sp sympy torch jnp array asarray tensor matrix immutablematrix sym sparse qq sr rr rdf "
        "left right begin end "
        "equation align displaymath center centering table h dtype float float32 float64 int int64 object "
        "matrixform ";
    if (!is_harmless(replaced(head, "*}", "}"), kWords)) found_.stray = range_of(trimmed(head));
    if (!is_harmless(replaced(replaced(after, "*}", "}"), "//", ""), kWords))
      found_.stray = range_of(trimmed(after));
  }

  bool latex() {
    std::size_t begin = text_.find("\\bordermatrix");
    Text body;
    Text after;
    if (begin != kNowhere) {
      after = trimmed(text_.substr(begin + Text("\\bordermatrix").size()));
      body = take_group(after).value_or(Text());
    }
    for (std::size_t at = 0; body.empty() && (at = text_.find("\\begin{", at)) != kNowhere; ++at) {
      Text rest = text_.substr(at + Text("\\begin").size());
      const Text name = rest.substr(1, std::min<std::size_t>(rest.find('}') - 1, 20));
      if (!name.ends_with("matrix") && name != "array" && name != "tabular") continue;
      const std::string closing = "\\end{" + std::string(name) + "}";
      const std::size_t end = rest.find(closing);
      if (end == kNowhere) return false;
      begin = at;
      after = rest.substr(end + closing.size());
      body = trimmed(rest.substr(name.size() + 2, end - name.size() - 2));
      if (!name.ends_with("matrix")) take_group(body);
    }
    if (body.empty()) return false;
    found_.is_latex = true;
    check_surroundings(text_.substr(0, begin), after);
    const auto at_break = [&](std::size_t i) {
      return body.substr(i).starts_with("\\\\") ? 2 : body.substr(i).starts_with("\\cr") ? 3 : 0;
    };
    for (Text row : cut(body, at_break, false)) {
      if (row.starts_with('[')) take_group(row);
      for (row = trimmed(row); take(row, "\\hline") || take(row, "\\toprule") || take(row, "\\midrule") ||
                               take(row, "\\bottomrule");)
        row = trimmed(row);
      add_row(cut(
          row, [&](std::size_t i) { return row[i] == '&' ? 1 : 0; }, false));
    }
    return true;
  }

  bool markdown() {
    const Texts lines = lines_of(source_);
    const auto is_rule = [](Text line) {
      return line.find_first_not_of("|-: +") == kNowhere && line.find('|') != kNowhere &&
             line.find('-') != kNowhere;
    };
    const auto rule = std::ranges::find_if(lines, is_rule);
    for (Text line : rule == lines.end() ? Texts() : lines) {
      if (is_rule(line) || line.find('|') == kNowhere) continue;
      if (rule->starts_with('|')) take(line, "|");
      if (line.ends_with('|') && rule->ends_with('|')) line.remove_suffix(1);
      add_row(cut_at(line, "|"));
    }
    found_.has_header =
        rule != lines.end() && rule != lines.begin() && rule[-1].find_first_not_of("| ") != kNowhere;
    return true;
  }

  /// MATLAB prints a matrix under its name. It and R print a wide one as several, one below another.
  bool blocks() {
    const auto is_heading = [](Text line) {
      return line.starts_with("[,") || line.starts_with("Columns ") || line.starts_with("Column ") ||
             line.ends_with('=');
    };
    const Texts lines = lines_of(source_);
    if (std::ranges::count_if(lines, is_heading) < 2 &&
        std::ranges::none_of(lines, [](Text line) { return line.ends_with('='); }))
      return false;
    found_.is_bare = true;
    std::size_t row = 0;
    bool has_names = false;
    for (auto line = std::ranges::find_if(lines, is_heading); line != lines.end(); ++line) {
      if (is_heading(*line)) {
        row = 0;
        has_names = line->starts_with('[');
        continue;
      }
      if (line->ends_with('*')) found_.stray = range_of(*line);
      if (line->ends_with('*') || line->starts_with('>')) continue;
      if (row == found_.rows.size()) found_.rows.emplace_back();
      const Texts cells = without_empty(cut_at(*line, " \t"));
      for (std::size_t i = has_names ? 1 : 0; i < cells.size(); ++i) {
        if (!is_numeral(cells[i])) return false;
        found_.rows[row].push_back(range_of(cells[i]));
      }
      ++row;
    }
    return true;
  }

  /// `matrix(c(...), byrow = TRUE)`, `rbind(c(...), ...)` and `cbind`.
  bool r_source() {
    for (const Text function : {"matrix", "rbind", "cbind"}) {
      const auto from = [&](std::size_t at) {
        return at != kNowhere ? trimmed(text_.substr(at + function.size())) : Text();
      };
      std::size_t begin = text_.find(function);
      while (begin != kNowhere && !from(begin).starts_with('(')) begin = text_.find(function, begin + 1);
      Text after = from(begin);
      std::vector<Texts> vectors;
      bool is_by_rows = function == "rbind";
      for (Text argument : cut_at(take_group(after).value_or(Text()), ",")) {
        const Text key = trimmed(argument.substr(0, argument.substr(0, argument.find('(')).find('=') + 1));
        argument = trimmed(argument.substr(key.size()));
        if (key.starts_with("byrow")) is_by_rows = argument.starts_with('T');
        if (key.empty() && argument.starts_with('T')) is_by_rows = true;
        if (!take(argument, "c") || !(argument = trimmed(argument)).starts_with('(')) continue;
        vectors.push_back(cut_at(take_group(argument).value_or(Text()), ","));
        if (!argument.empty()) found_.stray = range_of(argument);
      }
      if (vectors.empty()) continue;
      Texts all;
      for (const Texts& vector : vectors) all.insert(all.end(), vector.begin(), vector.end());
      const std::size_t size =
          function == "matrix" ? std::llround(std::sqrt(static_cast<double>(all.size()))) : vectors[0].size();
      const bool is_square =
          size * size == all.size() &&
          std::ranges::all_of(vectors, [&](const Texts& each) { return each.size() == vectors[0].size(); });
      for (std::size_t row = 0; is_square && row < size; ++row) {
        Texts cells;
        for (std::size_t column = 0; column < size; ++column)
          cells.push_back(all[is_by_rows ? row * size + column : column * size + row]);
        add_row(cells);
      }
      if (!is_square) std::ranges::for_each(vectors, [&](const Texts& cells) { add_row(cells); });
      found_.is_bare = true;
      check_surroundings(text_.substr(0, begin), after);
      return true;
    }
    return false;
  }

  /// Takes groups that follow one another. Each is a row, unless there is just one.
  static Texts take_groups(Text& text, Text between) {
    Texts groups;
    for (Text rest = text; rest.starts_with('[') || rest.starts_with('{');) {
      const std::optional<Text> group = take_group(rest);
      if (!group) break;
      groups.push_back(trimmed(*group));
      text = rest;
      const std::size_t gap = std::min(rest.find_first_not_of(between), rest.size());
      if (between.find(',') == kNowhere && rest.substr(0, gap).find_first_of("\r\n") == kNowhere) break;
      rest.remove_prefix(gap);
    }
    return groups;
  }

  bool brackets() {
    // The brackets of a prompt such as `Out[3]=` follow a letter or `In `.
    std::size_t begin = text_.find_first_of("[{");
    while (begin != kNowhere && begin > 0 &&
           (is_word_byte(text_[begin - 1]) || text_.substr(0, begin).ends_with("In ")))
      begin = text_.find_first_of("[{", begin + 1);
    if (begin == kNowhere) return false;
    Text after = text_.substr(begin);
    Texts rows = take_groups(after, " \t\r\n");
    bool is_flat = false;
    if (rows.size() == 1) {
      Text inside = rows[0];
      const Text whole = inside;
      rows = take_groups(inside, " \t\r\n,;");
      is_flat = rows.empty();
      if (is_flat) rows = flat_rows(whole);
      if (!is_flat && inside.find_first_not_of(" \t\r\n,;") != kNowhere)
        found_.stray = range_of(trimmed(inside));
    }
    // A label such as [1,2] in a table of another kind has but one row.
    if (rows.size() < 2 && (is_flat || rows.empty())) return false;
    for (const Text row : rows) {
      Texts cells = cells_of(row, is_flat);
      if (is_flat) std::erase(cells, "...");
      add_row(cells);
    }
    found_.is_bare = true;
    check_surroundings(text_.substr(0, begin), after);
    return true;
  }

  /// MATLAB's, which end at a semicolon, or with a line that does not end in `...`.
  static Texts flat_rows(Text body) {
    return without_empty(cut(body, [&](std::size_t i) -> std::size_t {
      return body[i] == ';' || (body[i] == '\n' && !trimmed(body.substr(i - std::min<std::size_t>(i, 8),
                                                                        std::min<std::size_t>(i, 8)))
                                                        .ends_with("..."))
                 ? 1
                 : 0;
    }));
  }

  const Source& source_;
  std::string masked_;
  Text text_ = masked_;
  bool is_masked_ = false;  ///< Whether the notation at hand reads `text_`, or the lines of the source.
  PastedCells found_;
};

}  // namespace

std::optional<PastedCells> pasted_cells(const Source& source) {
  std::optional<PastedCells> found = nested_objects(source);
  if (!found) found = printed_by_r(source, false);
  if (!found) found = Notations(source).run();
  return found ? std::move(found) : printed_by_r(source, true);
}

bool is_jani(const Source& source) {
  return trimmed(source.text()).starts_with('{') && source.text().find("\"jani-version\"") != kNowhere;
}

bool looks_like_matrix(const Source& source) {
  if (is_jani(source)) return true;
  const Texts lines = lines_of(source);
  const auto count = [&](const auto& holds) {
    return static_cast<std::size_t>(std::ranges::count_if(lines, holds));
  };
  const std::size_t statements = count(
      [](Text line) { return std::ranges::count(kKeywords, line.substr(0, line.find_first_of(" \t"))) > 0; });
  const std::size_t ends = count([](Text line) {
    return line.ends_with(';') && (line.find(';') + 1 == line.size() || line.find(' ') != kNowhere);
  });
  if (statements > 0 && (ends > 0 || 2 * statements > lines.size())) return false;
  try {
    if (pasted_cells(source)) return true;
  } catch (const InputError&) {
    return true;  // The reader will say what is wrong with it.
  }
  return lines.size() > 1 && ends == 0 &&
         count([](Text line) { return line.starts_with("//") || line.starts_with("/*"); }) == 0 &&
         count([](Text line) { return !line.starts_with('#'); }) > 1;
}

}  // namespace mkc
