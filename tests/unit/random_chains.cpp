#include "tests/unit/random_chains.h"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>
#include <sstream>
#include <vector>

#include "runtime/semigroup/presentation.h"

namespace mkc {
namespace {

int setting(const char* name, int standard) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atoi(text) : standard;
}

std::string random_word() {
  std::string word;
  for (int length = draw(1, 3); length > 0; --length) word += draw(0, 1) == 0 ? 'a' : 'b';
  return word;
}

std::vector<int> random_map(int size) {
  std::vector<int> images(size);
  std::iota(images.begin(), images.end(), 0);
  const int kind = draw(0, 5);
  for (int i = 0; i < size; ++i) {
    if (kind <= 1) std::swap(images[i], images[draw(0, i)]);
    if (kind == 2) images[i] = i == 0 ? draw(0, size - 1) : images[0];
    if (kind == 3 || (kind > 3 && draw(0, 1) == 0)) images[i] = draw(0, size - 1);
  }
  return images;
}

/// A step up or down, a reset, a halving, or a clamp from one side.
std::vector<int> random_monotone_map(int size) {
  const int kind = draw(0, 4);
  const int place = draw(0, size - 1);
  const int stride = draw(size / 4, size / 2) + 1;
  std::vector<int> images;
  for (int i = 0; i < size; ++i) {
    const std::array choices{i + stride, i - stride, place, (i + place) / 2, std::max(i, place)};
    images.push_back(std::clamp(choices[kind], 0, size - 1));
  }
  return images;
}

std::string action_text(Odds odds, int size, std::vector<int> (*map)(int)) {
  std::string text = fmt::format("states 0..{};\n", size - 1);
  if (draw(0, 1) == 0) text += fmt::format("start {};\n", draw(0, size - 1));
  for (const char letter : std::string("abc").substr(0, draw(2, 3))) {
    std::string images;
    for (const int image : map(size)) images += fmt::format("{}{}", images.empty() ? "" : ", ", image);
    text += fmt::format("generators {0}; action {0}: s -> [{1}][s + 1];\n", letter, images);
    if (odds == Odds::Numeric) text += fmt::format("weight {} = {};\n", letter, draw(1, 5));
  }
  return text;
}

}  // namespace

int draw(int least, int most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

std::string random_action(Odds odds, int most_states) {
  return action_text(odds, draw(2, most_states), random_map);
}

std::string random_monotone_action(Odds odds) {
  return action_text(odds, draw(6, kMostStates), random_monotone_map);
}

std::string random_diagram(Odds odds, int most_states) {
  const int size = draw(1, most_states);
  std::string text = fmt::format("param p; states 1..{}; start 1;\n", size);
  for (int from = 1; from <= size; ++from) {
    const std::string chance =
        odds == Odds::Symbolic && draw(0, 1) == 0 ? "p" : fmt::format("{}/4", draw(0, 4));
    const int first = draw(1, size);
    text += fmt::format("transitions {0} -> {1}: {3}, {0} -> {2}: 1 - {3};\n", from, first, draw(1, size),
                        chance);
  }
  return text;
}

std::string random_rates(Odds odds) {
  const int size = draw(1, 3);
  std::string text = fmt::format("param p; states 0..{}; state k; start 0;\n", size);
  for (int count = draw(1, 3); count > 0; --count) {
    const int step = draw(0, size);
    const std::array rates{"k", "2", "(k + 1) / 3", "p", "p * k", "1 / (1 + p)"};
    const char* rate = rates[draw(0, odds == Odds::Symbolic ? 5 : 2)];
    text +=
        fmt::format("rates k -> (k + {}) % {}: {} if k != {};\n", step, size + 1, rate, draw(0, 2 * size));
  }
  return text;
}

std::string random_presentation() {
  std::string text = "generators a, b;\n";
  for (const char* base : {"a", "b", "(ab)"}) {
    const int index = draw(0, 1);
    text += fmt::format("relations {0}^{1} = {0}^{2};\n", base, index + draw(1, 2), index);
  }
  for (int count = draw(0, 1); count > 0; --count) {
    const std::string left = random_word();
    text += fmt::format("relations {} = {};\n", left, draw(0, 5) == 0 ? "0" : random_word());
  }
  return text;
}

std::string random_chain() {
  const Odds odds = draw(0, 2) == 0 ? Odds::Numeric : Odds::Symbolic;
  switch (draw(0, 5)) {
    case 0: return random_presentation();
    case 1: return random_diagram(odds);
    case 2: return random_monotone_action(odds);
    case 3: return random_rates(odds);
    default: return random_action(odds);
  }
}

void require(bool holds, const std::string& what) {
  if (!holds) RC_FAIL(what);
}

void discard_unless(bool is_wanted) {
  RC_PRE(is_wanted);
}

void check_property(const std::function<void()>& property, int cases) {
  rc::detail::TestParams parameters;
  parameters.seed = setting("MKC_SEED", 1);
  parameters.maxSuccess = setting("MKC_CASES", cases);
  rc::detail::TestListenerAdapter silent;
  int too_large = 0;
  const auto within_limits = [&] {
    try {
      property();
    } catch (const LimitReached&) {
      ++too_large;
      RC_DISCARD("too large");
    } catch (const InfiniteSemigroup&) {
      RC_DISCARD("infinite");
    }
  };
  const rc::detail::TestResult result =
      rc::detail::checkTestable(within_limits, rc::detail::TestMetadata(), parameters, silent);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
  EXPECT_LE(too_large, parameters.maxSuccess) << "most cases passed a limit";
}

}  // namespace mkc
