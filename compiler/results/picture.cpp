#include "compiler/results/picture.h"

#include <algorithm>
#include <map>

#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/semigroup/green.h"
#include "runtime/support/text.h"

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

Picture egg_box_diagram(Analysis& analysis) {
  constexpr std::size_t kMostCells = 20'000;
  constexpr std::size_t kMostShown = 3;
  const Semigroup& semigroup = analysis.semigroup();
  if (const std::size_t cells = analysis.green().count_h_classes(); cells > kMostCells) {
    throw InputError({Severity::Limit, "too-large-to-draw", analysis.program().origin,
                      "a semigroup with " + counted(cells, "H-class", "H-classes") + " is too large to draw",
                      "draw a smaller chain; `mkc info` counts the classes of this one"});
  }
  const auto cell_of = [&](const EggBox::Cell& cell) {
    std::vector<Phrase> words;
    for (const Vertex element : cell.elements) {
      if (words.size() + 1 == kMostShown && cell.elements.size() > kMostShown) break;
      const bool is_named = element == semigroup.identity || element == semigroup.zero;
      words.push_back(is_named ? Phrase(Phrase::Kind::Number, analysis.label_of_element(element))
                               : analysis.alphabet().phrase(semigroup.tree.word(element)));
    }
    if (cell.is_group) words[0] = Phrase(Phrase::Kind::Sign, "*") + words[0];
    if (words.size() < cell.elements.size())
      words.emplace_back(Phrase::Kind::Label, grouped(cell.elements.size() - words.size()) + " more");
    return Picture::Cell{joined(words, {Phrase::Kind::Sign, ", "}), cell.is_group};
  };
  Picture picture{
      .name = "semigroup", .label_of = [](Vertex) { return Phrase(); }, .arrow_labels = {Phrase()}};
  for (const EggBox& box : egg_boxes(semigroup, analysis.green(), analysis.budget())) {
    for (const std::size_t lower : box.covered)
      picture.arrows.push_back(
          {static_cast<Vertex>(picture.tables.size()), static_cast<Vertex>(lower), 0, EdgeKind::Transition});
    picture.is_marked.push_back(false);
    Picture::Table& table = picture.tables.emplace_back();
    for (const std::vector<EggBox::Cell>& row : box.rows)
      std::ranges::transform(row, std::back_inserter(table.emplace_back()), cell_of);
  }
  return picture;
}

}  // namespace mkc
