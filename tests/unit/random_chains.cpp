#include "tests/unit/random_chains.h"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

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

}  // namespace

int draw(int least, int most) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

std::string random_action(Odds odds) {
  const int size = draw(2, 5);
  std::string text = fmt::format("states 0..{};\n", size - 1);
  if (draw(0, 1) == 0) text += fmt::format("start {};\n", draw(0, size - 1));
  for (const char letter : std::string("abc").substr(0, draw(2, 3))) {
    std::string images;
    for (const int image : random_map(size)) images += fmt::format("{}{}", images.empty() ? "" : ", ", image);
    text += fmt::format("generators {0}; action {0}: s -> [{1}][s + 1];\n", letter, images);
    if (odds == Odds::Numeric) text += fmt::format("weight {} = {};\n", letter, draw(1, 5));
  }
  return text;
}

std::string random_diagram(Odds odds) {
  const int size = draw(1, 4);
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
  const int kind = draw(0, 3);
  return kind == 0 ? random_presentation() : kind == 1 ? random_diagram(odds) : random_action(odds);
}

void require(bool holds, const std::string& what) {
  if (!holds) RC_FAIL(what);
}

void discard_unless(bool is_wanted) {
  RC_PRE(is_wanted);
}

void check_property(const std::function<void()>& property) {
  rc::detail::TestParams parameters;
  parameters.seed = setting("MKC_SEED", 1);
  parameters.maxSuccess = setting("MKC_CASES", 150);
  rc::detail::TestListenerAdapter silent;
  const auto within_limits = [&] {
    try {
      property();
    } catch (const LimitReached&) {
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
}

}  // namespace mkc
