#include "fdmstar/io/netcdf_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>
#include <mutex>

#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

void* netcdf_library() {
#ifdef FDMSTAR_NETCDF_LIBRARY
  static void* const library = [] {
    void* found = dlopen(FDMSTAR_NETCDF_LIBRARY, RTLD_LAZY);
    return found != nullptr
               ? found
               : dlopen(std::filesystem::path(FDMSTAR_NETCDF_LIBRARY).filename().c_str(),
                        RTLD_LAZY);
  }();
  if (library != nullptr) return library;
#endif
  throw InputError(
      "it is a netCDF or HDF5 file, such as Exodus II, and reading that needs the netCDF library. "
      "Install it (libnetcdf-dev, or libnetcdf from conda-forge) and build again");
}

/// The arguments must have the types of netcdf.h, but for pointers to const.
template <class Result = int, class... Arguments>
Result call_netcdf(const char* name, Arguments... arguments) {
  static std::mutex not_thread_safe;
  const std::lock_guard lock(not_thread_safe);
  void* function = dlsym(netcdf_library(), name);
  if (function == nullptr) throw InputError(fmt::format("the netCDF library has no {}", name));
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

void require_read(int status, std::string_view what) {
  if (status == 0) return;
  throw InputError(fmt::format("netCDF cannot read {} ({}); is the file truncated?", what,
                               call_netcdf<const char*>("nc_strerror", status)));
}

}  // namespace

NetcdfFile::NetcdfFile(std::string_view contents)
    : contents_(contents), most_values_(contents.size() * (contents.starts_with("CDF") ? 1 : 100)) {
  // netCDF reads a classic header in whole blocks, which may pass the end of a small file.
  constexpr std::size_t block = 8192;
  if (contents.starts_with("CDF") && contents_.size() < 2 * block) contents_.resize(2 * block);
  require_read(call_netcdf("nc_open_mem", "mesh", 0, contents_.size(), contents_.data(), &id_),
               "this as Exodus II");
}

// NOLINTNEXTLINE(bugprone-exception-escape): the constructor has loaded the library
NetcdfFile::~NetcdfFile() { call_netcdf("nc_close", id_); }

Index NetcdfFile::dimension(const std::string& name) const {
  int dimension = 0;
  std::size_t length = 0;
  if (call_netcdf("nc_inq_dimid", id_, name.c_str(), &dimension) != 0) return 0;
  require_read(call_netcdf("nc_inq_dimlen", id_, dimension, &length), name);
  if (length > most_values_)
    throw InputError(
        fmt::format("{} is {}, which the file cannot hold; is it truncated?", name, length));
  return static_cast<Index>(length);
}

template <class Values>
Values NetcdfFile::whole(const std::string& name, const char* read) const {
  int variable = 0;
  int rank = 0;
  if (call_netcdf("nc_inq_varid", id_, name.c_str(), &variable) != 0) return {};
  require_read(call_netcdf("nc_inq_varndims", id_, variable, &rank), name);
  std::vector<int> dimensions(rank);
  require_read(call_netcdf("nc_inq_vardimid", id_, variable, dimensions.data()), name);
  double size = 1;
  for (const int dimension : dimensions) {
    std::size_t length = 0;
    require_read(call_netcdf("nc_inq_dimlen", id_, dimension, &length), name);
    size *= static_cast<double>(length);
  }
  if (!(size <= static_cast<double>(most_values_)))
    throw InputError(fmt::format("{} has {:g} values, which the file cannot hold; is it truncated?",
                                 name, size));
  Values values(static_cast<std::size_t>(size), 0);
  if (!values.empty()) require_read(call_netcdf(read, id_, variable, values.data()), name);
  return values;
}

std::vector<std::int64_t> NetcdfFile::integers(const std::string& name) const {
  return whole<std::vector<std::int64_t>>(name, "nc_get_var_longlong");
}

std::vector<double> NetcdfFile::reals(const std::string& name) const {
  return whole<std::vector<double>>(name, "nc_get_var_double");
}

std::string NetcdfFile::characters(const std::string& name) const {
  return whole<std::string>(name, "nc_get_var_text");
}

std::string NetcdfFile::attribute(const std::string& variable, const std::string& name) const {
  int owner = 0;
  std::size_t length = 0;
  if (call_netcdf("nc_inq_varid", id_, variable.c_str(), &owner) != 0 ||
      call_netcdf("nc_inq_attlen", id_, owner, name.c_str(), &length) != 0 || length > most_values_)
    return {};
  constexpr int nc_string = 12;  // the type of netCDF-4, beside the classic arrays of characters
  int type = 0;
  require_read(call_netcdf("nc_inq_atttype", id_, owner, name.c_str(), &type), name);
  if (type == nc_string && length > 0) {
    std::vector<char*> strings(length);
    require_read(call_netcdf("nc_get_att_string", id_, owner, name.c_str(), strings.data()), name);
    std::string first = strings[0] != nullptr ? strings[0] : "";
    call_netcdf("nc_free_string", length, strings.data());
    return first;
  }
  std::string text(length, '\0');
  require_read(call_netcdf("nc_get_att_text", id_, owner, name.c_str(), text.data()), name);
  return text.substr(0, text.find('\0'));
}

}  // namespace fdmstar
