#pragma once

#include "compiler/emit/figure.h"

namespace mkc {

void write_svg(Output& out, const Figure& figure);
void write_tikz(Output& out, const Figure& figure);

}  // namespace mkc
