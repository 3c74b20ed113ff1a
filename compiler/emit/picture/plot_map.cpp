// A panel for each map. A value is painted in bands, each over the last, so that the file holds only
// contours.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/emit/picture/plot_axes.h"

namespace mkc {
namespace {

constexpr double kMapSide = 340;

/// From dark to light, so that it keeps its order in grey. These are points of the scale viridis.
std::string colour_of_share(double share) {
  constexpr std::array<unsigned, 9> kStops{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                           0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const std::size_t below = std::min<std::size_t>(static_cast<std::size_t>(share * 8), 7);
  std::string colour = "#";
  for (const unsigned shift : {16U, 8U, 0U}) {
    const auto channel = [&](std::size_t stop) { return static_cast<double>(kStops[stop] >> shift & 255U); };
    colour += fmt::format("{:02x}", std::lround(std::lerp(channel(below), channel(below + 1),
                                                          share * 8 - static_cast<double>(below))));
  }
  return colour;
}

/// Gives the points without a value that of a neighbour, so that the bands run on under what covers them.
std::vector<double> filled_grid(std::vector<double> values, std::size_t side) {
  std::vector<std::size_t> queue;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) queue.push_back(i);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const std::size_t i = queue[next];
    for (const std::size_t k :
         {i % side > 0 ? i - 1 : i, i % side + 1 < side ? i + 1 : i, i - side, i + side}) {
      if (k >= values.size() || std::isfinite(values[k])) continue;
      values[k] = values[i];
      queue.push_back(k);
    }
  }
  return values;
}

class MapPanel {
 public:
  MapPanel(const Plot& plot, const Plot::Map& map, double top)
      : plot_(plot),
        map_(map),
        y_(plot.y, top + kMapSide, top, false),
        x_(plot.x, std::ceil(y_.widest_label()) + 44, std::ceil(y_.widest_label()) + 44 + kMapSide, false),
        scale_(map.scale, top + kMapSide, top, true),
        has_bands_(!map.scale.is_truth &&
                   std::ranges::any_of(map.values, [](double value) { return std::isfinite(value); })) {}

  double width() const {
    return x_.last +
           std::max({map_.scale.is_truth ? 20 : scale_.widest_label() + 60, x_.widest_label() / 2 + 4});
  }

