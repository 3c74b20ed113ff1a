#include "compiler/emit/json/dumps.h"

#include <array>

#include "compiler/emit/text/model.h"
#include "compiler/passes/text/kleene_printer.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

constexpr auto kOnOneLine = JsonWriter::Layout::Inline;

void write_range(JsonWriter& json, Range range) {
  json.key("range").array(
      std::array{range.begin, range.end}, [&](std::uint32_t offset) { json.value(offset); },
      JsonWriter::Layout::Inline);
}

void write_nodes(JsonWriter& json, const std::vector<Node>& nodes) {
  json.array(nodes, [&](const Node& node) {
    const auto members = [&] {
      json.key("kind").value(name_of(node.kind));
      write_range(json, node.range);
      node.text.empty() ? write_nodes(json.key("children"), node.children)
                        : json.key("text").value(node.text);
    };
    json.object(members, JsonWriter::Layout::Inline);
  });
}

void write_syntax_tree(JsonWriter& json, const Source& source, const Ast& ast) {
  json.key("statements").array(ast.statements, [&](const Statement& statement) {
    json.object([&] {
      json.key("keyword").value(spelling(*statement.keyword));
      write_range(json, statement.range);
      write_nodes(json.key("items"), statement.items);
      write_nodes(json.key("clauses"), statement.clauses);
    });
  });
  json.key("comments").array(comments_of(ast), [&](Range range) {
    const auto members = [&] {
      write_range(json, range);
      json.key("text").value(source.text(range));
    };
    json.object(members, JsonWriter::Layout::Inline);
  });
}

void write_generators(JsonWriter& json, Analysis& analysis) {
  const Program& program = analysis.program();
  Letter letter = 0;
  json.key("generators").array(generators_of(program), [&](const auto& generator) {
    const auto members = [&] {
      json.key("name").value(generator.first);
      json.key("probability").value(generator.second);
      if (program.is_presented()) return;
      json.key("images").array(indices_below(analysis.chain().size()),
                               [&](Vertex state) { json.index(analysis.action().target(state, letter)); });
    };
    json.object(members, kOnOneLine);
    ++letter;
  });
}

void write_relations(JsonWriter& json, const Presented& presented) {
  const auto word = [&](const Word& letters) {
    json.array(letters, [&](Letter a) { json.value(presented.letters[a]); });
  };
  json.key("relations")
      .array(std::span(presented.presentation.relations).first(presented.written_relations),
             [&](const auto& relation) {
               json.array(std::array{relation.first, relation.second}, word, kOnOneLine);
             });
}

void write_transitions(JsonWriter& json, const WeightedGraph& transitions) {
  FormulaPrinter printer;
  json.key("transitions").array(indices_below(transitions.size()), [&](Vertex from) {
    transitions.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      const auto members = [&] {
        json.key("from").index(from);
        json.key("to").index(to);
        json.key("probability").value(printer(weight));
      };
      json.object(members, kOnOneLine);
    });
  });
}

void write_model(JsonWriter& json, Analysis& analysis) {
  const Program& program = analysis.program();
  json.key("kind").value(program.is_presented()     ? "presented"
                         : program.has_generators() ? "acting"
                                                    : "diagram");
  json.key("time").value(name_of(program.time));
  json.key("parameters").value(program.parameters.names());
  json.key("assumes").value(program.parameters.assumption());
  if (!program.parameters.assumptions.empty())
    json.key("assumptions").value(program.parameters.assumption_texts());
  const auto values = [&] {
    for (const auto& [name, value] : program.parameters.fixed) json.key(name).value(to_string(value));
  };
  json.key("at").object(values, kOnOneLine);
  if (!analysis.is_presented()) {
    const Chain& chain = analysis.chain();
    json.key("states").array(
        indices_below(chain.size()), [&](Vertex state) { json.value(analysis.label(state)); }, kOnOneLine);
    chain.start ? json.key("start").index(*chain.start) : json.key("start").value(nullptr);
  }
  write_generators(json, analysis);
  if (program.is_presented()) write_relations(json, *program.presented());
  if (!program.has_generators()) write_transitions(json, analysis.chain().transitions);
}

