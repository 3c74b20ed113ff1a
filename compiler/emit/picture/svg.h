#pragma once

#include "compiler/emit/picture/placement.h"

namespace mkc {

void draw_in_svg(Output& out, const Placement& placed);

}  // namespace mkc
