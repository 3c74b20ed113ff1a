// One more column holds the reward, and so the powers of the matrix add it up over time (Van Loan, 1978).

#include "runtime/markov/squaring.h"

namespace mkc {

std::vector<Ball> means_by_squaring(const WeightedGraph& chain, Time time, const Snapshot<Ball>& snapshot,
                                    std::int64_t bits) {
  const Vertex size = chain.size();
  const bool is_discrete = time == Time::Discrete;
  BallMatrix matrix(size + 1, std::vector<Ball>(size + 1));
  for (Vertex from = 0; from < size; ++from) {
    chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      if (!is_discrete && to == from) return;
      matrix[from][to] =
          Ball(is_discrete ? weight.coefficient() : weight.coefficient() * snapshot.time, bits);
      if (!is_discrete) matrix[from][from] += -matrix[from][to];
    });
  }
  if (snapshot.is_cumulative) {
    for (const auto& [state, value] : snapshot.reward) matrix[state][size] = value;
  }
  if (is_discrete) matrix[size][size] = Ball(1);
  matrix = is_discrete ? matrix_power(matrix, snapshot.time, bits) : matrix_exponential(matrix, bits);

  const Ball duration(is_discrete ? 1 : snapshot.time, bits);
  std::vector<Ball> means;
  for (Vertex state = 0; state < size; ++state)
    means.push_back(snapshot.is_cumulative ? matrix[state][size] * duration
                                           : dot(matrix[state], snapshot.reward));
  return means;
}

}  // namespace mkc