void write_word(JsonWriter& json, const Alphabet& alphabet, const Word& word) {
  json.key("word").array(
      word, [&](Letter letter) { json.value(alphabet.names[letter]); }, kOnOneLine);
}

void write_vertex(JsonWriter& json, const Alphabet& alphabet, const Word& word, bool in_ideal) {
  const auto members = [&] {
    write_word(json, alphabet, word);
    json.key("in_ideal").value(in_ideal);
  };
  json.object(members, kOnOneLine);
}

void write_edge(JsonWriter& json, const Alphabet& alphabet, const LoopGraph::Edge& edge) {
  const auto members = [&] {
    json.key("from").index(edge.from);
    json.key("letter").value(alphabet.names[edge.letter]);
    json.key("to").index(edge.to);
    json.key("kind").value(name_of(edge.kind));
  };
  json.object(members, kOnOneLine);
}

void write_graph(JsonWriter& json, const Alphabet& alphabet, const GraphIr& ir) {
  json.key("vertices").array(indices_below(ir.size()), [&](Vertex vertex) {
    write_vertex(json, alphabet, ir.tree.word(vertex), ir.in_ideal[vertex]);
  });
  json.key("edges").array(indices_below(ir.size()), [&](Vertex from) {
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to != kNoVertex) write_edge(json, alphabet, {from, letter, to, ir.kind(from, letter)});
    }
  });
}

void write_pict(JsonWriter& json, const Alphabet& alphabet, const LoopGraphs& graphs) {
  json.key("paths").array(graphs.paths, [&](const IdealPath& path) {
    const LoopGraph drawn = draw_out(graphs, path);
    json.object([&] {
      write_word(json, alphabet, graphs.tree.word(path.end));
      json.key("vertices").array(drawn.original, [&](Vertex vertex) {
        write_vertex(json, alphabet, graphs.tree.word(vertex), vertex == path.end);
      });
      json.key("edges").array(drawn.edges,
                              [&](const LoopGraph::Edge& edge) { write_edge(json, alphabet, edge); });
    });
  });
}

void write_kleene(JsonWriter& json, const Alphabet& alphabet, const KleeneExpressions& expressions) {
  KleenePrinter printer(alphabet, expressions, false);
  json.key("paths").array(expressions.paths, [&](const KleeneExpressions::Path& path) {
    const auto members = [&] {
      write_word(json, alphabet, expressions.tree.word(path.end));
      json.key("expression").value(printer.text(path.expression, true));
    };
    json.object(members, kOnOneLine);
  });
}

void write_rational(JsonWriter& json, const Legend& legend, const KleeneExpressions& expressions,
                    const PathFunctions& functions) {
  FormulaPrinter printer;
  json.key("parameters").value(legend.alphabet.variables);
  json.key("paths").array(expressions.paths, [&](const KleeneExpressions::Path& path) {
    const std::size_t i = &path - expressions.paths.data();
    json.object([&] {
      write_word(json, legend.alphabet, expressions.tree.word(path.end));
      json.key("element").value(legend.label_of_element(path.element));
      json.key("psi").value(printer(functions.psi[i].function));
      json.key("limit").value(expressions.zero ? std::optional(printer(functions.limits[i])) : std::nullopt);
    });
  });
}

}  // namespace

void write_members(JsonWriter& json, const Dump& dump) {
  Pipeline* passes = dump.pipeline.get();
  switch (dump.pass) {
    case Pass::Ast: return write_syntax_tree(json, *dump.source, *dump.ast);
    case Pass::Model: return write_model(json, *dump.analysis);
    case Pass::Cayley:
    case Pass::Kr:
    case Pass::Mc: return write_graph(json, dump.legend->alphabet, passes->graph(dump.pass));
    case Pass::Pict: return write_pict(json, dump.legend->alphabet, passes->pict());
    case Pass::Kleene: return write_kleene(json, dump.legend->alphabet, passes->kleene());
    case Pass::Rational: return write_rational(json, *dump.legend, passes->kleene(), passes->rational());
    case Pass::All: break;
  }
}

}  // namespace mkc
