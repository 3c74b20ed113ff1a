#include "runtime/endless/positive_matrices.h"

#include <algorithm>

namespace mkc {
namespace {

BallMatrix block_of(const BallMatrix& matrix, std::ptrdiff_t top, std::ptrdiff_t bottom, std::ptrdiff_t left,
                    std::ptrdiff_t right) {
  BallMatrix block;
  for (std::ptrdiff_t i = top; i < bottom; ++i)
    block.emplace_back(matrix[i].begin() + left, matrix[i].begin() + right);
  return block;
}

void append_side_by_side(BallMatrix& matrix, BallMatrix left, const BallMatrix& right) {
  for (std::size_t i = 0; i < left.size(); ++i) {
    left[i].insert(left[i].end(), right[i].begin(), right[i].end());
    matrix.push_back(std::move(left[i]));
  }
}

}  // namespace

PhaseLists entries_in(const BallMatrix& matrix) {
  PhaseLists graph;
  for (const std::vector<Ball>& row : matrix) {
    std::vector<Vertex>& list = graph.lists.emplace_back();
    for (Vertex to = 0; to < row.size(); ++to) {
      if (!row[to].is_zero()) list.push_back(to);
    }
  }
  return graph;
}

BallMatrix zero_matrix(std::size_t rows, std::size_t columns) {
  BallMatrix matrix(rows, std::vector<Ball>(columns));
  return matrix;
}

BallMatrix operator+(BallMatrix a, const BallMatrix& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a[i].size(); ++j) {
      if (!b[i][j].is_zero()) a[i][j] += b[i][j];
    }
  }
  return a;
}

std::vector<bool> rows_in_use(const BallMatrix& matrix) {
  std::vector<bool> used;
  for (const std::vector<Ball>& row : matrix) used.push_back(!std::ranges::all_of(row, &Ball::is_zero));
  return used;
}

std::vector<bool> leading_to(const BallMatrix& steps, std::vector<bool> marked) {
  std::vector<std::size_t> stack;
  for (std::size_t i = 0; i < marked.size(); ++i) {
    if (marked[i]) stack.push_back(i);
  }
  while (!stack.empty()) {
    const std::size_t to = stack.back();
    stack.pop_back();
    for (std::size_t from = 0; from < steps.size(); ++from) {
      if (marked[from] || steps[from][to].is_zero()) continue;
      marked[from] = true;
      stack.push_back(from);
    }
  }
  return marked;
}

BallMatrix without_rows(BallMatrix matrix, const std::vector<bool>& rows) {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    if (rows[i]) std::ranges::fill(matrix[i], Ball());
  }
  return matrix;
}

Ball greatest_row_sum(const BallMatrix& matrix) {
  Ball greatest;
  for (const std::vector<Ball>& row : matrix) greatest = max(greatest, sum(row).upper()).upper();
  return greatest;
}

BallMatrix PositiveMatrices::times(const BallMatrix& a, const BallMatrix& b) const {
  // Arb's product of dense blocks takes about so many times less for each term.
  constexpr double kDenseGain = 6;
  const std::size_t width = b[0].size();
  std::vector<std::vector<std::size_t>> columns(b.size());
  double terms = 0;
  for (std::size_t k = 0; k < b.size(); ++k) {
    for (std::size_t j = 0; j < width; ++j) {
      if (!b[k][j].is_zero()) columns[k].push_back(j);
    }
    for (const std::vector<Ball>& row : a)
      terms += row[k].is_zero() ? 0 : static_cast<double>(columns[k].size());
  }
  const double dense = static_cast<double>(a.size() * b.size() * width) / kDenseGain;
  const auto entries = static_cast<double>(a.size() * (b.size() + width));
  budget.spend(Limit::Work, work_units((std::min(terms, dense) + entries) * ball_cost(bits)),
               "the phases of the endless part were being solved");
  if (dense < terms) return matrix_product(a, b, bits);
  BallMatrix result = zero_matrix(a.size(), width);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      if (a[i][k].is_zero()) continue;
      for (const std::size_t j : columns[k]) result[i][j].add_product(a[i][k], b[k][j]);
    }
  }
  return result;
}

// By halves: the walk is watched only in the second, and then the first is put back.
BallMatrix PositiveMatrices::star(const BallMatrix& steps) const {
  const std::ptrdiff_t size = std::ssize(steps);
  if (size == 1) {
    const Ball one(1, bits);
    const Ball pivot = one - steps[0][0];
    if (pivot.sign() <= 0) throw TooFewBits();
    return {{one / pivot}};
  }
  const std::ptrdiff_t half = size / 2;
  const BallMatrix first = star(block_of(steps, 0, half, 0, half));
  const BallMatrix back = block_of(steps, half, size, 0, half);
  const BallMatrix across = times(first, block_of(steps, 0, half, half, size));
  const BallMatrix second = star(block_of(steps, half, size, half, size) + times(back, across));
  const BallMatrix below = times(second, times(back, first));
  BallMatrix result;
  append_side_by_side(result, first + times(across, below), times(across, second));
  append_side_by_side(result, below, second);
  return result;
}

BallMatrix PositiveMatrices::star_towards(const BallMatrix& steps, const std::vector<bool>& wanted) const {
  std::vector<bool> is_idle = leading_to(steps, wanted);
  is_idle.flip();
  return star(without_rows(steps, is_idle));
}

}  // namespace mkc
