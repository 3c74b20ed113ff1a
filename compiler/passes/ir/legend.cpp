#include "compiler/passes/ir/legend.h"

#include "runtime/support/text.h"

namespace mkc {

void adjoin_zero(Alphabet& alphabet, std::vector<std::string> taken) {
  taken.insert(taken.end(), alphabet.variables.begin(), alphabet.variables.end());
  alphabet.names.emplace_back(kZeroName);
  alphabet.variables.push_back(fresh_name("x_0", taken));
}

void Legend::adjoin_zero(std::vector<std::string> taken) {
  mkc::adjoin_zero(alphabet, std::move(taken));
  probabilities.emplace_back();
  maps.emplace_back();
}

std::vector<Phrase> Legend::meanings() const {
  std::vector<Phrase> equations;
  for (Letter letter = 0; letter < alphabet.size(); ++letter) {
    if (!probabilities[letter]) continue;
    equations.push_back(
        Phrase(Phrase::Kind::Name, alphabet.variables[letter]).add(Phrase::Kind::Sign, " = ") +
        probabilities[letter]->phrase());
  }
  if (equations.empty()) return {};
  return {"In this chain, " + joined(equations, ", ") + "."};
}

std::vector<std::vector<std::string>> Legend::derived_letters() const {
  std::vector<std::vector<std::string>> rows;
  for (Letter letter = 0; letter < alphabet.size(); ++letter) {
    if (maps[letter].empty()) continue;
    const std::string probability =
        probabilities[letter] ? probabilities[letter]->text() : alphabet.variables[letter];
    rows.push_back({alphabet.names[letter], probability, maps[letter]});
  }
  return rows;
}

}  // namespace mkc