  void draw(Output& out, std::span<const std::string> title) {
    draw_lines(out, title, x_.first, y_.last - 10 - kLineOfText * static_cast<double>(title.size() - 1));
    key_ = x_.first;
    if (has_bands_) draw_bands(out);
    if (map_.scale.is_truth) {
      paint(out, "holds", map_.holds, R"(fill="#8fc1e3" stroke="#0b4f7c" stroke-width="1.5")", "holds");
      draw_key(out, R"(fill="white" stroke="#888")", "fails");
    }
    paint(out, "infinite", map_.infinite, R"(fill="#d55e00")", "infinite");
    paint(out, "missing", map_.missing,
          map_.scale.is_truth ? R"(fill="#999")" : R"(fill="white" stroke="#888")", "not drawn");
    paint(out, "outside", map_.outside, R"svg(fill="url(#outside)" stroke="#888")svg", "outside the domain");
    draw_frame(out, x_, y_);
  }

 private:
  /// It leaves out the points that lie on a straight line, to a tenth of a pixel.
  std::string path_of(const Outline& outline) const {
    std::string path;
    for (const std::vector<std::pair<double, double>>& line : outline) {
      const auto is_straight = [&](std::size_t from, std::size_t to) {
        const double x = line[from].first;
        const double y = line[from].second;
        const double across = line[to].first - x;
        const double up = line[to].second - y;
        const double length = std::hypot(across, up);
        return std::all_of(&line[from], &line[to], [&](const auto& point) {
          return std::abs((point.first - x) * up - (point.second - y) * across) <= length * 0.1 / kMapSide &&
                 std::hypot(point.first - x, point.second - y) <= length;
        });
      };
      for (std::size_t i = 0, kept = 0; i < line.size(); ++i) {
        if (i > 0 && i + 1 < line.size() && is_straight(kept, i + 1)) continue;
        kept = i;
        path += fmt::format("{}{:.1f},{:.1f}", i == 0 ? 'M' : ' ', x_.first + kMapSide * line[i].first,
                            y_.first - kMapSide * line[i].second);
      }
      path += 'Z';
    }
    return path;
  }

  void draw_key(Output& out, std::string_view style, const std::string& text) {
    out.print("<path d=\"M{:.1f},{}h16v12h-16z\" {}/>\n", key_, y_.first + 56, style);
    draw_lines(out, {&text, 1}, key_ + 21, y_.first + 66);
    key_ += width_of_label(text) + 28;
  }

  void paint(Output& out, std::string_view name, const Outline& outline, std::string_view style,
             const std::string& key) {
    if (!outline.empty())
      out.print("<path class=\"{}\" d=\"{}\" fill-rule=\"evenodd\" stroke-linejoin=\"round\" {}/>\n", name,
                path_of(outline), style);
    if (!outline.empty() || (name == "holds")) draw_key(out, style, key);
  }

  void draw_bands(Output& out) const {
    const std::vector<double> values = filled_grid(map_.values, plot_.cells + 1);
    const auto steps =
        std::ranges::count_if(scale_.ticks, [](const PageAxis::Tick& tick) { return !tick.label.empty(); }) -
        1;
    const auto bands = static_cast<int>(std::max<std::ptrdiff_t>(steps, 1) * (steps > 5   ? 2
                                                                              : steps > 2 ? 4
                                                                                          : 10));
    const double bar = x_.last + 20;
    for (int band = 0; band < bands; ++band) {
      const double level = std::lerp(scale_.axis.low, scale_.axis.high, static_cast<double>(band) / bands);
      const Outline above = outline_of(
          plot_.cells, [&](std::size_t point) { return band == 0 || values[point] >= level; },
          [&](std::size_t inside, std::size_t outside) {
            return (values[inside] - level) / (values[inside] - values[outside]);
          });
      out.print("<path class=\"band\" d=\"{}M{},{:.1f}h16V{}h-16Z\" fill-rule=\"evenodd\" fill=\"{}\"/>\n",
                path_of(above), bar, scale_(level), scale_.last,
                colour_of_share(static_cast<double>(band) / (bands - 1)));
    }
    // A point at an end of the bar says that the values go past it.
    const auto [lowest, highest] = std::ranges::minmax(values);
    if (scale_(highest) < scale_.last - 1)
      out.print("<path class=\"cut\" d=\"M{},{}h16l-8,-12z\" fill=\"{}\" stroke=\"black\"/>\n", bar,
                scale_.last, colour_of_share(1));
    if (scale_(lowest) > scale_.first + 1)
      out.print("<path class=\"cut\" d=\"M{},{}h16l-8,12z\" fill=\"{}\" stroke=\"black\"/>\n", bar,
                scale_.first, colour_of_share(0));
    std::string marks = fmt::format("M{},{}h16V{}h-16Z", bar, scale_.first, scale_.last);
    for (const auto& [coordinate, label, width] : scale_.ticks) {
      marks += fmt::format("M{},{:.1f}h{}", bar + 16, scale_(coordinate), label.empty() ? 2 : 4);
      if (!label.empty())
        out.print("<text x=\"{}\" y=\"{:.1f}\">{}</text>\n", bar + 24, scale_(coordinate) + 4.5, label);
    }
    out.print("<path d=\"{}\" fill=\"none\" stroke=\"black\"/>\n", marks);
  }

  const Plot& plot_;
  const Plot::Map& map_;
  PageAxis y_;
  PageAxis x_;
  PageAxis scale_;
  bool has_bands_;
  double key_ = 0;  ///< Where the next entry of the legend goes.
};

}  // namespace

void write_maps(Output& out, const Plot& plot) {
  std::vector<std::vector<std::string>> titles;
  std::size_t tallest = 0;
  for (const Plot::Map& map : plot.maps)
    tallest = std::max(tallest, titles.emplace_back(lines_within({&map.name, 1}, kMapSide)).size());
  const double top = 14 + kLineOfText * static_cast<double>(tallest);
  const double height = top + kMapSide + 80;
  std::vector<MapPanel> panels;
  double width = 0;
  for (const Plot::Map& map : plot.maps)
    width = std::max(width, std::ceil(panels.emplace_back(plot, map, top).width()));
  const std::size_t columns = panels.size() > 4 ? 3 : std::min<std::size_t>(panels.size(), 2);
  const std::size_t rows = (panels.size() + columns - 1) / columns;
  const std::vector<std::string> notes = lines_within(plot.notes, width * static_cast<double>(columns) - 30);
  open_plot(out, width * static_cast<double>(columns),
            height * static_cast<double>(rows) + kLineOfText * static_cast<double>(notes.size()));
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t row = i / columns;
    out.print("<g transform=\"translate({},{})\">\n", width * static_cast<double>(i % columns),
              height * static_cast<double>(row));
    panels[i].draw(out, titles[i]);
    out << "</g>\n";
  }
  draw_lines(out, notes, 20, height * static_cast<double>(rows) + 10);
  out << "</svg>\n";
}

}  // namespace mkc
