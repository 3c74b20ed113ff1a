#pragma once

#include <dlfcn.h>

#include <initializer_list>

namespace mkc {

/// A library that few runs need, and that would take a good part of a short run to load. It stays loaded.
class SharedLibrary {
 public:
  /// Loads the first of `names` that is there.
  SharedLibrary(std::initializer_list<const char*> names) {
    for (const char* name : names) handle_ = handle_ != nullptr ? handle_ : dlopen(name, RTLD_LAZY);
  }

  bool is_loaded() const { return handle_ != nullptr; }

  template <class Function>
  Function* function(const char* name) const {
    return reinterpret_cast<Function*>(dlsym(handle_, name));  // NOLINT(*-reinterpret-cast): as dlsym needs.
  }

 private:
  void* handle_ = nullptr;
};

}  // namespace mkc

/// The function `name` of a SharedLibrary, with the type that its header gives it.
#define MKC_FUNCTION(library, name) (library).function<decltype(name)>(#name)
