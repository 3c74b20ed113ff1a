// Nearly every attempt fails, so it is first made modulo a prime. That also shows which columns the relation
// uses and which rows fix it. Only those go into the exact elimination, which is Bareiss's, free of
// fractions.

#include "runtime/sequence/relation.h"

#include <algorithm>

#include "runtime/algebra/factoring.h"

namespace mkc {
namespace {

using Residues = std::vector<std::uint64_t>;

/// Rows in reduced echelon form.
class Echelon {
 public:
  explicit Echelon(const ModularPoint& at) : at_(at) {}

  std::size_t rank() const { return rows_.size(); }

  /// False if the row depends on the earlier ones.
  bool add(Residues row) {
    for (std::size_t i = 0; i < rows_.size(); ++i) subtract(row, rows_[i], pivots_[i]);
    const auto lead = std::ranges::find_if(row, [](std::uint64_t entry) { return entry != 0; });
    if (lead == row.end()) return false;
    const std::size_t pivot = lead - row.begin();
    const std::uint64_t unit = at_.inverse(*lead);
    for (std::uint64_t& entry : row) entry = at_.multiply(entry, unit);
    for (Residues& earlier : rows_) subtract(earlier, row, pivot);
    rows_.push_back(std::move(row));
    pivots_.push_back(pivot);
    return true;
  }

  /// With one column free, those in which the null vector is not 0.
  std::vector<std::size_t> support() const {
    std::size_t free = 0;
    while (std::ranges::count(pivots_, free) > 0) ++free;
    std::vector<std::size_t> used{free};
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (rows_[i][free] != 0) used.push_back(pivots_[i]);
    }
    std::ranges::sort(used);
    return used;
  }

 private:
  void subtract(Residues& row, const Residues& other, std::size_t pivot) const {
    const std::uint64_t factor = at_.negative(row[pivot]);
    for (std::size_t j = pivot; factor != 0 && j < row.size(); ++j)
      row[j] = at_.add(row[j], at_.multiply(factor, other[j]));
  }

  const ModularPoint& at_;
  std::vector<Residues> rows_;
  std::vector<std::size_t> pivots_;
};

/// Of independent rows with one more column, if the last entry of the null vector is not 0.
std::optional<std::vector<Polynomial>> null_vector(std::vector<std::vector<Polynomial>> rows,
                                                   const RingPointer& ring) {
  Polynomial previous = Polynomial::constant(ring, 1);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto found = std::find_if(rows.begin() + static_cast<std::ptrdiff_t>(k), rows.end(),
                                    [&](const auto& row) { return !row[k].is_zero(); });
    if (found == rows.end()) return {};
    std::swap(rows[k], *found);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = k + 1; i != k && j <= rows.size(); ++j) {
        const Polynomial minor =
            Polynomial::combination(1, rows[k][k] * rows[i][j], -1, rows[i][k] * rows[k][j]);
        rows[i][j] = minor.is_zero() ? minor : minor.divided_by(previous).value();
      }
    }
    previous = rows[k][k];
  }
  std::vector<Polynomial> vector;
  vector.reserve(rows.size() + 1);
  for (const std::vector<Polynomial>& row : rows) vector.push_back(row.back().scaled(-1));
  vector.push_back(previous);
  return vector;
}

}  // namespace

std::optional<std::vector<RationalFunction>> relation_among(const Columns& columns, const ModularPoint& at,
                                                            const FieldPointer& field) {
  Echelon all(at);
  for (std::size_t row = 0; row < columns.rows; ++row) {
    if (row == columns.fitting_rows && all.rank() + 1 != columns.count) return {};
    Residues entries(columns.count);
    for (std::size_t j = 0; j < columns.count; ++j) entries[j] = columns.residue(row, j);
    all.add(std::move(entries));
    if (all.rank() == columns.count) return {};
  }
  const std::vector<std::size_t> used = all.support();
  Echelon chosen(at);
  std::vector<std::vector<Polynomial>> rows;
  for (std::size_t row = 0; rows.size() + 1 < used.size(); ++row) {
    Residues residues;
    for (const std::size_t j : used) residues.push_back(columns.residue(row, j));
    if (!chosen.add(std::move(residues))) continue;
    std::vector<RationalFunction> entries;
    entries.reserve(used.size());
    for (const std::size_t j : used) entries.push_back(columns.exact(row, j));
    const RationalFunction unit = common_factor(entries).inverse();
    std::vector<Polynomial>& cleared = rows.emplace_back();
    for (const RationalFunction& entry : entries) cleared.push_back(to_polynomial(entry * unit, field));
  }
  const std::optional<std::vector<Polynomial>> vector = null_vector(std::move(rows), field->ring());
  if (!vector) return {};
  const Polynomial divisor = greatest_common_divisor(*vector);
  std::vector<RationalFunction> weights(columns.count);
  for (std::size_t j = 0; j < used.size(); ++j) {
    if (!(*vector)[j].is_zero())
      weights[used[j]] = RationalFunction(field, (*vector)[j].divided_by(divisor).value());
  }
  return weights;
}

}  // namespace mkc
