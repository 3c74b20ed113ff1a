// An elimination gives masses over the root's. To interpolate polynomials, the root's own is needed too.
//
// For the sums over trees it is the determinant. For the coprime solution it is the denominator of a random
// mixture of the masses. On a line, fitting a fraction finds that denominator up to a constant. So spread
// out from the origin of the grid: a line along the first axis, from each of its points a line along the
// second, and so on, each line taking its constant from the point where it starts.

#include "runtime/solver/modular_images.h"

#include <algorithm>

#include "runtime/solver/interpolation.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::size_t points_to_fit(std::uint64_t degree) {
  return 2 * degree + 2;
}

double fitting_cost(std::uint64_t points) {
  return 6 * static_cast<double>(points) * static_cast<double>(points + 8);
}

void request_point(const PrimeField& field, std::span<const Residue> origin,
                   std::span<const std::uint32_t> offset, Grid::Point place, Sampler::Request& request) {
  for (std::size_t axis = 0; axis < origin.size(); ++axis)
    request.coordinates.push_back(field.plus(origin[axis], field.encode(offset[axis])));
  request.places.push_back(place);
}

struct Line {
  Grid::Point start;
  std::size_t axis;
  /// Where its points begin in the request.
  std::size_t first;
};

/// Lines that reach each point of the grid once, each from a point that an earlier one reached.
std::vector<Line> request_lines(const PrimeField& field, const Grid& grid, std::span<const Residue> origin,
                                Sampler::Request& request) {
  std::vector<Line> lines;
  request_point(field, origin, grid.exponents(0), 0, request);
  for (Grid::Point start = 0; start < grid.size(); ++start) {
    for (std::size_t axis = grid.axes(); axis-- > 0 && grid.exponents(start)[axis] == 0;) {
      if (!grid.starts_line(start, axis)) continue;
      lines.push_back({start, axis, request.places.size()});
      std::vector<std::uint32_t> offset(grid.exponents(start).begin(), grid.exponents(start).end());
      for (Grid::Point place = start; ++offset[axis] < points_to_fit(grid.degrees().each[axis]);) {
        if (place != Grid::kNoPoint) place = grid.next(place, axis);
        request_point(field, origin, offset, place, request);
      }
    }
  }
  return lines;
}

}  // namespace

ModularImages::ModularImages(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set,
                             RandomChoices& choices, Budget& budget)
    : axes_(system.axes()),
      size_(system.outputs()),
      bounds_(system.tree_degrees()),
      set_(set),
      choices_(choices),
      budget_(budget),
      sampler_(system, plan, set, budget) {}

ModularImages::Point ModularImages::random_point(const PrimeField& field) {
  Point point(axes_);
  for (Residue& coordinate : point) coordinate = choices_.coordinate(field);
  return point;
}

std::optional<std::uint64_t> ModularImages::degree_along(
    const PrimeField& field, const Point& direction, std::uint64_t bound,
    const std::function<bool(std::uint64_t)>& is_enough) {
  Point point = random_point(field);
  const std::uint64_t seed = choices_.below(UINT64_MAX);
  FractionFit fit(field);
  ResidueTable unused(0, 1);
  for (std::size_t done = 0; done < points_to_fit(bound);) {
    const std::size_t batch = std::min(points_to_fit(bound) - done, 2 * kLanes * (1 + done / (8 * kLanes)));
    Sampler::Request request{{}, std::vector<Grid::Point>(batch, Grid::kNoPoint)};
    for (std::size_t i = 0; i < batch; ++i) {
      request.coordinates.insert(request.coordinates.end(), point.begin(), point.end());
      for (std::size_t axis = 0; axis < axes_; ++axis) point[axis] = field.plus(point[axis], direction[axis]);
    }
    const auto summaries = sampler_.evaluate(field, seed, request, unused);
    if (!summaries) break;
    budget_.spend(Limit::Work, work_units(fitting_cost(done + batch) - fitting_cost(done)),
                  [&] { return "the solution had a degree of at least " + grouped(fit.degree()); });
    for (const Sampler::Summary& summary : *summaries) {
      fit.add(summary.mixture);
      if (fit.is_confirmed()) return fit.degree();
    }
    done += batch;
    if (is_enough(fit.degree())) return fit.degree();
  }
  return std::nullopt;
}

