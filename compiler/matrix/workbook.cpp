// The door to libzip and pugixml. A workbook is a zip archive of XML parts: a list of sheets, the place of
// each, the strings that they share, and the styles, which alone tell a date from a number.

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <vector>

#include "compiler/matrix/binary_table.h"
#include "compiler/matrix/numeral.h"
#include "runtime/support/shared_library.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

using Text = std::string_view;
using Xml = pugi::xml_node;

/// Some programs give every element a prefix.
Text local_name(Text name) {
  return name.substr(name.find(':') + 1);
}

std::vector<Xml> children(Xml parent, Text name) {
  std::vector<Xml> found;
  for (const Xml node : parent.children()) {
    if (local_name(node.name()) == name) found.push_back(node);
  }
  return found;
}

Xml child(Xml parent, Text name) {
  return parent.find_child([&](Xml node) { return local_name(node.name()) == name; });
}

/// `_x000D_` is a character by its number.
std::string unescaped(Text text) {
  constexpr std::size_t kLength = 7;
  std::string plain;
  while (!text.empty()) {
    unsigned point = 0;
    const bool is_escape = text.size() >= kLength && text.starts_with("_x") && text[kLength - 1] == '_' &&
                           std::from_chars(text.data() + 2, text.data() + kLength - 1, point, 16).ptr ==
                               text.data() + kLength - 1;
    const std::array<char, 4> utf16{'\xFF', '\xFE', static_cast<char>(point & 0xFFU),
                                    static_cast<char>(point >> 8U)};
    plain += !is_escape ? std::string(1, text[0]) : point < ' ' ? " " : to_utf8({utf16.data(), utf16.size()});
    text.remove_prefix(is_escape ? kLength : 1);
  }
  return plain;
}

/// A string may come in runs of different fonts.
std::string text_of(Xml string) {
  std::string text = child(string, "t").text().get();
  for (const Xml run : children(string, "r")) text += child(run, "t").text().get();
  return unescaped(text);
}

/// Whether a number format has a part of a date or of a time, outside its texts, colours, locales and
/// conditions.
bool shows_date(Text format) {
  const std::string code = replaced(lowered(format), "general", "");
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (Text("dmyhs").find(code[i]) != Text::npos) return true;
    const std::size_t open = i;
    if (code[i] == '"' || code[i] == '[')
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    if (code[open] == '[' && is_among(code.substr(open + 1, i - open - 1), " h hh m mm s ss ")) return true;
    if (Text("\\_*").find(code[open]) != Text::npos) ++i;
  }
  return false;
}

/// Those from 27 up are the dates of East Asia and Thailand.
bool is_built_in_date(int id) {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
         (id >= 50 && id <= 58) || (id >= 71 && id <= 81);
}

constexpr std::size_t kLargestIndex = 1U << 21U;

/// Takes the letters of a reference such as `B7`. It gives 0 if there are none.
std::size_t take_column(Text& reference) {
  std::size_t column = 0;
  for (; !reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' && column < kLargestIndex;
       reference.remove_prefix(1))
    column = 26 * column + (reference[0] - 'A' + 1);
  return column;
}

using SheetCells = std::map<std::size_t, std::map<std::size_t, std::string>>;

/// A number stands in each cell that it is merged over, and so does the name of several rows, as pandas
/// writes a source. A title stays one cell.
void fill_merged(SheetCells& rows, Text reference, const std::function<void(std::size_t)>& pay) {
  std::array<std::size_t, 4> corners{};
  for (std::size_t i = 0; i < corners.size(); i += 2, take(reference, ":")) {
    corners[i] = take_column(reference);
    reference.remove_prefix(
        std::from_chars(reference.data(), reference.data() + reference.size(), corners[i + 1]).ptr -
        reference.data());
  }
  const auto [left, top, right, bottom] = corners;
  if (!rows.contains(top) || !rows[top].contains(left) || left > right || top > bottom ||
      std::max(right, bottom) > kLargestIndex)
    return;
  const std::string text = rows[top][left];
  pay((text.size() + 64) * (right - left + 1) * (bottom - top + 1) + rows.size());
  const auto has_values = [left = left](const SheetCells::value_type& row) {
    return std::any_of(row.second.upper_bound(left), row.second.end(),
                       [](const auto& cell) { return is_numeral(cell.second); });
  };
  const auto inside =
      static_cast<std::size_t>(std::count_if(rows.find(top), rows.upper_bound(bottom), has_values));
  const bool names_rows =
      left == right && inside == bottom - top + 1 &&
      std::any_of(rows.begin(), rows.end(), [&, left = left, top = top](const SheetCells::value_type& row) {
        return row.first != top && row.second.contains(left) && has_values(row);
      });
  // A year above a table is a title too.
  const bool is_value = is_numeral(text) && (top < bottom || rows[top].size() > 1);
  for (std::size_t row = top; row <= bottom && (names_rows || is_value); ++row) {
    for (std::size_t column = left; column <= right; ++column) rows[row][column] = text;
  }
}

