// Curves on one pair of axes, with their names beside them.

#include <algorithm>
#include <cmath>

#include "compiler/emit/formats.h"
#include "compiler/emit/typeset/atoms.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr double kLeft = 70;
constexpr double kRight = 590;
constexpr double kTop = 20;
constexpr double kBottom = 350;

/// Maps the values from `low` to `high` onto the page, from `first` to `last`.
struct Axis {
  double operator()(double value) const {
    return first + (last - first) * std::clamp((value - low) / (high - low), -10.0, 10.0);
  }

  /// Round values, about six of them.
  std::vector<double> ticks(double least_step) const {
    const double power = std::pow(10, std::floor(std::log10((high - low) / 8)));
    const double ratio = (high - low) / 8 / power;
    const double step = std::max(least_step, power * (ratio > 5 ? 10 : ratio > 2 ? 5 : ratio > 1 ? 2 : 1));
    std::vector<double> values;
    for (int i = 0; i < 12; ++i) {
      const double value = (std::ceil(low / step - 1e-9) + i) * step;
      if (value <= high + 1e-9 * step) values.push_back(value);
    }
    return values;
  }

  double low;
  double high;
  double first;
  double last;
};

Axis axis_of(std::vector<double> values, bool cuts_poles, double first, double last) {
  std::erase_if(values, [](double value) { return !(std::abs(value) < 1e300); });
  if (values.empty()) values.push_back(0);
  std::ranges::sort(values);
  Axis axis{values.front(), values.back(), first, last};
  // A pole would flatten the rest of its curve.
  const double low = values[values.size() / 20];
  const double high = values[values.size() - 1 - values.size() / 20];
  if (cuts_poles && high > low) {
    axis.low = std::max(axis.low, low - 2 * (high - low));
    axis.high = std::min(axis.high, high + 2 * (high - low));
  }
  if (const double margin = std::max(std::abs(axis.high), 1e-280); axis.high - axis.low < 1e-9 * margin) {
    axis.low -= axis.high == 0 ? 1 : margin / 2;
    axis.high += axis.high == 0 ? 1 : margin / 2;
  }
  return axis;
}

void draw_axes(Output& out, const Plot& plot, const Axis& x, const Axis& y) {
  for (const double level : y.ticks(0)) {
    out.print(
        "<line x1=\"{0}\" x2=\"{1}\" y1=\"{2:.1f}\" y2=\"{2:.1f}\" stroke=\"#ddd\"/>\n"
        "<text x=\"{3}\" y=\"{4:.1f}\" text-anchor=\"end\">{5:.10g}</text>\n",
        kLeft, kRight, y(level), kLeft - 8, y(level) + 4, level + 0.0);
  }
  for (const double place : x.ticks(plot.is_discrete ? 1 : 0)) {
    out.print(
        "<line x1=\"{0:.1f}\" x2=\"{0:.1f}\" y1=\"{1}\" y2=\"{2}\" stroke=\"black\"/>\n"
        "<text x=\"{0:.1f}\" y=\"{3}\" text-anchor=\"middle\">{4:.10g}</text>\n",
        x(place), kBottom, kBottom + 5, kBottom + 20, place + 0.0);
  }
  out.print("<path d=\"M{},{}V{}H{}\" fill=\"none\" stroke=\"black\"/>\n", kLeft, kTop, kBottom, kRight);
  out.print("<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{}</text>\n", (kLeft + kRight) / 2, kBottom + 42,
            to_svg(atoms_of(Phrase(Phrase::Kind::Name, plot.across))));
}

void draw_curve(Output& out, const Plot& plot, std::size_t number, const Axis& x, const Axis& y) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
  constexpr std::array kDashes{"none", "7 4", "2 4"};
  const char* colour = kColours[number % kColours.size()];
  const std::string pen = fmt::format(R"(fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}")",
                                      colour, kDashes[number / kColours.size() % kDashes.size()]);
  std::string path;
  bool is_down = false;
  for (const auto& [across, height] : plot.curves[number].points) {
    const bool continues = std::exchange(is_down, std::isfinite(height));
    if (!is_down) continue;
    path += fmt::format("{}{:.2f},{:.2f}", continues ? 'L' : 'M', x(across), y(height));
    if (plot.is_discrete)
      out.print("<circle cx=\"{:.2f}\" cy=\"{:.2f}\" r=\"3\" fill=\"{}\"/>\n", x(across), y(height), colour);
  }
  const double row = kTop + 6 + 18 * static_cast<double>(number);
  out.print("<path class=\"curve\" d=\"{}\" {} clip-path=\"url(#frame)\"/>\n", path, pen);
  out.print("<path d=\"M{},{}h22\" {}/>\n<text x=\"{}\" y=\"{}\">{}</text>\n", kRight + 20, row, pen,
            kRight + 48, row + 4, xml_escaped(excerpt(plot.curves[number].name)));
}

}  // namespace

void write_plot(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  const Plot& plot = std::get<Plot>(results.items[0].kind);
  std::vector<double> places;
  std::vector<double> heights;
  std::size_t longest = 0;
  for (const Plot::Curve& curve : plot.curves) {
    longest = std::max(longest, code_points(excerpt(curve.name)));
    for (const auto& [across, height] : curve.points) {
      places.push_back(across);
      heights.push_back(height);
    }
  }
  const Axis x = axis_of(places, false, kLeft, kRight);
  const Axis y = axis_of(heights, !plot.is_discrete && plot.curves.size() == 1, kBottom, kTop);
  out.print(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
      "font-family=\"serif\" font-size=\"14\">\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n",
      kRight + 60 + 7.5 * static_cast<double>(longest),
      std::max(kBottom + 55, kTop + 18 * static_cast<double>(plot.curves.size() + 1)));
  out.print("<clipPath id=\"frame\"><rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"/></clipPath>\n", kLeft,
            kTop - 2, kRight - kLeft, kBottom - kTop + 4);
  draw_axes(out, plot, x, y);
  for (std::size_t i = 0; i < plot.curves.size(); ++i) draw_curve(out, plot, i, x, y);
  out << "</svg>\n";
}

}  // namespace mkc
