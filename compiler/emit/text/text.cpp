#include <algorithm>

#include "compiler/emit/formats.h"
#include "compiler/emit/text/model.h"
#include "compiler/emit/text/readable.h"
#include "compiler/emit/text/syntax_tree.h"
#include "compiler/passes/text/ir_text.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Index = Quantity::Index;
using Layout = Section::Layout;
using Rows = std::vector<std::vector<std::string>>;

bool is_shown(const Quantity& quantity) {
  return quantity.label && (!quantity.values.empty() || !quantity.written.empty());
}

std::string equated(const std::string& value) {
  return value.starts_with("≈") ? value : "= " + value;
}

std::string count_text(const Scalar& count) {
  const Rational* exact = number_in(count);
  if (exact != nullptr) return exact->to_int64() ? grouped(*exact->to_int64()) : exact->to_string();
  const Ball& ball = std::get<Ball>(count);
  const double rounded = ball.to_double();
  const bool has_all_digits =
      ball.is_proven() ? rounded <= 0x1p53 && ball.radius().to_double() < 2 : rounded < 1e12;
  return "≈ " + (has_all_digits ? grouped(static_cast<std::uint64_t>(rounded))
                                : readable_decimal(ball, kFloatDigits));
}

class TextWriter {
 public:
  TextWriter(Output& out, const Results& results) : out_(out), digits_(results.digits) {
    std::vector<const RationalFunction*> functions;
    for_each<Quantity>(results, [&](const Quantity& quantity) {
      if (!is_shown(quantity)) return;
      last_quantity_ = &quantity;
      for (std::size_t i = 0;
           (quantity.index == Index::State || !quantity.written.empty()) && i < quantity.values.size(); ++i) {
        widen(state_width_, quantity.at(i).plain());
        if (const auto* function = std::get_if<RationalFunction>(&quantity.values[i]))
          functions.push_back(function);
      }
    });
    abbreviations_ = printer_.abbreviate(functions);
    has_long_fraction_ = std::any_of(functions.begin(), functions.end(), [](const RationalFunction* value) {
      return value->is_number() && !value->coefficient().is_integer() &&
             is_too_long_to_read(value->coefficient());
    });
  }

  void operator()(const Section& section) {
    const Rows table = section.layout == Layout::Rows      ? rows_of(section)
                       : section.layout == Layout::Columns ? columns_of(section)
                                                           : Rows();
    const bool is_table = section.layout == Layout::Rows || section.layout == Layout::Columns;
    if (is_table && table.empty()) return;
    if (!section.title.empty() || is_table) start_paragraph();
    if (!section.title.empty()) out_ << section.title << "\n";
    for (const Phrase& sentence : section.hypotheses) out_ << sentence.plain() << "\n";
    write_table(out_, is_table ? table : labelled_facts(section));
    for (const Item& item : section.items) {
      if (!is_table) std::visit(*this, item.kind);
      if (last_quantity_ != nullptr && std::get_if<Quantity>(&item.kind) == last_quantity_) write_footnotes();
    }
  }

  void operator()(const Notes& notes) {
    if (!notes.sentences.empty()) start_paragraph();
    for (const Phrase& sentence : notes.sentences) out_ << sentence.plain() << "\n";
  }

  void operator()(const Quantity& quantity) {
    if (!is_shown(quantity)) return;
    const bool is_line = quantity.index == Index::None || quantity.values.empty();
    // The answers that take one line each stand together.
    if (!is_line || !is_among_answers_) start_paragraph();
    is_among_answers_ = is_line && !quantity.written.empty();
    if (is_line) {
      out_ << *quantity.label << " " << equated(quantity.values.empty() ? "[]" : marked(quantity.values[0]))
           << "\n";
      return;
    }
    if (!quantity.label->empty()) out_ << *quantity.label << "\n";
    for (std::size_t i = 0; i < quantity.values.size(); ++i)
      out_ << "  " << padded(quantity.at(i).plain(), state_width_) << "  "
           << readable(quantity.values[i], printer_, digits_) << "\n";
  }

  void operator()(const Listing& listing) {
    start_paragraph();
    write_table(out_ << listing.title << "\n", listing.rows);
  }

