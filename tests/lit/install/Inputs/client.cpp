#include <mkc/mkc.h>

#include <iostream>

int main() {
  const mkc::Answer answer = mkc::compile("param p; transitions 1 -> 1: 1 - p, 1 -> 2: p, 2 -> 1: 1;");
  for (const auto& [state, probability] : answer.stationary.value())
    std::cout << state << ": " << probability.subs(answer.parameters.at("p") == GiNaC::numeric(1, 3)) << "\n";
  const mkc::Replies asked =
      mkc::ask("param a, t; start 0; rates 0 -> 1: a, 1 -> 2: 1, 1 -> 0: 1, 2 -> 3: 2, 2 -> 1: 1;",
               {"within(t, state == 1)", "within(t, state == 3)", "if a <= 1 then inf else 1/(a - 1)"});
  const GiNaC::lst point{asked.parameters.at("a") == 1, asked.parameters.at("t") == 2};
  for (const mkc::Reply& reply : asked.replies) {
    const GiNaC::ex value = reply.values.at(0).second.subs(point).evalf();
    std::cout << reply.name << ": ";
    GiNaC::is_a<GiNaC::numeric>(value) ? std::cout << GiNaC::ex_to<GiNaC::numeric>(value).to_double() << "\n"
                                       : std::cout << value << "\n";
  }
  for (const std::string& diagnostic : mkc::compile("generators a; relations b = a;").diagnostics)
    std::cout << diagnostic;
}
