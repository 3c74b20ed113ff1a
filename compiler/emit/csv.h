#pragma once

#include "compiler/emit/results.h"

namespace mkc {

void write_csv(Output& out, const Results& results);

}  // namespace mkc