/// It brings all of OpenSSL with it.
const SharedLibrary& libzip() {
  static const SharedLibrary kLibrary{MKC_ZIP_LIBRARY, "libzip.so.4", "libzip.so.5"};
  if (!kLibrary.is_loaded()) throw UnreadableFile("that takes the library libzip, which is not installed");
  return kLibrary;
}

class Workbook {
 public:
  Workbook(Text bytes, const Budget& budget) : budget_(budget) {
    zip_source_t* source =
        MKC_FUNCTION(libzip(), zip_source_buffer_create)(bytes.data(), bytes.size(), 0, nullptr);
    if (source != nullptr && !bytes.empty())
      archive_.reset(MKC_FUNCTION(libzip(), zip_open_from_source)(source, ZIP_RDONLY, nullptr));
    if (archive_) return;
    MKC_FUNCTION(libzip(), zip_source_free)(source);
    throw UnreadableFile("it is not an .xlsx workbook, or it is damaged or has a password");
  }

  std::vector<BinaryTable> run() && {
    std::map<std::string, std::string> places;
    for (const Xml link : children(part("xl/_rels/workbook.xml.rels"), "Relationship")) {
      const std::string target = link.attribute("Target").value();
      places[link.attribute("Id").value()] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    for (const Xml string : children(part("xl/sharedStrings.xml"), "si")) strings_.push_back(text_of(string));
    read_styles(part("xl/styles.xml"));
    const Xml book = part("xl/workbook.xml");
    awaits_values_ = child(book, "calcPr").attribute("fullCalcOnLoad").as_bool();
    std::vector<BinaryTable> tables;
    for (const Xml sheet : children(child(book, "sheets"), "sheet")) {
      const auto id =
          sheet.find_attribute([](pugi::xml_attribute each) { return local_name(each.name()) == "id"; });
      BinaryTable table = table_of(part(places[id.value()]));
      table.name = unescaped(sheet.attribute("name").value());
      table.is_hidden = lowered(sheet.attribute("state").value()).ends_with("hidden");
      if (!table.text.empty()) tables.push_back(std::move(table));
    }
    if (tables.empty()) throw UnreadableFile("it has no sheet with a cell");
    return tables;
  }

 private:
  /// The root of a part, or null if there is no such part.
  Xml part(const std::string& name) {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        MKC_FUNCTION(libzip(), zip_fopen)(archive_.get(), name.c_str(), ZIP_FL_NOCASE),
        MKC_FUNCTION(libzip(), zip_fclose));
    if (!file) return {};
    std::string bytes;
    std::array<char, 1U << 14U> piece{};
    auto* const read = MKC_FUNCTION(libzip(), zip_fread);
    for (zip_int64_t count = 0; (count = read(file.get(), piece.data(), piece.size())) != 0;) {
      if (count < 0) throw UnreadableFile(fmt::format("its part {} is damaged", excerpt(name)));
      bytes.append(piece.data(), count);
      // A tree takes several times the room of its text.
      budget_.check(Limit::FileSize, unpacked_ += 2 * count,
                    "each byte that a workbook unpacks to counts twice");
    }
    pugi::xml_document& document = documents_.emplace_back();
    if (!document.load_buffer(bytes.data(), bytes.size()))
      throw UnreadableFile(fmt::format("its part {} is not XML", excerpt(name)));
    return document.document_element();
  }

