#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "compiler/syntax/source.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A file could not be read or written. The message names it and the cause.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whoever reads our output has stopped, and wants no more.
class PipeClosed : public std::exception {};

/// `-` is standard input.
std::string read_bytes(const std::string& path, const Budget& budget);
Source read_source(const std::string& path, const Budget& budget);

/// Where a result goes. A regular file is replaced only by `commit`, so a run that fails leaves it as it was.
class Destination {
 public:
  /// Standard output if there is no path, or it is `-`.
  explicit Destination(const std::optional<std::string>& path);
  ~Destination();
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;

  bool is_file() const { return !temporary_.empty(); }

  void write(std::string_view text);
  /// For what cannot be made again: waits until the text is on the disk, so that no power cut loses it.
  void sync();
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::string target_;
  std::string temporary_;
  int descriptor_;
};

/// Removes the file that a Destination has not committed. Safe in a signal handler.
void discard_unfinished_file();

void write_to_stderr(std::string_view text);

}  // namespace mkc
