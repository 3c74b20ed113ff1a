#include "compiler/driver/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <utility>

#include "runtime/support/output.h"

namespace mkc {
namespace {

std::atomic<const char*> unfinished_file{nullptr};

mode_t mode_of_a_new_file() {
  const mode_t mask = umask(0);
  umask(mask);
  return 0666U & ~mask;
}

}  // namespace

std::string read_bytes(const std::string& path, const Budget& budget) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> opened(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  std::FILE* file = path == "-" ? stdin : opened.get();
  std::string bytes;
  std::array<char, 1U << 16U> piece;  // NOLINT(cppcoreguidelines-pro-type-member-init): fread fills it.
  while (file != nullptr && std::feof(file) == 0 && std::ferror(file) == 0) {
    bytes.append(piece.data(), std::fread(piece.data(), 1, piece.size(), file));
    budget.check(Limit::FileSize, bytes.size(), [&] { return fmt::format("`{}` is longer", path); });
  }
  if (file == nullptr || std::ferror(file) != 0)
    throw FileError(fmt::format("cannot read `{}`: {}", path, std::strerror(errno)));
  return bytes;
}

Source read_source(const std::string& path, const Budget& budget) {
  return {path == "-" ? "<stdin>" : path, read_bytes(path, budget)};
}

Destination::Destination(const std::optional<std::string>& path)
    : name_("standard output"), descriptor_(STDOUT_FILENO) {
  if (!path || *path == "-") return;
  name_ = "`" + *path + "`";
  struct stat existing {};
  const bool exists = stat(path->c_str(), &existing) == 0;
  if (path->empty() || (exists && !S_ISREG(existing.st_mode))) {
    descriptor_ = open(path->c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  if (exists && access(path->c_str(), W_OK) != 0) fail();
  // Through a link, it is the file behind it that is replaced.
  std::error_code unresolved;
  const std::filesystem::path target =
      exists ? std::filesystem::canonical(*path, unresolved) : std::filesystem::path(*path);
  target_ = unresolved ? *path : target.string();
  temporary_ = (std::filesystem::path(target_).parent_path() / ".mkc-XXXXXX").string();
  descriptor_ = mkstemp(temporary_.data());
  if (descriptor_ < 0) fail();
  unfinished_file = temporary_.c_str();
  fchmod(descriptor_, exists ? existing.st_mode & 07777U : mode_of_a_new_file());
}

Destination::~Destination() {
  discard_unfinished_file();
  if (descriptor_ >= 0 && descriptor_ != STDOUT_FILENO) close(descriptor_);
}

void Destination::fail() const {
  if (errno == EPIPE) throw PipeClosed();
  throw FileError(fmt::format("cannot write {}: {}", name_, std::strerror(errno)));
}

void Destination::write(std::string_view text) {
  if (!write_all(descriptor_, text)) fail();
}

void Destination::sync() {
  if (is_file() && fsync(descriptor_) != 0) fail();
}

void Destination::commit() {
  if (!is_file()) return;
  if (close(std::exchange(descriptor_, -1)) != 0 || std::rename(temporary_.c_str(), target_.c_str()) != 0)
    fail();
  unfinished_file = nullptr;
}

void discard_unfinished_file() {
  if (const char* path = unfinished_file.exchange(nullptr)) unlink(path);
}

void write_to_stderr(std::string_view text) {
  write_all(STDERR_FILENO, text);
}

}  // namespace mkc
