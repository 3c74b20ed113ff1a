#include "runtime/markov/leaps.h"

#include <map>

namespace mkc {
namespace {

constexpr double kDoubleUnit = 0x1p-53;

/// The c_k for one mean, each to within a rounding and `doubt` in all.
struct LeapWeights {
  explicit LeapWeights(const Rational& mean) {
    constexpr std::int64_t kBits = 128;
    // The ratio of two neighbours lies between 0 and 1, and Bessel's recurrence narrows that on its way down.
    const auto count = static_cast<std::int64_t>(40 + 12 * std::sqrt(mean.to_double()));
    std::vector<Ball> ratios(2 * count, hull(Ball(), Ball(1)));
    const Ball slope(2 / mean, kBits);
    for (std::int64_t k = 2 * count - 1; k > 0; --k) {
      const Ball own = slope * Ball(k);
      const Ball low = ratios[k].lower();
      ratios[k - 1] =
          hull(Ball(1) / (own + ratios[k].upper()), Ball(1) / (own + (low.sign() > 0 ? low : Ball())));
    }
    std::vector<Ball> terms{Ball(1, kBits)};
    for (std::int64_t k = 0; k < count; ++k)
      terms.push_back((terms.back() * ratios[k]).shifted(k == 0 ? 1 : 0));
    // The ratios fall.
    Ball tail = Ball().widened(terms.back() / (Ball(1) - ratios[count]));
    const Ball total = sum(terms) + tail;
    values.resize(terms.size());
    tails.resize(terms.size());
    for (std::size_t k = terms.size(); k-- > 0;) {
      const Ball weight = terms[k] / total;
      values[k] = weight.to_double();
      doubt += 2 * weight.radius().to_double();
      tails[k] = ((tail += terms[k]) / total).upper().to_double() * (1 + 4 * kDoubleUnit);
    }
  }

  std::vector<double> values;
  std::vector<double> tails;  ///< At least the sum from each on.
  double doubt = 0;
};

/// The error of one leap in one part of the vector, from the sizes of that part in the terms.
class Defect {
 public:
  /// `size` is at least that of the term k and of the next, and bounds what their roundings act on.
  void add(double weight, double size) {
    greatest_ = std::max(greatest_, size);
    mean_ += weight * greatest_;
  }

  double greatest() const { return greatest_; }
  double mean() const { return mean_; }

  /// Earlier in the leap the weights lie on lower terms, whose running maxima are no greater.
  double error(double steps, double roundings, double terms, double tail, double doubt) const {
    constexpr double kMargin = 1.01;
    const double size = mean_ + tail * greatest_;
    return kMargin * ((steps * (roundings + 4) + terms + 4) * kDoubleUnit * size +
                      ((steps + 1) * tail + doubt) * greatest_);
  }

 private:
  double greatest_ = 0x1p-400;  ///< This covers what underflows.
  double mean_ = 0;
};

class Leaper {
 public:
  explicit Leaper(const LeapProblem& problem)
      : problem_(problem), steps_(problem.steps), sums_(problem.readers.size()), sizes_(steps_.blocks()) {
    steps_.start_from(problem.first);
    vector_ = steps_.after();
    steps_.finish_with(
        [this](std::size_t block, std::size_t begin, std::size_t end) { recur(block, begin, end); });
  }
  ~Leaper() { steps_.finish_with(nullptr); }
  Leaper(const Leaper&) = delete;
  Leaper& operator=(const Leaper&) = delete;

  std::optional<std::vector<Landing>> run() {
    constexpr std::int64_t kShortest = 400;
    std::int64_t length = 8'192;
    std::int64_t longest = INT32_MAX;
    std::vector<Landing> landings;
    Rational now;
    for (const Rational& goal : problem_.means) {
      while (now < goal) {
        const Rational mean = std::min(goal - now, Rational(length));
        const std::optional<double> growth = leap(mean);
        if (growth) now += mean;
        if (!growth) longest = length = mean.floor().to_int64().value() / 2;
        if (growth && *growth < 2 && mean == length) length = std::min(2 * length, longest);
        if (length < kShortest || 3 * taken_ > whole_) return {};
      }
      landings.push_back(landing());
    }
    return landings;
  }

 private:
  /// The sum of a dot product over the steps obeys the same recurrence, as one more entry of the vector.
  struct Sum {
    double value = 0;
    double error = 0;
  };
  struct SumTerms {
    double before = 0;
    double now = 0;
    double total = 0;
    Defect defect;
  };