  void operator()(const Spreadsheet& sheet) {
    Rows rows{sheet.heads};
    for (const std::vector<std::optional<Scalar>>& values : sheet.rows) {
      std::vector<std::string>& row = rows.emplace_back();
      for (const std::optional<Scalar>& value : values)
        row.push_back(value ? readable(*value, printer_, digits_) : "");
    }
    start_paragraph();
    write_table(out_, rows);
  }

  void operator()(const Dump& dump) {
    Pipeline* passes = dump.pipeline.get();
    switch (dump.pass) {
      case Pass::Ast: return write_syntax_tree(out_, *dump.source, *dump.ast);
      case Pass::Model:
        if (dump.translation.empty()) write_model(out_, *dump.analysis);
        out_ << dump.translation;
        return;
      case Pass::Cayley:
      case Pass::Kr:
      case Pass::Mc: return write_graph(out_, dump.pass, *dump.legend, passes->graph(dump.pass));
      case Pass::Pict: return write_pict(out_, *dump.legend, passes->pict());
      case Pass::Kleene: return write_kleene(out_, *dump.legend, passes->kleene());
      case Pass::Rational: return write_rational(out_, *dump.legend, passes->kleene(), passes->rational());
      case Pass::All: break;
    }
  }

  /// Facts stand under the title of their section, and the other kinds are for other views.
  void operator()(const auto& /*item*/) {}

 private:
  void start_paragraph() { out_ << (std::exchange(has_begun_, true) ? "\n" : ""); }

  std::string marked(const Scalar& value) { return readable_after_name(value, printer_, digits_); }

  /// In a column, a fraction must be short to be of use.
  std::string cell(const Scalar& value) {
    constexpr std::uint64_t kLongestInACell = 24;
    if (const auto* ball = std::get_if<Ball>(&value)) return "≈ " + readable_decimal(*ball, 6);
    if (const Ball* ball = decimal_of(value);
        ball != nullptr && formula_text(value, printer_).size() > kLongestInACell)
      return "≈ " + readable_decimal(*ball, kExactDigits);
    const Rational* number = number_in(value);
    return number != nullptr && number->bits() > kLongestInACell ? "≈ " + decimal(*number)
                                                                 : readable(value, printer_, digits_);
  }

  Rows rows_of(const Section& section) {
    Rows rows;
    for_each<Quantity>(section, [&](const Quantity& quantity) {
      for (std::size_t i = 0; quantity.label && i < quantity.values.size(); ++i) {
        const std::string value =
            quantity.is_count ? count_text(quantity.values[i]) : marked(quantity.values[i]);
        // A row without a label carries on the one above.
        rows.push_back({replaced(*quantity.label, "@", quantity.at(i).plain()),
                        quantity.label->empty() ? equated(value) : value, quantity.remark});
      }
    });
    return rows;
  }

  Rows columns_of(const Section& section) {
    Rows rows;
    for_each<Quantity>(section, [&](const Quantity& quantity) {
      if (!is_shown(quantity)) return;
      while (rows.size() <= quantity.values.size())
        rows.push_back({rows.empty() ? "t" : std::to_string(rows.size() - 1)});
      rows[0].push_back(*quantity.label);
      for (std::size_t t = 0; t < quantity.values.size(); ++t)
        rows[t + 1].push_back(cell(quantity.values[t]));
    });
    return rows;
  }

  void write_footnotes() {
    if (!abbreviations_.empty()) out_ << "\nwhere\n";
    for (const auto& [name, definition] : abbreviations_) out_ << "  " << name << " = " << definition << "\n";
    if (has_long_fraction_)
      out_ << "\nFractions too long to read are left out; --format json or csv has them.\n";
  }

  Output& out_;
  int digits_;
  FormulaPrinter printer_{FormulaPrinter::Audience::Reader};
  std::vector<FormulaPrinter::Abbreviation> abbreviations_;
  const Quantity* last_quantity_ = nullptr;  ///< The footnotes follow it.
  std::size_t state_width_ = 0;
  bool has_long_fraction_ = false;
  bool has_begun_ = false;
  bool is_among_answers_ = false;
};

}  // namespace

void write_text(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  TextWriter(out, results)(static_cast<const Section&>(results));
}

}  // namespace mkc
