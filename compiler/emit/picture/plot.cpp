// Curves on one pair of axes, with their names and the notes below them.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/emit/picture/plot_axes.h"
#include "compiler/emit/typeset/atoms.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr double kPlotWidth = 520;
constexpr double kPlotTop = 20;
constexpr double kPlotBottom = 350;

const char* colour_of_curve(std::size_t number) {
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
  return kColours[number % kColours.size()];
}

std::string pen_of_curve(std::size_t number) {
  constexpr std::array kDashes{"none", "7 4", "2 4", "9 3 2 3", "13 4", "2 2"};
  return fmt::format(
      R"(fill="none" stroke="{}" stroke-width="2" stroke-linejoin="round" stroke-dasharray="{}")",
      colour_of_curve(number), kDashes[number / 7 % kDashes.size()]);
}

void draw_curve(Output& out, const Plot& plot, std::size_t number, const PageAxis& x, const PageAxis& y) {
  const std::vector<std::pair<double, double>>& points = plot.curves[number].points;
  const auto is_drawn = [&](std::size_t i) { return i < points.size() && std::isfinite(points[i].second); };
  // 1 above the frame, and -1 below it.
  const auto side = [&](std::size_t i) {
    const double level = is_drawn(i) ? y(points[i].second) : kPlotTop;
    return static_cast<int>(level < kPlotTop - 1) - static_cast<int>(level > kPlotBottom + 1);
  };
  std::string path;
  std::set<std::pair<double, int>> exits;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_drawn(i)) continue;
    const double across = x(points[i].first);
    const double level = y(points[i].second);
    // No line crosses a pole from one end of the axis to the other.
    const bool continues = i > 0 && is_drawn(i - 1) && side(i - 1) * side(i) >= 0;
    path += fmt::format("{}{:.2f},{:.2f}", continues ? 'L' : 'M', across, level);
    if (side(i) == 0 && (plot.has_dots || (!continues && !is_drawn(i + 1))))
      out.print("<circle cx=\"{:.2f}\" cy=\"{:.2f}\" r=\"3\" fill=\"{}\"/>\n", across, level,
                colour_of_curve(number));
    if (!continues || std::abs(side(i - 1) - side(i)) != 1) continue;
    const int way = side(i - 1) + side(i);
    const double share = ((way > 0 ? y.axis.high : y.axis.low) - points[i - 1].second) /
                         (points[i].second - points[i - 1].second);
    exits.emplace(std::lerp(x(points[i - 1].first), across, share), way);
  }
  out.print("<path class=\"curve\" d=\"{}\" {} clip-path=\"url(#frame)\"/>\n", path, pen_of_curve(number));
  for (const auto& [across, way] : exits) {
    out.print("<path class=\"cut\" d=\"M{:.1f},{}h9l-4.5,{}z\" fill=\"{}\"/>\n", across - 4.5,
              way > 0 ? kPlotTop : kPlotBottom, -9 * way, colour_of_curve(number));
  }
}

void draw_ground(Output& out, const Plot& plot, const PageAxis& x, const PageAxis& y) {
  std::string grid;
  for (const PageAxis::Tick& tick : y.ticks) {
    if (!tick.label.empty()) grid += fmt::format("M{},{:.1f}H{}", x.first, y(tick.coordinate), x.last);
  }
  out.print("<path d=\"{}\" stroke=\"#e2e2e2\"/>\n", grid);
  for (const auto& [from, to] : plot.outside) {
    out.print("<rect x=\"{:.2f}\" y=\"{}\" width=\"{:.2f}\" height=\"{}\" fill=\"url(#outside)\"/>\n",
              x(from), kPlotTop, x(to) - x(from), kPlotBottom - kPlotTop);
  }
  out.print("<clipPath id=\"frame\"><rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"/></clipPath>\n",
            x.first - 2, kPlotTop - 2, kPlotWidth + 4, kPlotBottom - kPlotTop + 4);
}

}  // namespace

void write_plot(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  const Plot& plot = std::get<Plot>(results.items[0].kind);
  if (!plot.maps.empty()) return write_maps(out, plot);
  const PageAxis y(plot.y, kPlotBottom, kPlotTop, true);
  // A lone curve gives its name to the axis, if that has room.
  const bool names_axis =
      plot.curves.size() == 1 && width_of_label(plot.curves[0].name) < kPlotBottom - kPlotTop;
  const double left = std::max(70.0, std::ceil(y.widest_label()) + (names_axis ? 40 : 14));
  const PageAxis x(plot.x, left, left + kPlotWidth, false);

  std::vector<std::string> keys;
  for (std::size_t i = 0; !names_axis && i < plot.curves.size(); ++i) keys.push_back(plot.curves[i].name);
  const std::size_t named = keys.size();
  if (std::ranges::any_of(plot.outside, [](const auto& stretch) { return stretch.first < stretch.second; }))
    keys.emplace_back("outside the domain");
  double column = 0;
  std::vector<std::vector<std::string>> texts;
  for (const std::string& key : keys) {
    for (const std::string& line : texts.emplace_back(lines_within({&key, 1}, kPlotWidth - 50)))
      column = std::max(column, width_of_label(line) + 50);
  }
  std::vector<std::pair<double, double>> places;
  double bottom = kPlotBottom + 70;
  for (std::size_t i = 0, columns = std::max<std::size_t>(
                              1, static_cast<std::size_t>(kPlotWidth / std::max(column, 1.0)));
       i < keys.size(); ++i) {
    places.emplace_back(left + column * static_cast<double>(i % columns),
                        i % columns == 0 ? bottom : places.back().second);
    bottom = std::max(bottom, places.back().second + kLineOfText * static_cast<double>(texts[i].size()));
  }
  const std::vector<std::string> notes = lines_within(plot.notes, kPlotWidth);
  open_plot(out, std::max(x.last + std::max(20.0, x.widest_label() / 2 + 4), left + column),
            bottom - 8 + kLineOfText * static_cast<double>(notes.size()));
  draw_ground(out, plot, x, y);
  draw_frame(out, x, y);
  for (std::size_t i = 0; i < plot.curves.size(); ++i) draw_curve(out, plot, i, x, y);
  if (names_axis) {
    out.print("<text transform=\"translate({:.1f},{}) rotate(-90)\" text-anchor=\"middle\">{}</text>\n",
              left - y.widest_label() - 22, (kPlotTop + kPlotBottom) / 2, xml_escaped(plot.curves[0].name));
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const auto [across, baseline] = places[i];
    if (i < named) {
      out.print("<path d=\"M{:.1f},{}h24\" {}/>\n", across, baseline - 4, pen_of_curve(i));
    } else {
      out.print("<path d=\"M{:.1f},{}h24v12h-24z\" fill=\"url(#outside)\" stroke=\"#888\"/>\n", across,
                baseline - 10);
    }
    draw_lines(out, texts[i], across + 30, baseline);
  }
  draw_lines(out, notes, left, bottom);
  out << "</svg>\n";
}

}  // namespace mkc