  void recur(std::size_t block, std::size_t begin, std::size_t end) {
    const double* now = steps_.now().data();
    double* next = steps_.after().data();
    double* before = before_.data();
    double* total = total_.data();
    const double factor = factor_;
    const double weight = weight_;
    const bool is_forward = problem_.direction == Direction::Forward;
    std::array<double, 2> sizes{};
    for (std::size_t pair = begin; pair < end; pair += 2) {
      for (std::size_t i = pair; i < pair + 2; ++i) {
        total[i] += weight * now[i];
        next[i] = factor * next[i] - std::exchange(before[i], now[i]);
        double& size = sizes[i - pair];
        size = is_forward ? size + std::abs(next[i]) : std::max(size, std::abs(next[i]));
      }
    }
    sizes_[block] = joined_size(sizes);
  }

  double joined_size(std::span<const double> parts) const {
    double size = 0;
    for (const double part : parts)
      size =
          problem_.direction == Direction::Forward ? size + std::abs(part) : std::max(size, std::abs(part));
    return size;
  }

  /// With the sum of the sizes of its terms, times their number.
  static std::pair<double, double> dot_with(const std::vector<double>& vector, const Sparse<double>& reader) {
    double value = 0;
    double size = 0;
    for (const auto& [place, factor] : reader) {
      value += vector[place] * factor;
      size += std::abs(vector[place] * factor);
    }
    return {value, size * static_cast<double>(reader.size() + 2)};
  }

  void recur(SumTerms& terms, const Sparse<double>& reader) const {
    const auto [term, size] = dot_with(steps_.now(), reader);
    const double next = factor_ * (terms.now + term) - terms.before;
    terms.total += weight_ * terms.now;
    terms.defect.add(weight_, std::max(std::abs(terms.now), std::abs(next)) + size / problem_.roundings);
    terms.before = std::exchange(terms.now, next);
  }

  /// Returns how far the terms grew on average. If that was too far, nothing has changed.
  std::optional<double> leap(const Rational& mean) {
    const LeapWeights& weights = weights_.try_emplace(mean, mean).first->second;
    const double most_growth = problem_.error / (whole_ * (problem_.roundings + 4) * kDoubleUnit);
    constexpr double kShareOfTheTail = 1.0 / 256;
    steps_.after() = vector_;
    before_.assign(vector_.size(), 0);
    total_.assign(vector_.size(), 0);
    std::vector<SumTerms> sums;
    for (const Sum& own : sums_) sums.push_back({.now = own.value});
    Defect defect;
    defect.add(0, joined_size(vector_));
    std::size_t k = 0;
    for (; k == 0 || weights.tails[k - 1] * defect.greatest() * whole_ > kShareOfTheTail * problem_.error;
         ++k) {
      if (k == weights.values.size() || !(defect.mean() < most_growth)) return {};
      problem_.pay_for_step();
      ++taken_;
      factor_ = k == 0 ? 1 : 2;
      weight_ = weights.values[k];
      steps_.advance();
      defect.add(weight_, joined_size(sizes_));
      for (std::size_t i = 0; i < sums.size(); ++i) recur(sums[i], *problem_.readers[i]);
    }
    const auto error_of = [&](const Defect& own) {
      return own.error(mean.to_double(), problem_.roundings, static_cast<double>(k), weights.tails[k - 1],
                       weights.doubt);
    };
    vector_.swap(total_);
    error_ += error_of(defect);
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums_[i] = {sums[i].total, sums_[i].error + error_of(sums[i].defect)};
    return defect.mean();
  }

  Landing landing() const {
    Landing found{error_};
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      const auto [value, size] = dot_with(vector_, *problem_.readers[i]);
      found.sums.push_back(
          {Ball::around(value, 2 * kDoubleUnit * size), Ball::around(sums_[i].value, sums_[i].error)});
    }
    return found;
  }

  const LeapProblem& problem_;
  SlicedSteps<NativeSteps<double>>& steps_;
  double whole_ = problem_.means.back().to_double();
  double taken_ = 0;
  std::map<Rational, LeapWeights> weights_;
  std::vector<double> vector_;
  double error_ = 0;
  std::vector<Sum> sums_;
  // These are of one leap.
  std::vector<double> before_;
  std::vector<double> total_;
  std::vector<double> sizes_;  ///< Of each block of the latest term.
  double factor_ = 1;
  double weight_ = 0;
};

}  // namespace

std::optional<std::vector<Landing>> by_leaps(const LeapProblem& problem) {
  return Leaper(problem).run();
}

}  // namespace mkc
