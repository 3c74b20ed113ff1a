#include "compiler/emit/picture/plot_axes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/emit/typeset/atoms.h"

namespace mkc {
namespace {

using Tick = PageAxis::Tick;

std::string with_minus_sign(std::string number) {
  return number.starts_with('-') ? "−" + number.substr(1) : std::move(number);
}

/// For `value` times 10 to the power `exponent`.
Tick tick_at(double coordinate, double value, int digits, std::int64_t exponent, bool is_scientific) {
  if (value == 0) return {coordinate, "0", 7};
  std::string mantissa = fmt::format("{:.{}e}", value, digits - 1);
  const std::int64_t power = exponent + std::stoll(mantissa.substr(mantissa.find('e') + 1));
  const std::string text = with_minus_sign(
      is_scientific ? fmt::format("{:.{}g}", std::stod(mantissa.substr(0, mantissa.find('e'))), digits)
                    : fmt::format("{:.{}g}", value * std::pow(10, exponent), std::max(digits, 7)));
  if (!is_scientific) return {coordinate, text, width_of_label(text)};
  const std::string base = text == "1" ? "10" : text + "×10";
  const std::string raised = with_minus_sign(std::to_string(power));
  return {coordinate, fmt::format(R"({}<tspan dy="-6" font-size="75%">{}</tspan>)", base, raised),
          width_of_label(base) + 0.75 * width_of_label(raised)};
}

/// 1, 2 or 5 times a power of ten, which cuts `span` into at most so many parts.
double round_step(double span, double parts) {
  const double power = std::pow(10, std::floor(std::log10(span / parts)));
  const double ratio = span / parts / power - 1e-9;
  return power * (ratio > 5 ? 10 : ratio > 2 ? 5 : ratio > 1 ? 2 : 1);
}

std::vector<double> multiples_within(double low, double high, double step) {
  std::vector<double> values;
  const double slack = 1e-6 + 4e-16 * std::max(std::abs(low), std::abs(high)) / step;
  const double first = std::ceil(low / step - slack);
  for (int i = 0; first + i <= high / step + slack; ++i) values.push_back((first + i) * step);
  return values;
}

/// At round values from `low` to `high`, which stand for themselves times 10 to the power `exponent`.
std::vector<Tick> even_ticks(double low, double high, double step, std::int64_t exponent) {
  const double size = std::max(std::abs(low), std::abs(high));
  const int digits = std::clamp(static_cast<int>(std::log10(size / step)) + 2, 1, 15);
  const auto order = static_cast<double>(exponent);
  const bool is_scientific = std::log10(size) + order > 6.5 || std::log10(low > 0    ? std::max(low, step)
                                                                          : high < 0 ? std::max(-high, step)
                                                                                     : step) +
                                                                       order <
                                                                   -4.001;
  std::vector<Tick> ticks;
  for (const double value : multiples_within(low, high, step))
    ticks.push_back(tick_at(value, value, digits, exponent, is_scientific));
  return ticks;
}

std::vector<Tick> logarithmic_ticks(double low, double high, double step, double parts) {
  std::vector<Tick> ticks;
  if (high - low < 1) {
    const double base = std::floor(low);
    const double first = std::pow(10, low - base);
    const double last = std::pow(10, high - base);
    ticks = even_ticks(first, last, round_step(last - first, parts / 1.5), std::llround(base));
    for (Tick& tick : ticks) tick.coordinate = base + std::log10(tick.coordinate);
    return ticks;
  }
  const bool is_scientific = low < -3.001 || high > 4.001;
  for (const double power : multiples_within(low, high, step))
    ticks.push_back(tick_at(power, 1, 1, std::llround(power), is_scientific));
  const bool is_sparse = ticks.size() < 2;
  for (const double power : step == 1 ? multiples_within(low - 1, high, 1) : std::vector<double>()) {
    for (int digit = 2; digit < 10; ++digit) {
      const double place = power + std::log10(digit);
      if (place < low - 1e-9 || place > high + 1e-9) continue;
      ticks.push_back(is_sparse && (digit == 2 || digit == 5)
                          ? tick_at(place, digit, 1, std::llround(power), is_scientific)
                          : Tick{place});
    }
  }
  return ticks;
}

}  // namespace

PageAxis::PageAxis(Plot::Axis own, double from, double to, bool rounds)
    : axis(std::move(own)), first(from), last(to) {
  if (axis.is_truth) {
    ticks = {{0, "false", width_of_label("false")}, {1, "true", width_of_label("true")}};
    return;
  }
  const double span = axis.high - axis.low;
  for (int parts = 8; parts > 1; --parts) {
    const double step = std::max(axis.is_log || axis.is_whole ? 1.0 : 0.0, round_step(span, parts));
    if (rounds && (!axis.is_log || span >= 1)) {
      axis.low = std::floor(axis.low / step + 1e-6) * step;
      axis.high = std::ceil(axis.high / step - 1e-6) * step;
    }
    ticks = axis.is_log ? logarithmic_ticks(axis.low, axis.high, step, parts)
                        : even_ticks(axis.low, axis.high, step, 0);
    // Only an axis that runs across the page can be crowded by its labels.
    if (first > last ||
        widest_label() + 12 < (last - first) * (axis.is_log && span < 1 ? 0.7 / parts : step / span))
      break;
  }
}

double PageAxis::operator()(double coordinate) const {
  return first + (last - first) * std::clamp((coordinate - axis.low) / (axis.high - axis.low), -100.0, 100.0);
}

double PageAxis::widest_label() const {
  double widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, tick.width);
  return widest;
}

