#include "compiler/model/model.h"

namespace mkc {

std::string Alphabet::spell(const Word& word) const {
  std::string text;
  for (const Letter letter : word)
    text.append(text.empty() || runs_together ? "" : " ").append(names[letter]);
  return text;
}

RationalFunction Model::simplified(const RationalFunction& value) const {
  if (value.is_number()) return value;
  return (assumed ? value.with_factor_replaced(assumed->total, 1) : value).tidied();
}

}  // namespace mkc
