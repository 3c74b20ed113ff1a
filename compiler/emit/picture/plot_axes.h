#pragma once

// What curves and maps share. Lengths are in pixels.

#include "compiler/emit/formats.h"

namespace mkc {

/// An axis of a plot, laid on the page from `first` to `last`.
struct PageAxis {
  struct Tick {
    double coordinate;
    std::string label;  ///< In SVG. A minor tick has none.
    double width = 0;
  };

  /// With `rounds`, it grows to end at ticks.
  PageAxis(Plot::Axis own, double from, double to, bool rounds);

  double operator()(double coordinate) const;
  double widest_label() const;

  Plot::Axis axis;
  double first;
  double last;
  std::vector<Tick> ticks;
};

double width_of_label(std::string_view text);
/// The ticks, the names and the frame.
void draw_frame(Output& out, const PageAxis& x, const PageAxis& y);
/// Breaks sentences into lines that are no wider than `width`.
std::vector<std::string> lines_within(std::span<const std::string> sentences, double width);
inline constexpr double kLineOfText = 19;
void draw_lines(Output& out, std::span<const std::string> lines, double left, double baseline);
/// Defines the fill `url(#outside)` too.
void open_plot(Output& out, double width, double height);

void write_maps(Output& out, const Plot& plot);

}  // namespace mkc
