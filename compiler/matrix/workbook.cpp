// The door to libzip and pugixml. A workbook is a zip archive of XML parts: a list of sheets, the place of
// each, the strings that they share, and the styles, which alone tell a date from a number.

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <vector>

#include "compiler/matrix/binary_table.h"
#include "compiler/matrix/numeral.h"
#include "runtime/support/text.h"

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

/// A string may come in runs of different fonts.
std::string text_of(Xml string) {
  std::string text = child(string, "t").text().get();
  for (const Xml run : children(string, "r")) text += child(run, "t").text().get();
  return text;
}

class Workbook {
 public:
  Workbook(Text bytes, const Budget& budget) : budget_(budget) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(source != nullptr && !bytes.empty() ? zip_open_from_source(source, ZIP_RDONLY, nullptr)
                                                       : nullptr);
    if (archive_) return;
    zip_source_free(source);
    throw UnreadableFile("it is not an .xlsx workbook, or it is damaged or has a password");
  }

  BinaryTable run() && {
    std::map<std::string, std::string> places;
    for (const Xml link : children(part("xl/_rels/workbook.xml.rels"), "Relationship")) {
      const std::string target = link.attribute("Target").value();
      places[link.attribute("Id").value()] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    for (const Xml string : children(part("xl/sharedStrings.xml"), "si")) strings_.push_back(text_of(string));
    read_styles(part("xl/styles.xml"));
    std::vector<Xml> sheets = children(child(part("xl/workbook.xml"), "sheets"), "sheet");
    std::erase_if(sheets,
                  [](Xml sheet) { return lowered(sheet.attribute("state").value()).ends_with("hidden"); });
    for (const Xml sheet : sheets) {
      const auto id =
          sheet.find_attribute([](pugi::xml_attribute each) { return local_name(each.name()) == "id"; });
      std::string text = table_of(child(part(places[id.value()]), "sheetData"));
      if (text.empty()) continue;
      return {std::move(text),
              sheet == sheets.back()
                  ? ""
                  : fmt::format("only the sheet `{}` is read", excerpt(sheet.attribute("name").value()))};
    }
    throw UnreadableFile("it has no sheet with a cell");
  }

 private:
  /// The root of a part, or null if there is no such part.
  Xml part(const std::string& name) {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (!file) return {};
    std::string bytes;
    std::array<char, 1U << 14U> piece{};
    for (zip_int64_t count = 0; (count = zip_fread(file.get(), piece.data(), piece.size())) != 0;) {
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
    for (const Xml format : children(child(styles, "numFmts"), "numFmt")) {
      const std::string code = lowered(format.attribute("formatCode").value());
      is_date[format.attribute("numFmtId").as_int()] =
          code.find_first_of("0#?") == std::string::npos && code.find_first_of("dmy") != std::string::npos;
      if (code.starts_with("[$") && code.find_first_of("dmy", code.find(']')) != std::string::npos)
        is_date[format.attribute("numFmtId").as_int()] = true;
    }
    for (const Xml style : children(child(styles, "cellXfs"), "xf")) {
      const int id = style.attribute("numFmtId").as_int();
      is_date_style_.push_back(is_date.contains(id) ? is_date[id]
                                                    : (id >= 14 && id <= 22) || (id >= 45 && id <= 47));
    }
  }

  std::string text_in(Xml cell) const {
    const Text type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    if (type == "inlineStr") return text_of(child(cell, "is"));
    if (*value.get() == '\0') return !child(cell, "f").empty() && type != "str" ? "#not computed" : "";
    if (type == "s" && value.as_ullong() >= strings_.size())
      throw UnreadableFile("a cell names a string that it lacks");
    if (type == "s") return strings_[value.as_ullong()];
    if (type == "b") return value.as_bool() ? "TRUE" : "FALSE";
    const std::size_t style = cell.attribute("s").as_uint();
    const bool is_number = (type.empty() || type == "n") && is_numeral(value.get());
    if (type == "d" || (is_number && style < is_date_style_.size() && is_date_style_[style]))
      return fmt::format("#date {}", value.get());
    // A sheet holds 0.1 as 0.10000000000000001.
    return is_number ? fmt::format("{}", value.as_double()) : value.get();
  }

  /// With tabs between the cells, and each row on the line of its number.
  std::string table_of(Xml data) const {
    constexpr std::size_t kLargest = 1U << 21U;
    std::map<std::size_t, std::map<std::size_t, std::string>> rows;
    std::size_t number = 0;
    std::size_t width = 0;
    std::size_t bytes = 0;
    for (const Xml row : children(data, "row")) {
      number = row.attribute("r").as_ullong(number + 1);
      std::size_t column = 0;
      for (const Xml cell : children(row, "c")) {
        std::size_t named = 0;
        for (const char* c = cell.attribute("r").value(); *c >= 'A' && *c <= 'Z' && named < kLargest; ++c)
          named = 26 * named + (*c - 'A' + 1);
        column = named > 0 ? named : column + 1;
        const std::string text = on_one_line(text_in(cell));
        if (trimmed(text).empty()) continue;
        if (number == 0 || std::max(number, column) > kLargest)
          throw UnreadableFile("a cell lies outside its sheet");
        budget_.check(Limit::FileSize, bytes += text.size(), "the sheet is longer as text");
        rows[number][column] = is_numeral(text) ? text : '"' + replaced(text, "\"", "\"\"") + '"';
        width = std::max(width, column);
      }
    }
    budget_.check(Limit::FileSize, bytes + 8 * rows.size() * width,
                  "the sheet has that many cells, at 8 bytes each");
    std::string text;
    std::size_t line = 1;
    for (const auto& [place, cells] : rows) {
      text.append(place - std::exchange(line, place), '\n');
      std::size_t column = 1;
      for (const auto& [own, cell] : cells) text.append(own - std::exchange(column, own), '\t').append(cell);
      text.append(width - column, '\t');
    }
    return text;
  }

  const Budget& budget_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
  std::uint64_t unpacked_ = 0;
  std::deque<pugi::xml_document> documents_;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_style_;
};

}  // namespace

BinaryTable read_workbook(Text bytes, const Budget& budget) {
  return Workbook(bytes, budget).run();
}

}  // namespace mkc
