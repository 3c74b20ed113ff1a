#pragma once

namespace mkc {

/// Has `stop`, which must end the process, called where FLINT or GMP would abort for lack of memory.
void on_out_of_memory(void (*stop)());

}  // namespace mkc
