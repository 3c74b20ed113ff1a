#include <mkc/mkc.h>

#include <iostream>

int main() {
  const mkc::Answer answer = mkc::compile("param p; transitions 1 -> 1: 1 - p, 1 -> 2: p, 2 -> 1: 1;");
  for (const auto& [state, probability] : answer.stationary.value())
    std::cout << state << ": " << probability.subs(answer.parameters.at("p") == GiNaC::numeric(1, 3)) << "\n";
  for (const std::string& diagnostic : mkc::compile("generators a; relations b = a;").diagnostics)
    std::cout << diagnostic;
}
