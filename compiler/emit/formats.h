#pragma once

// The table of output formats. A new one is a file that defines its function, and a row here.

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/results/results.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/output.h"

namespace mkc {

/// Runs `dot -Tplain` on a graph. Returns nullopt if Graphviz is not installed.
using Graphviz = std::function<std::optional<std::string>(const std::string& dot)>;

/// What a format may need besides the results.
struct Surroundings {
  const Source& source;
  Diagnostics& diagnostics;
  Graphviz graphviz;
  std::vector<std::string> input_words;  ///< Of a command line that reads the same chain.
};

/// It may throw InputError, but only before it writes anything.
using Emitter = void(Output& out, const Results& results, const Surroundings& surroundings);

Emitter write_text, write_json, write_dot, write_svg, write_tikz, write_latex, write_csv, write_python,
    write_c, write_html, write_plot;

struct Format {
  std::string_view name;
  View view;                                   ///< Each command with this view offers the format.
  std::array<std::string_view, 2> extensions;  ///< Of the files that usually hold it.
  Emitter* write;
};

/// The first that a command offers is its default.
inline constexpr std::array kFormats{
    Format{"text", View::Text, {}, write_text},
    Format{"json", View::Data, {".json"}, write_json},
    Format{"dot", View::Picture, {".dot", ".gv"}, write_dot},
    Format{"svg", View::Picture, {".svg"}, write_svg},
    Format{"tikz", View::Picture, {".tikz"}, write_tikz},
    Format{"latex", View::Typeset, {".tex"}, write_latex},
    Format{"csv", View::Values, {".csv"}, write_csv},
    Format{"python", View::Values, {".py"}, write_python},
    Format{"c", View::Values, {".c", ".h"}, write_c},
    Format{"svg", View::Plot, {".svg"}, write_plot},
    Format{"html", View::Page, {}, write_html},
};

}  // namespace mkc
