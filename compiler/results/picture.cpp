#include "compiler/results/picture.h"

#include <map>

#include "runtime/algebra/formula_printer.h"

namespace mkc {

Picture picture_of(std::string name, const GraphIr& ir, const Alphabet& alphabet) {
  Picture picture{.name = std::move(name), .is_marked = ir.in_ideal};
  picture.label_of = [tree = ir.tree, alphabet](Vertex vertex) { return alphabet.phrase(tree.word(vertex)); };
  std::map<std::vector<Letter>, std::size_t> labels;
  for (Vertex from = 0; from < ir.size(); ++from) {
    std::map<Vertex, std::vector<Letter>> letters_to;
    for (Letter letter = 0; letter < ir.letters(); ++letter)
      letters_to[ir.graph.target(from, letter)].push_back(letter);
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to == kNoVertex || (to == from && ir.in_ideal[from]) || letters_to[to][0] != letter) continue;
      const std::size_t label = labels.try_emplace(letters_to[to], labels.size()).first->second;
      picture.arrows.push_back({from, to, label, ir.kind(from, letter)});
    }
  }
  picture.arrow_labels.resize(labels.size());
  for (const auto& [letters, label] : labels) {
    std::vector<Phrase> names;
    for (const Letter letter : letters) names.push_back(alphabet.phrase({letter}));
    picture.arrow_labels[label] = joined(names, {Phrase::Kind::Sign, ", "});
  }
  return picture;
}

Picture picture_of(const LoopGraphs& graphs, const Alphabet& alphabet) {
  Picture picture{"pict"};
  for (Letter letter = 0; letter < alphabet.size(); ++letter)
    picture.arrow_labels.push_back(alphabet.phrase({letter}));
  std::vector<Vertex> originals;  // kNoVertex for a dot.
  for (const IdealPath& path : graphs.paths) {
    const LoopGraph drawn = draw_out(graphs, path);
    const auto first = static_cast<Vertex>(originals.size());
    for (Vertex copy = 0; copy < drawn.original.size(); ++copy) {
      originals.push_back(copy <= drawn.end ? drawn.original[copy] : kNoVertex);
      picture.is_marked.push_back(copy == drawn.end);
    }
    for (const auto& [from, letter, to, kind] : drawn.edges)
      picture.arrows.push_back({first + from, first + to, letter, kind});
  }
  picture.label_of = [originals = std::move(originals), tree = graphs.tree, alphabet](Vertex vertex) {
    return originals[vertex] == kNoVertex ? Phrase() : alphabet.phrase(tree.word(originals[vertex]));
  };
  return picture;
}

Picture picture_of(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  Picture picture{.name = "chain", .is_sideways = true};
  picture.label_of = [&analysis](Vertex state) { return analysis.typeset_label(state); };
  for (const RationalFunction& weight : chain.transitions.weights().all())
    picture.arrow_labels.push_back(tree_of(analysis.parameters().simplified(weight)).phrase());
  for (Vertex from = 0; from < chain.size(); ++from) {
    picture.is_marked.push_back(chain.is_recurrent(from));
    for (const auto [to, weight] : chain.transitions.edges(from)) {
      const bool stays = chain.components.of(from) == chain.components.of(to);
      picture.arrows.push_back({from, to, weight, stays ? EdgeKind::Inner : EdgeKind::Transition});
    }
  }
  return picture;
}

}  // namespace mkc
