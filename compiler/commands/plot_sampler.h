#pragma once

#include <cmath>
#include <map>
#include <set>

#include "compiler/commands/ruler.h"
#include "compiler/commands/sweep.h"
#include "compiler/results/results.h"

namespace mkc {

/// One answer at one point.
struct Sample {
  enum class Kind : std::uint8_t { Number, Outside, Undefined, Infinite, NotPositive, TooLarge };

  /// The height is the logarithm of the value if `is_log`, unless that is a truth.
  static Sample of(const Ball& value, bool is_log, bool is_truth = false);
  /// Throws UsageError if the value has a parameter.
  static Sample of(const Scalar& value, bool is_log);

  Kind kind = Kind::Undefined;
  double height = NAN;
  bool is_truth = false;
};

/// What a note says of an answer whose sample is no number, as in "is infinite".
std::string_view complaint_of(Sample::Kind kind);
/// "1e+09 and beyond", for a height that was found near a pole.
std::string text_of_height(double height);

/// The answers of one step of a sweep, at any places on one ruler or two. Each single value is a cell.
class PlotSampler {
 public:
  using Places = std::vector<Rational>;

  /// What a picture of a cell should show.
  struct Extent {
    double low;
    double high;
    /// Where the cell grows without a bound that could be found, so that `low` or `high` cuts it.
    std::vector<std::pair<Places, double>> poles;
  };

  PlotSampler(Compilation& whole, const QueryOptions& options, SweepStep step, std::vector<Ruler> rulers,
              bool is_log);

  const std::vector<Ruler>& rulers() const { return rulers_; }
  /// Otherwise the chain is solved at each point, which is far slower.
  bool has_formulas() const { return general_.has_value(); }
  /// Whether floats stand in for formulas that could not be had.
  bool fell_back() const { return formula_fault_.has_value(); }
  /// Of the cells that have been met so far.
  const std::vector<std::string>& names() const { return names_; }

  Sample at(const Places& places, std::size_t cell);
  /// "p = 0.5, q = 0.25".
  std::string text_of(const Places& places) const;
  /// Reports the reason, if some query has had an answer at no point so far. Throws it if none has.
  void check_some_solved() const;
  /// `even` are spread evenly at the distance `spacing`, and `all` holds them. Absent if none has a number.
  std::optional<Extent> extent_of(std::size_t cell, std::span<const Places> even, std::span<const Places> all,
                                  const Rational& spacing);

 private:
  struct Row {
    std::vector<Sample> cells;
    Sample::Kind otherwise = Sample::Kind::Undefined;
  };

  bool inspect();
  void find_formulas();
  std::size_t cell_named(const std::string& name);
  Row evaluated(const std::vector<Rational>& values);
  Row solved(const std::vector<Rational>& values);
  std::optional<std::pair<Places, double>> pole_near(std::size_t cell, Places places, Rational step,
                                                     double middle, int side);

  Compilation& whole_;
  QueryOptions options_;
  SweepStep step_;
  std::vector<Ruler> rulers_;
  bool is_log_;
  std::unique_ptr<Compilation> quiet_;  ///< Holds the formulas.
  std::optional<SweepStep> general_;
  std::vector<const Scalar*> formulas_;
  std::vector<std::string> names_;
  std::map<std::vector<Rational>, Row> rows_;  ///< By the values of the parameters.
  bool solved_any_ = false;
  std::optional<Diagnostic> formula_fault_;
  std::exception_ptr last_fault_;
  std::map<Range, Diagnostic> faults_;  ///< The first at each place.
  std::set<std::size_t> answered_;      ///< The queries that have an answer at some point.
  std::size_t queries_ = 0;
};

/// Makes `axis` show these heights, and more if they are all but equal.
void fit_axis(Plot::Axis& axis, double low, double high, const QueryOptions& options);

/// Adds a map of each cell.
void add_maps(PlotSampler& sampler, bool is_log, const QueryOptions& options, Plot& plot);

}  // namespace mkc
