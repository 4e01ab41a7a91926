#pragma once

#include <filesystem>
#include <string>
#include <string_view>

/// Reading and replacing files. Failures throw InputError with the path and the system's reason.
namespace fdmstar {

std::string read_file(const std::filesystem::path& path);

/// A dot and 8 hexadecimal digits, for a name that no process on any host uses too.
std::string random_suffix();
bool is_random_suffix(std::string_view text);

/// The file that a path leads to through any symbolic links. It need not exist.
std::filesystem::path link_target(std::filesystem::path path);

/// New contents for a file. A reader, or a crash, finds either the old contents or all of the new.
/// The file keeps its mode, and a symbolic link to it stays a link.
class FileDraft {
 public:
  /// Makes missing folders. `like` is a file whose mode a new one takes, if that exists.
  explicit FileDraft(std::filesystem::path path, const std::filesystem::path& like = {});
  FileDraft(const FileDraft&) = delete;
  FileDraft& operator=(const FileDraft&) = delete;
  /// Discards a draft that was not committed.
  ~FileDraft();

  void append(std::string_view bytes);
  /// Waits until all is on the disk, so that a full one is noticed.
  void flush();
  /// Flushes, and puts the draft in the file's place.
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path target_;
  std::string draft_name_;
  bool has_name_ = false;
  int descriptor_ = -1;
};

/// A FileDraft in one step.
void write_file(const std::filesystem::path& path, std::string_view contents);

/// Removes the drafts of this file that killed processes left. Only file systems without unnamed
/// files, such as NFS, keep any.
void remove_abandoned_drafts(const std::filesystem::path& path);

}  // namespace fdmstar
