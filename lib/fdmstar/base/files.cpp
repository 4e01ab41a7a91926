#include "fdmstar/base/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <random>

#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

struct Closer {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, Closer>;

[[noreturn]] void fail(std::string_view verb, const std::filesystem::path& path, int error) {
  throw InputError(fmt::format("cannot {} '{}': {}", verb, path.string(), std::strerror(error)));
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
  const File file(std::fopen(path.c_str(), "rb"));
  if (!file) fail("read", path, errno);
  if (std::error_code error; std::filesystem::is_character_file(path, error))
    fail("read", path, ENODEV);
  std::string contents;
  std::array<char, 1 << 16> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    contents.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) fail("read", path, errno);
  return contents;
}

std::string random_suffix() { return fmt::format(".{:08x}", std::random_device()()); }

bool is_random_suffix(std::string_view text) {
  return text.size() == 9 && text[0] == '.' &&
         text.find_first_not_of("0123456789abcdef", 1) == std::string_view::npos;
}

std::filesystem::path link_target(std::filesystem::path path) {
  constexpr int most_links = 40;  // as in Linux
  std::error_code error;
  for (int links = 0; std::filesystem::is_symlink(path, error); ++links) {
    if (links == most_links) fail("write", path, ELOOP);
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

FileDraft::FileDraft(std::filesystem::path path, const std::filesystem::path& like)
    : path_(std::move(path)),
      target_(std::filesystem::absolute(link_target(path_))),
      draft_name_(target_.string() + random_suffix() + ".part") {
  std::error_code error;
  std::filesystem::create_directories(target_.parent_path(), error);
  if (error) fail("write", path_, error.value());
  struct stat old {};
  const bool replaces = stat(target_.c_str(), &old) == 0;
  if (replaces && !S_ISREG(old.st_mode))
    fail("write", path_, S_ISDIR(old.st_mode) ? EISDIR : ENODEV);
  if (replaces && access(target_.c_str(), W_OK) != 0) fail("write", path_, errno);
  const bool has_mode = replaces || stat(like.c_str(), &old) == 0;
  const mode_t mode = has_mode ? S_IRUSR | S_IWUSR : DEFFILEMODE;
  // An unnamed file vanishes with a process that is killed.
  descriptor_ = open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
  has_name_ = descriptor_ < 0;
  if (has_name_)
    descriptor_ = open(draft_name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
  if (descriptor_ < 0) fail("write", path_, errno);
  flock(descriptor_, LOCK_EX);
  if (!has_mode) return;
  // Where the group cannot be kept, its rights must not pass to another.
  const bool same_group = fchown(descriptor_, old.st_uid, old.st_gid) == 0 ||
                          fchown(descriptor_, getuid(), old.st_gid) == 0;
  fchmod(descriptor_, old.st_mode & (same_group ? ACCESSPERMS : S_IRWXU | S_IRWXO));
}

FileDraft::~FileDraft() {
  if (has_name_) std::remove(draft_name_.c_str());
  close(descriptor_);
}

void FileDraft::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail("write", path_, errno);
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

void FileDraft::flush() {
  if (fsync(descriptor_) != 0) fail("write", path_, errno);
}

void FileDraft::commit() {
  flush();
  const std::string unnamed = fmt::format("/proc/self/fd/{}", descriptor_);
  if (!has_name_ &&
      linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, draft_name_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail("write", path_, errno);
  has_name_ = true;
  if (std::rename(draft_name_.c_str(), target_.c_str()) != 0) fail("write", path_, errno);
  has_name_ = false;
}

void write_file(const std::filesystem::path& path, std::string_view contents) {
  FileDraft draft(path);
  draft.append(contents);
  draft.commit();
}

void remove_abandoned_drafts(const std::filesystem::path& path) {
  const std::filesystem::path target = std::filesystem::absolute(link_target(path));
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(target.parent_path(), error)) {
    const std::filesystem::path stem = entry.path().stem();
    if (entry.path().extension() != ".part" || stem.stem() != target.filename() ||
        !is_random_suffix(stem.extension().string()))
      continue;
    // A process that is still writing holds the lock.
    const int descriptor = open(entry.path().c_str(), O_WRONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) std::remove(entry.path().c_str());
    close(descriptor);
  }
}

}  // namespace fdmstar
