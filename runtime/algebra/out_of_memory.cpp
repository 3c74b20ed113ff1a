#include "runtime/algebra/out_of_memory.h"

#include <cstdlib>

#include "runtime/algebra/flint.h"

namespace mkc {
namespace {

void (*stop_process)() = nullptr;

void* checked(void* memory) {
  if (memory == nullptr) stop_process();
  return memory;
}

void* allocate(std::size_t size) {
  return checked(std::malloc(size));
}

void* allocate_zeros(std::size_t count, std::size_t size) {
  return checked(std::calloc(count, size));
}

void* reallocate(void* memory, std::size_t size) {
  return checked(std::realloc(memory, size));
}

}  // namespace

void on_out_of_memory(void (*stop)()) {
  stop_process = stop;
  __flint_set_memory_functions(allocate, allocate_zeros, reallocate, std::free);
  mp_set_memory_functions(
      allocate, [](void* memory, std::size_t, std::size_t size) { return reallocate(memory, size); },
      nullptr);
}

}  // namespace mkc
