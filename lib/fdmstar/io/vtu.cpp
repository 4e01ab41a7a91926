#include "fdmstar/io/vtu.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <optional>

#include "fdmstar/base/files.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {
namespace {

std::filesystem::path piece_path(const std::filesystem::path& index, const std::string& version,
                                 int process) {
  return fmt::format("{}{}.{}.vtu", index.string(), version, process);
}

/// Removes the pieces of this index that earlier runs wrote.
void remove_other_pieces(const std::filesystem::path& index, const std::string& kept_version) {
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(index.parent_path(), error)) {
    const std::filesystem::path with_version = entry.path().stem().stem();
    const std::string version = with_version.extension();
    if (entry.path().extension() == ".vtu" && with_version.stem() == index.filename() &&
        is_random_suffix(version) && version != kept_version)
      std::filesystem::remove(entry.path(), error);
  }
}

std::string index_of_pieces(const std::filesystem::path& index, const std::string& version,
                            std::span<const PointArray> arrays, int processes) {
  const auto array = [](std::string_view type, std::string_view name, int components) {
    return fmt::format("<PDataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n", type,
                       name, components);
  };
  std::string text = vtk_file_header("PUnstructuredGrid") + "<PUnstructuredGrid>\n<PPointData>\n";
  for (const PointArray& written : arrays)
    text += array("Float64", written.name, written.components);
  text += "</PPointData>\n<PCellData>\n" + array("Int64", "element", 1) +
          "</PCellData>\n<PPoints>\n" + array("Float64", "Points", 3) + "</PPoints>\n";
  for (int process = 0; process < processes; ++process) {
    text += "<Piece Source=\"";
    for (const char c : piece_path(index, version, process).filename().string())
      text +=
          std::strchr("<>&\"\t\n\r", c) == nullptr ? std::string{c} : fmt::format("&#{};", int{c});
    text += "\"/>\n";
  }
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

/// Steps that may fail on some processes only. A failure is held back until all can give up
/// together.
class Attempt {
 public:
  explicit Attempt(Communicator communicator) : communicator_(std::move(communicator)) {}

  void run(const std::function<void()>& step) {
    try {
      if (fault_.empty()) step();
    } catch (const InputError& error) {
      fault_ = error.what();
    }
  }
  bool failed_anywhere() const { return communicator_.max(fault_.empty() ? 0 : 1) > 0; }
  const std::string& fault() const { return fault_; }

 private:
  Communicator communicator_;
  std::string fault_;
};

void write_in_pieces(const std::filesystem::path& path, std::span<const NamedFunction> functions,
                     const DerivedArrays& derived) {
  const Communicator& communicator = functions[0].space->communicator();
  const bool leads = communicator.rank() == 0;
  const std::filesystem::path named = std::filesystem::path(path).replace_extension(".pvtu");
  const std::filesystem::path index = absolute(link_target(named));
  std::string version = random_suffix();
  communicator.broadcast(version);
  const std::filesystem::path own = piece_path(index, version, communicator.rank());

  Attempt attempt(communicator);
  std::optional<FileDraft> piece;
  std::error_code error;
  attempt.run([&] { piece.emplace(own, exists(index, error) ? index : path); });
  const std::vector<PointArray> arrays =
      write_vtu_piece([&](std::string_view text) { attempt.run([&] { piece->append(text); }); },
                      functions, derived);
  attempt.run([&] { piece->flush(); });
  if (!attempt.failed_anywhere()) attempt.run([&] { piece->commit(); });
  if (!attempt.failed_anywhere() && leads) {
    attempt.run([&] {
      FileDraft list(index, path);
      list.append(index_of_pieces(index, version, arrays, communicator.size()));
      list.commit();
    });
  }
  if (attempt.failed_anywhere()) {
    piece.reset();
    std::filesystem::remove(own, error);
    communicator.barrier();
    throw InputError(
        !attempt.fault().empty()
            ? attempt.fault()
            : fmt::format("cannot write '{}': another process could not write its piece",
                          named.string()));
  }
  if (!leads) return;
  remove_other_pieces(index, version);
  if (path != named) std::filesystem::remove(path, error);  // the file that was to be replaced
}

}  // namespace

void require_writable_vtu(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (path.extension() != ".vtu" && path.extension() != ".pvtu")
    throw InputError(
        fmt::format("cannot write '{}': the name must end in .vtu or .pvtu", path.string()));
  std::error_code error;
  if (fs::is_directory(path, error))
    throw InputError(fmt::format("cannot write '{}': it is a folder", path.string()));
  if (fs::exists(path, error) && access(path.c_str(), W_OK) != 0)
    throw InputError(fmt::format("cannot write '{}': it is read-only", path.string()));
  fs::path folder = fs::absolute(link_target(path)).parent_path();
  while (!fs::exists(folder, error) && folder.has_relative_path()) folder = folder.parent_path();
  if (!fs::is_directory(folder, error) || access(folder.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("cannot write '{}': '{}' is not a folder that can be written to",
                                 path.string(), folder.string()));
  }
}

void write_vtu(const std::filesystem::path& path, std::span<const NamedFunction> functions,
               const DerivedArrays& derived) {
  require_writable_vtu(path);
  if (!functions[0].space->communicator().alone() || path.extension() == ".pvtu")
    return write_in_pieces(path, functions, derived);
  remove_abandoned_drafts(path);
  FileDraft draft(path);
  write_vtu_piece([&](std::string_view text) { draft.append(text); }, functions, derived);
  draft.commit();
}

}  // namespace fdmstar
