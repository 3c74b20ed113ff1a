#include "runtime/endless/level_blocks.h"

#include <bit>

#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A polynomial in x, which runs from 0 to 1 over the block. At each x its value holds that of some function.
using TaylorModel = std::vector<Ball>;

/// The coefficients shrink by about 8 each, if a block is an eighth of its first level.
std::size_t model_size(std::int64_t bits) {
  return static_cast<std::size_t>(bits / 3 + 2);
}

Ball size_from(const TaylorModel& model, std::size_t first) {
  Ball size;
  for (std::size_t i = first; i < model.size(); ++i) size += model[i].abs();
  return size;
}

TaylorModel model_product(const TaylorModel& a, const TaylorModel& b) {
  TaylorModel product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j].add_product(a[i], b[j]);
  }
  return product;
}

TaylorModel cut_to(TaylorModel model, std::size_t size) {
  model[0] = model[0].widened(size_from(model, size));
  model.resize(size);
  return model;
}

/// At x + `step`.
TaylorModel model_beyond(TaylorModel model, const Ball& step) {
  for (std::size_t done = 0; done < model.size(); ++done) {
    for (std::size_t i = model.size() - 1; i > done; --i) model[i - 1].add_product(step, model[i]);
  }
  return model;
}

std::optional<TaylorModel> model_of(const LevelFunction& function, std::int64_t first, std::int64_t length,
                                    std::int64_t bits) {
  const auto over_block = [&](const std::vector<Rational>& side) {
    TaylorModel model;
    for (const Rational& number : coefficients_about(side, first))
      model.emplace_back(number * Rational(length).pow(std::ssize(model)), bits);
    return model;
  };
  TaylorModel rest = over_block(function.above());
  const TaylorModel below = over_block(function.below());
  const Ball least = below[0].abs() - size_from(below, 1);
  if (least.sign() <= 0) return std::nullopt;
  TaylorModel quotient(model_size(bits));
  rest.resize(rest.size() + quotient.size() + below.size());
  for (std::size_t i = 0; i < quotient.size(); ++i) {
    quotient[i] = (rest[i] / below[0]).centre();
    for (std::size_t j = 0; j < below.size(); ++j) rest[i + j].add_product(-quotient[i], below[j]);
  }
  quotient[0] = quotient[0].widened(size_from(rest, 0) / least);
  return quotient;
}

}  // namespace

std::int64_t shortest_block(std::int64_t bits) {
  const auto size = static_cast<std::int64_t>(model_size(bits));
  return 8 * size * size;
}

// The total and the product of m levels are functions of the first, and two of them make those of 2m levels.
std::optional<LevelBlock> block_of_levels(const LevelFunction& terms, const LevelFunction& ratios,
                                          std::int64_t first, std::int64_t length, const TailInFloats& part) {
  const std::size_t size = model_size(part.bits);
  const auto doublings = static_cast<std::int64_t>(std::countr_zero(static_cast<std::uint64_t>(length)));
  part.problem.budget.spend(
      Limit::Work, work_units(3 * static_cast<double>(size * size * doublings) * ball_cost(part.bits)),
      [&] { return "the sum had reached the level " + grouped(first); });
  std::optional<TaylorModel> total = model_of(terms, first, length, part.bits);
  std::optional<TaylorModel> product = model_of(ratios, first, length, part.bits);
  if (!total || !product) return std::nullopt;
  for (std::int64_t done = 0; done < doublings; ++done) {
    const Ball step = Ball(1).shifted(done - doublings);
    const TaylorModel later = cut_to(model_product(*product, model_beyond(*total, step)), size);
    for (std::size_t i = 0; i < size; ++i) (*total)[i] += later[i];
    product = cut_to(model_product(*product, model_beyond(*product, step)), size);
  }
  constexpr std::int64_t kLostBits = 16;
  const LevelBlock block{total->front(), product->front()};
  if (std::min(block.total.accurate_bits(), block.product.accurate_bits()) <
      static_cast<double>(part.bits - doublings - kLostBits))
    return std::nullopt;
  return block;
}

}  // namespace mkc