std::optional<Degrees> ModularImages::true_degrees(const std::function<bool(const Degrees&)>& is_enough) {
  const PrimeField field = choices_.prime();
  bool has_stopped = false;
  const std::optional<std::uint64_t> total =
      degree_along(field, random_point(field), bounds_.total, [&](std::uint64_t degree) {
        return has_stopped = is_enough({{degree}, degree});
      });
  if (!total) return std::nullopt;
  if (has_stopped) return Degrees{{*total}, *total};
  Degrees degrees{std::vector<std::uint64_t>(axes_, axes_ > 1 ? 0 : *total), *total};
  for (std::size_t axis = 0; axes_ > 1 && axis < axes_; ++axis) {
    Point direction(axes_);
    direction[axis] = field.one();
    const std::optional<std::uint64_t> degree =
        degree_along(field, direction, *total, [](std::uint64_t) { return false; });
    if (!degree) return std::nullopt;
    degrees.each[axis] = *degree;
    if (axis + 1 < axes_ && is_enough(degrees)) break;
  }
  return degrees;
}

double ModularImages::cost(Multiple multiple, const Degrees& degrees) const {
  const double interpolation = interpolation_cost(degrees, size_);
  if (multiple == Multiple::Trees) return interpolation + degrees.monomials() * sampler_.cost();
  double sampling = 0;
  Degrees starts{{}, degrees.total};
  for (const std::uint64_t degree : degrees.each) {
    const std::size_t points = points_to_fit(degree);
    sampling += starts.monomials() * (static_cast<double>(points) * sampler_.cost() + fitting_cost(points));
    starts.each.push_back(degree);
  }
  return interpolation + sampling;
}

std::optional<std::vector<Residue>> ModularImages::sample_trees(const Grid& grid, const Point& origin,
                                                                Image& image) {
  Sampler::Request request;
  for (Grid::Point point = 0; point < grid.size(); ++point)
    request_point(image.field, origin, grid.exponents(point), point, request);
  const auto summaries = sampler_.evaluate(image.field, 0, request, image.coefficients);
  if (!summaries) return std::nullopt;
  std::vector<Residue> roots;
  for (const Sampler::Summary& summary : *summaries) roots.push_back(summary.determinant);
  return roots;
}

std::optional<std::vector<Residue>> ModularImages::sample_coprime(const Grid& grid, const Point& origin,
                                                                  Image& image) {
  const PrimeField& field = image.field;
  Sampler::Request request;
  const std::vector<Line> lines = request_lines(field, grid, origin, request);
  const auto summaries = sampler_.evaluate(field, choices_.below(UINT64_MAX), request, image.coefficients);
  if (!summaries) return std::nullopt;
  std::vector<Residue> mixtures(grid.size());
  for (std::size_t i = 0; i < request.places.size(); ++i) {
    if (request.places[i] != Grid::kNoPoint) mixtures[request.places[i]] = (*summaries)[i].mixture;
  }
  std::vector<Residue> roots(grid.size(), field.one());
  for (const auto& [start, axis, first] : lines) {
    const std::uint64_t degree = grid.degrees().each[axis];
    budget_.spend(Limit::Work, work_units(fitting_cost(points_to_fit(degree))),
                  [&] { return "the denominator had up to " + counted(grid.size(), "term"); });
    FractionFit fit(field);
    fit.add(mixtures[start]);
    for (std::size_t i = 0; i + 1 < points_to_fit(degree); ++i) fit.add((*summaries)[first + i].mixture);
    // On an unlucky line, something cancels.
    if (!fit.is_confirmed() || fit.degree() != degree || fit.denominator(0) == 0) return std::nullopt;
    const Residue constant = field.times(roots[start], field.inverse(fit.denominator(0)));
    std::uint32_t t = 0;
    for (Grid::Point point = start; point != Grid::kNoPoint; point = grid.next(point, axis))
      roots[point] = field.times(constant, fit.denominator(t++));
  }
  return roots;
}

std::optional<Image> ModularImages::image(Multiple multiple, const Grid& grid) {
  Image image{choices_.prime(), ResidueTable(size_, grid.size())};
  const Point origin = random_point(image.field);
  const std::optional<std::vector<Residue>> roots =
      multiple == Multiple::Trees ? sample_trees(grid, origin, image) : sample_coprime(grid, origin, image);
  if (!roots) return std::nullopt;
  const double work = interpolation_cost(grid.degrees(), size_);
  budget_.spend(Limit::Work, work_units(work), [&] {
    return counted(size_, "polynomial") + " of up to " + counted(grid.size(), "term") +
           " were to be interpolated";
  });
  interpolate(image.field, grid, origin, *roots, image.coefficients, set_,
              workers_for(budget_, image.coefficients.groups(), work));
  return image;
}

}  // namespace mkc
