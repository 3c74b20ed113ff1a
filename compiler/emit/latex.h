#pragma once

#include "compiler/emit/results.h"

namespace mkc {

// These write what goes between \begin{document} and \end{document}, for amsmath and amssymb.

void write_latex(Output& out, Analysis& analysis, const Results& results);
void write_latex(Output& out, const Alphabet& alphabet, const KleeneExpressions& expressions);

}  // namespace mkc
