// A chain with millions of states spends a fifth of its time on page faults and on misses in the page table.
// So the command asks for large pages under its large arrays. A program that links the library decides that
// for itself.

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

#ifdef MADV_HUGEPAGE

void* operator new(std::size_t size) {
  constexpr std::size_t kPage = std::size_t{2} << 20U;
  void* memory = nullptr;
  while ((memory = std::malloc(size > 0 ? size : 1)) == nullptr) {
    if (std::get_new_handler() == nullptr) throw std::bad_alloc();
    std::get_new_handler()();
  }
  if (size >= 4 * kPage) {
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % kPage;
    madvise(static_cast<char*>(memory) + skipped, (size - skipped) / kPage * kPage, MADV_HUGEPAGE);
  }
  return memory;
}

// What this gives goes to the same `delete`, so a sanitizer must not supply its own.
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept try {
  return operator new(size);
} catch (const std::bad_alloc&) {
  return nullptr;
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

#endif
