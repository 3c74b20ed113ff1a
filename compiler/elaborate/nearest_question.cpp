#include "compiler/elaborate/nearest_question.h"

#include <fmt/format.h>

#include "compiler/program/questions.h"
#include "runtime/support/text.h"

namespace mkc {

std::string hint_on_question(std::string_view name) {
  static constexpr std::pair<Question, std::string_view> kOtherWords[]{
      {Question::Prob, " p pr probability chance steady stationary steadystate longrun availability "},
      {Question::Mean, " e ev avg average expect expected expectation "},
      {Question::Law, " dist distribution pmf histogram "},
      {Question::Time, " hit hitting hittingtime mttf mtbf mfpt passage steps duration wait lifetime "},
      {Question::Reach, " absorb absorption absorbed ever reaches reachable reachability "},
      {Question::Total, " cost reward visits "},
      {Question::After, " transient instant "},
      {Question::Within, " cdf before reliability unreliability "},
      {Question::During, " cumulative accumulated integral "},
      {Question::Transform, " pgf mgf laplace generating "},
      {Question::Quantile, " percentile median "},
      {Question::Diff, " d derivative slope gradient sensitivity "},
      {Question::Limit, " lim "},
      {Question::Series, " taylor "},
      {Question::Maximum, " sup maximize maximise optimize optimise "},
      {Question::Minimum, " minimize minimise "},
  };
  const std::string word = lowered(name);
  if (is_among(word, " var variance std stddev sd "))
    return "a variance is `mean(X^2) - mean(X)^2`, and that of a time `time(C, 2) - time(C)^2`";
  // In a name such as `expected_time`, the last part says most.
  for (const std::string& part :
       {replaced(word, "_", ""), word.substr(word.rfind('_') + 1), word.substr(0, word.find('_'))}) {
    std::optional<Question> question = find_question(part);
    for (const auto& [own, words] : kOtherWords) {
      if (!part.empty() && is_among(part, words)) question = own;
    }
    if (question)
      return fmt::format("did you mean `{}`? {}", describe(*question).example, describe(*question).meaning);
  }
  return {};
}

}  // namespace mkc
