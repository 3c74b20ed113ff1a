#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace mkc {

/// Bounds on the degrees of polynomials.
struct Degrees {
  std::vector<std::uint64_t> each;
  std::uint64_t total = 0;

  /// How many monomials lie within them.
  double monomials() const;
};

/// The exponent vectors within some Degrees, in lexicographic order. They number both the monomials of a
/// polynomial and the points that determine it.
class Grid {
 public:
  using Point = std::uint32_t;
  static constexpr Point kNoPoint = UINT32_MAX;

  explicit Grid(Degrees degrees);

  const Degrees& degrees() const { return degrees_; }
  std::size_t axes() const { return degrees_.each.size(); }
  Point size() const { return static_cast<Point>(exponents_.size() / axes()); }
  std::span<const std::uint32_t> exponents(Point point) const {
    return {exponents_.data() + point * axes(), axes()};
  }
  /// The point one step further along `axis`, or kNoPoint.
  Point next(Point point, std::size_t axis) const { return next_[axis][point]; }
  /// Whether a line of two points or more along `axis` begins here.
  bool starts_line(Point point, std::size_t axis) const {
    return exponents(point)[axis] == 0 && next(point, axis) != kNoPoint;
  }

 private:
  Degrees degrees_;
  std::vector<std::uint32_t> exponents_;
  std::vector<std::vector<Point>> next_;
};

}  // namespace mkc