double width_of_label(std::string_view text) {
  return 14 * width_of({{Atom::Kind::Text, std::string(text)}});
}

void draw_frame(Output& out, const PageAxis& x, const PageAxis& y) {
  std::string marks = fmt::format("M{},{}V{}H{}V{}Z", x.first, y.last, y.first, x.last, y.last);
  for (const auto& [coordinate, label, width] : x.ticks) {
    marks += fmt::format("M{:.1f},{}v{}", x(coordinate), y.first, label.empty() ? 3 : 5);
    if (!label.empty())
      out.print("<text x=\"{:.1f}\" y=\"{}\" text-anchor=\"middle\">{}</text>\n", x(coordinate), y.first + 22,
                label);
  }
  for (const auto& [coordinate, label, width] : y.ticks) {
    marks += fmt::format("M{},{:.1f}h-{}", x.first, y(coordinate), label.empty() ? 3 : 5);
    if (!label.empty())
      out.print("<text x=\"{}\" y=\"{:.1f}\" text-anchor=\"end\">{}</text>\n", x.first - 8,
                y(coordinate) + 4.5, label);
  }
  out.print("<path d=\"{}\" fill=\"none\" stroke=\"black\"/>\n", marks);
  const auto name_of = [](const PageAxis& own) {
    return to_svg(atoms_of(Phrase(Phrase::Kind::Name, own.axis.name)));
  };
  out.print("<text x=\"{}\" y=\"{}\" text-anchor=\"middle\" font-size=\"16\">{}</text>\n",
            (x.first + x.last) / 2, y.first + 44, name_of(x));
  if (y.axis.name.empty()) return;
  out.print(
      "<text transform=\"translate({:.1f},{}) rotate(-90)\" text-anchor=\"middle\" "
      "font-size=\"16\">{}</text>\n",
      x.first - y.widest_label() - 20, (y.first + y.last) / 2, name_of(y));
}

std::vector<std::string> lines_within(std::span<const std::string> sentences, double width) {
  std::vector<std::string> lines;
  for (const std::string& sentence : sentences) {
    lines.emplace_back();
    for (std::size_t at = 0, end = 0; at < sentence.size(); at = end) {
      end = std::min(sentence.find(' ', at + 1), sentence.size());
      const std::string word = sentence.substr(at, end - at);
      const bool fits = at == 0 || width_of_label(lines.back() + word) <= width;
      if (!fits) lines.emplace_back();
      lines.back() += word.substr(fits ? 0 : 1);
    }
  }
  return lines;
}

void draw_lines(Output& out, std::span<const std::string> lines, double left, double baseline) {
  for (const std::string& line : lines) {
    out.print("<text x=\"{:.1f}\" y=\"{:.1f}\">{}</text>\n", left, baseline, xml_escaped(line));
    baseline += kLineOfText;
  }
}

void open_plot(Output& out, double width, double height) {
  out.print(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
      "font-family=\"'Times New Roman', Times, serif\" font-size=\"14\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n"
      "<pattern id=\"outside\" width=\"7\" height=\"7\" patternUnits=\"userSpaceOnUse\" "
      "patternTransform=\"rotate(45)\">"
      "<rect width=\"7\" height=\"7\" fill=\"#f4f4f4\"/><rect width=\"1\" height=\"7\" "
      "fill=\"#bbb\"/></pattern>\n",
      std::ceil(width), std::ceil(height));
}

}  // namespace mkc