  void read_styles(Xml styles) {
    std::map<int, bool> is_date;
    for (const Xml format : children(child(styles, "numFmts"), "numFmt"))
      is_date[format.attribute("numFmtId").as_int()] = shows_date(format.attribute("formatCode").value());
    for (const Xml style : children(child(styles, "cellXfs"), "xf")) {
      const int id = style.attribute("numFmtId").as_int();
      is_date_style_.push_back(is_date.contains(id) ? is_date[id] : is_built_in_date(id));
    }
  }

  std::string text_in(Xml cell) const {
    const Text type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    if (type == "inlineStr") return text_of(child(cell, "is"));
    // A library that writes formulas leaves no value, or a 0 and the request to compute them all.
    const Text written = value.get();
    if (!child(cell, "f").empty() && type != "str" && (written.empty() || (awaits_values_ && written == "0")))
      return "#not computed";
    if (written.empty()) return "";
    if (type == "s" && value.as_ullong() >= strings_.size())
      throw UnreadableFile("a cell names a string that it lacks");
    if (type == "s") return strings_[value.as_ullong()];
    if (type == "b") return value.as_bool() ? "TRUE" : "FALSE";
    const std::size_t style = cell.attribute("s").as_uint();
    const bool is_number = (type.empty() || type == "n") && is_numeral(value.get());
    if (type == "d" || (is_number && style < is_date_style_.size() && is_date_style_[style]))
      return fmt::format("#date {}", value.get());
    // A sheet holds 0.1 as 0.10000000000000001.
    return is_number ? fmt::format("{}", value_of(*numeral_in(written), budget_).to_double())
                     : unescaped(written);
  }

  /// With tabs between the cells, and each row on the line of its number.
  BinaryTable table_of(Xml sheet) {
    SheetCells rows;
    std::size_t number = 0;
    const auto pay = [&](std::size_t bytes) {
      budget_.check(Limit::FileSize, written_ += bytes, "the sheets are longer as text");
    };
    for (const Xml row : children(child(sheet, "sheetData"), "row")) {
      number = row.attribute("r").as_ullong(number + 1);
      std::size_t column = 0;
      for (const Xml cell : children(row, "c")) {
        Text reference = cell.attribute("r").value();
        const std::size_t named = take_column(reference);
        column = named > 0 ? named : column + 1;
        const std::string text = on_one_line(text_in(cell));
        if (trimmed(text).empty()) continue;
        if (number == 0 || std::max(number, column) > kLargestIndex)
          throw UnreadableFile("a cell lies outside its sheet");
        pay(text.size());
        rows[number][column] = is_numeral(text) ? text : '"' + replaced(text, "\"", "\"\"") + '"';
      }
    }
    for (const Xml merged : children(child(sheet, "mergeCells"), "mergeCell"))
      fill_merged(rows, merged.attribute("ref").value(), pay);
    BinaryTable table;
    std::size_t width = 0;
    for (const auto& [place, cells] : rows) {
      width = std::max(width, cells.rbegin()->first);
      table.numbers += std::ranges::count_if(cells, [](const auto& cell) { return is_numeral(cell.second); });
    }
    budget_.check(Limit::FileSize,
                  written_ += 8 * rows.size() * width + (rows.empty() ? 0 : rows.rbegin()->first),
                  "the sheet has that many cells, at 8 bytes each");
    std::string& text = table.text;
    std::size_t line = 1;
    for (const auto& [place, cells] : rows) {
      text.append(place - std::exchange(line, place), '\n');
      std::size_t column = 1;
      for (const auto& [own, cell] : cells) text.append(own - std::exchange(column, own), '\t').append(cell);
      text.append(width - column, '\t');
    }
    return table;
  }

  const Budget& budget_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, MKC_FUNCTION(libzip(), zip_discard)};
  std::uint64_t unpacked_ = 0;
  std::uint64_t written_ = 0;
  bool awaits_values_ = false;
  std::deque<pugi::xml_document> documents_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
};

}  // namespace

std::vector<BinaryTable> read_workbook(Text bytes, const Budget& budget) {
  return Workbook(bytes, budget).run();
}

}  // namespace mkc
