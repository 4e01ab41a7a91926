#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "fdmstar/linalg/linear_operator.hpp"

/// A run in shards: dealing out the cases, and bringing their results together.
namespace fdmstar::cli {

struct Shard {
  /// Reads "k/n", with k from 1 to n. Throws InputError.
  explicit Shard(const std::string& text);

  /// This shard's tasks, given the cost of each by its name. The costliest goes first, each to the
  /// shard with the least so far. Every shard works out the same deal.
  std::vector<std::string> take(const std::map<std::string, double>& costs) const;

  int number = 0;
  int count = 0;
};

/// Copies the cases of other result folders into one. Throws InputError for another build's.
void copy_cases(const std::vector<std::string>& from, const std::filesystem::path& to);

/// One process at a time holds it, if the file system has locks.
class FolderLock : Pinned {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();

 private:
  int descriptor_;
};

}  // namespace fdmstar::cli
